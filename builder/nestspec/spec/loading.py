"""`load`, and the `Spec` that it gives."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path

from nestspec import limits
from nestspec.diagnostics import Diagnostics, error, located, unknown
from nestspec.errors import Origin, UsageError
from nestspec.spec.catalog import Catalog, Model
from nestspec.spec.checking import CheckedSpec, check_document
from nestspec.spec.compose import comparing, writing
from nestspec.spec.compose.from_python import from_python
from nestspec.spec.compose.includes import IncludeResolver
from nestspec.spec.compose.merging import order_phases
from nestspec.spec.compose.overrides import apply_override, origin_of
from nestspec.spec.families import Families
from nestspec.spec.keys.section import as_text
from nestspec.spec.rate import models as rate_models
from nestspec.spec.syntax.nodes import Node, Table, as_table, children, extent
from nestspec.spec.syntax.search_paths import bundled_files, find_spec, path_from
from nestspec.spec.syntax.yaml_parser import parse_file
from nestspec.spec.unrolling.copies import require_heeded
from nestspec.spec.unrolling.entries import loops_of
from nestspec.text import existing_file


@dataclass(frozen=True, eq=False)
class Spec:
    """A spec without mistakes, as `nestspec.load_spec` gives it. It never changes.

    `name` is its file's stem, or "spec" for a dict.
    """

    name: str  # its file's stem
    checked: CheckedSpec = field(repr=False)
    document: Table = field(repr=False)  # with `extends` merged, components inlined and overrides applied
    catalog: Catalog = field(repr=False)
    _families: Families = field(repr=False)

    @property
    def description(self) -> str:
        """The text under `description`."""
        return _description(self.document)

    @property
    def seed(self) -> int:
        """The number from which every random draw derives."""
        return self.checked.simulation.seed

    @property
    def fingerprint(self) -> str:
        """Equal for two specs exactly if `differences` finds none."""
        return comparing.fingerprint(self._facts)

    @property
    def files(self) -> list[Path]:
        """Every file that went into it: specs, models, edge lists and start weights."""
        texts: set[str] = set()
        nodes: list[Node] = [self.document]
        while nodes:
            node = nodes.pop()
            if node.origin.line:  # an override has none
                texts.add(node.origin.file)
            nodes += children(node)
        attached = (file.path for files in self.checked.data_files.values() for file in files)
        return list(dict.fromkeys(path.absolute() for path in (*map(Path, sorted(texts)), *attached)))

    def with_overrides(self, overrides: Mapping[str, object]) -> "Spec":
        """A new spec with other values for some parameters or dotted paths, as `load_spec` takes them."""
        return _finish(self.name, self.document, overrides, self.catalog, self._families, Diagnostics())

    def save(self, directory: Path) -> Path:
        """Write `spec.yaml`, which reruns alone, and copies of the files that it needs."""
        files = self.checked.data_files
        return writing.save(self.checked.unrolled.naming(self.document, files), files, Path(directory))

    def differences(self, other: "Spec") -> list[str]:
        """One line for each key that differs, as "key: ours against the other's"."""
        return comparing.differences(self._facts, other._facts)

    def _repr_html_(self) -> str:
        from nestspec import notebook  # Matplotlib is slow to import

        return notebook.spec_html(self)

    @cached_property
    def _facts(self) -> comparing.Facts:
        checked = self.checked
        return comparing.facts(checked.unrolled.document, checked.data_files, checked.simulation.method)


def load(
    source: str | Path | Mapping[str, object],
    overrides: Mapping[str, object] | None = None,
    *,
    catalog: Catalog,
    families: Families,
) -> Spec:
    """Read a file, a bundled spec or a dict. Raises `SpecError` with every mistake in it.

    An override's name is a parameter or a dotted path; a value that is a `str` is read as YAML.
    """
    diagnostics = Diagnostics()
    resolver = IncludeResolver(diagnostics)
    if isinstance(source, Mapping):
        name = "spec"
        document = diagnostics.attempt(resolver.given, as_table(from_python(source, Origin(name))))
    else:
        with located(Origin("")):
            file = find_spec(str(source), Path())
        name, document = file.stem, diagnostics.attempt(resolver.document, file)
    if document is None:
        diagnostics.raise_errors()
    assert document
    return _finish(name, document, overrides or {}, catalog, families, diagnostics)


def load_model(source: str | Path, catalog: Catalog) -> Model | None:
    """A model by its name or its file; None if `source` is to be taken for a spec."""
    diagnostics, name = Diagnostics(), str(source)
    file = existing_file(path_from(name, Path()))
    if file and file.suffix == ".nestml":
        return catalog.read(file.absolute())
    if file:
        root = parse_file(file, Diagnostics())
        keys = root.entries.keys() if isinstance(root, Table) else set()
        if "nestspec" in keys or not {"equations", "output"} & keys:
            return None
    elif not re.fullmatch(r"\w+", name, re.ASCII):
        return None
    elif not (file := rate_models.bundled_files().get(name)):
        if model := catalog.find(name):
            return model
        known = [*rate_models.bundled_files(), *catalog.names(), *bundled_files()]
        raise UsageError(unknown("model, spec or run", name, known))
    model = diagnostics.attempt(rate_models.read_file, file, None, diagnostics)
    diagnostics.raise_errors()
    return model


def bundled_specs() -> dict[str, str]:
    """The description of each bundled spec, by its name."""
    return _descriptions(bundled_files())


def bundled_models() -> dict[str, str]:
    """Likewise of each bundled rate model."""
    return _descriptions(rate_models.bundled_files())


def _descriptions(files: Mapping[str, Path]) -> dict[str, str]:
    return {name: _description(as_table(parse_file(file, Diagnostics()))) for name, file in files.items()}


def _description(document: Table) -> str:
    return as_text(document.entries["description"]).strip() if "description" in document.entries else ""


def _finish(
    name: str,
    document: Table,
    overrides: Mapping[str, object],
    catalog: Catalog,
    families: Families,
    diagnostics: Diagnostics,
) -> Spec:
    for key, value in overrides.items():
        document = (
            diagnostics.attempt(_overridden, document, str(key), value, catalog, diagnostics) or document
        )
    count, depth = extent(document)
    if count > limits.VALUES or depth > limits.NESTING:
        sizes = f"{limits.VALUES:,} values or {limits.NESTING} levels"
        diagnostics.add(document.origin, f"with its components, the spec exceeds the limit of {sizes}")
        diagnostics.raise_errors()
    try:
        return Spec(
            name, check_document(document, catalog, families, diagnostics), document, catalog, families
        )
    except RecursionError:  # each limit on nesting is safe alone, but not all of them reached at once
        raise error(
            document.origin, "patterns, parameters and expressions together nest too deeply"
        ) from None


def _overridden(
    document: Table, key: str, value: object, catalog: Catalog, diagnostics: Diagnostics
) -> Table:
    changed = apply_override(document, key, value, partial(loops_of, document, catalog))
    changed = order_phases(IncludeResolver(diagnostics).inlined(changed), diagnostics)
    require_heeded(document, changed, catalog, origin_of(key, value))
    return changed
