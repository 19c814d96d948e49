"""Gathers a spec's files into one tree: `extends` merged, and components inlined."""

from dataclasses import replace
from pathlib import Path

from nestspec import limits
from nestspec.diagnostics import AlreadyReported, Diagnostics, error, located
from nestspec.errors import Origin
from nestspec.spec.compose.merging import entries_at, merge, order_phases
from nestspec.spec.keys.schema import RUN_KEYS, VERSION
from nestspec.spec.syntax.nodes import Node, Scalar, Table, as_scalar, as_table, describe, extent, is_null
from nestspec.spec.syntax.search_paths import find_spec
from nestspec.spec.syntax.yaml_parser import parse
from nestspec.text import read_text

Chain = tuple[Path, ...]  # the files that led to the one in hand


class IncludeResolver:
    """Its methods raise `SpecError` when a file is beyond use, as all that follows would be noise."""

    def __init__(self, diagnostics: Diagnostics) -> None:
        self.diagnostics = diagnostics
        self._files: dict[Path, Table] = {}
        self._values = 0
        self._components = 0

    def document(self, file: Path) -> Table:
        chain = (file.resolve(),)
        return self.inlined(self._extended(self._read(file, Origin(str(file))), chain), chain)

    def given(self, document: Table) -> Table:
        """Likewise for one that comes from no file."""
        if "nestspec" not in document.entries:
            version = Scalar(VERSION, str(VERSION), document.origin, Path())
            document = replace(document, entries={"nestspec": version, **document.entries})
            document = document.with_entry("nestspec", version)
        check_version(document, self.diagnostics)
        return self.inlined(self._extended(document, ()))

    def inlined(self, document: Table, chain: Chain = (), depth: int = 0) -> Table:
        components = document.entries.get("components")
        if not isinstance(components, Table):
            return document
        entries = dict(components.entries)
        complete = True
        for name, component in components.entries.items():
            if isinstance(component, Table) and "use" in component.entries:
                self._components += 1
                if self._components > limits.COMPONENTS or self._values > limits.VALUES:
                    sizes = f"{limits.COMPONENTS:,} components or {limits.VALUES:,} values"
                    raise error(document.origin, f"the spec grows beyond the limit of {sizes}")
                part = self.diagnostics.attempt(self._part, component.entries["use"], chain, depth + 1)
                if part is None:
                    complete = False
                    if depth:
                        break
                else:
                    entries[name] = component.with_entry("use", part)
        if not complete:
            raise AlreadyReported()
        return document.with_entry("components", replace(components, entries=entries))

    def _part(self, use: Node, chain: Chain, depth: int) -> Table:
        if depth > limits.INCLUDE_DEPTH:
            raise error(use.origin, f"components nest more deeply than the limit of {limits.INCLUDE_DEPTH}")
        if isinstance(use, Table):
            part = self._extended(use, chain)
            part = part.without(*(key for key in RUN_KEYS if key not in use.entries))
        else:
            part, chain = self._included(use, chain)
            part = part.without(*RUN_KEYS)
        return self.inlined(part, chain, depth)

    def _extended(self, document: Table, chain: Chain) -> Table:
        parent = document.entries.get("extends")
        document = document.without("extends")
        if parent is not None:
            base, chain = self._included(parent, chain)
            document = merge(self._opened(base, document, chain), document, self.diagnostics)
        return order_phases(document, self.diagnostics)

    def _opened(self, base: Table, changes: Table, chain: Chain) -> Table:
        """With those components inlined that `changes` reaches into, so that they merge like all else."""
        for name in entries_at(changes, "components"):
            component = entries_at(base, "components").get(name)
            inside = entries_at(changes, "components", name, "use")
            if inside and "extends" not in inside and "use" in entries_at(component):
                components = base.entries["components"]
                assert isinstance(component, Table) and isinstance(components, Table)
                opened = component.with_entry("use", self._part(component.entries["use"], chain, 1))
                base = base.with_entry("components", components.with_entry(name, opened))
        return base

    def _included(self, node: Node, chain: Chain) -> tuple[Table, Chain]:
        name = as_scalar(node, "a spec's path or bundled name")
        with located(name.origin):
            file = find_spec(name.text, name.folder)
        if file.resolve() in chain:
            cycle = [*chain[chain.index(file.resolve()) :], file]
            raise error(name.origin, f"specs include each other: {' → '.join(path.name for path in cycle)}")
        if len(chain) > limits.INCLUDE_DEPTH:
            raise error(name.origin, f"includes go deeper than the limit of {limits.INCLUDE_DEPTH} files")
        chain = (*chain, file.resolve())
        return self._extended(self._read(file, name.origin), chain), chain

    def _read(self, file: Path, named_at: Origin) -> Table:
        if file not in self._files:
            with located(named_at):
                text = read_text(file, limits.SPEC_BYTES)
            root = parse(text, _shown(file), file.absolute().parent, self.diagnostics)
            if is_null(root):
                raise error(root.origin, f'the file is empty; a spec starts with "nestspec: {VERSION}"')
            self._files[file] = as_table(root, f'a spec, which starts with "nestspec: {VERSION}"')
            check_version(self._files[file], self.diagnostics)
        self._values += extent(self._files[file])[0]
        return self._files[file]


def check_version(document: Table, diagnostics: Diagnostics) -> None:
    node = document.entries.get("nestspec")
    if node is None:
        diagnostics.add(
            document.origin, f'the format\'s version is missing; add the line "nestspec: {VERSION}"'
        )
        return
    text = node.text if isinstance(node, Scalar) else ""
    version = float(text) if text.replace(".", "", 1).isdecimal() else None
    if version is not None and version > VERSION:
        advice = f"this nestspec reads version {VERSION}; upgrade nestspec to read it"
        raise error(node.origin, f"the spec is written in version {text} of the format, but {advice}")
    if version != VERSION:
        diagnostics.add(node.origin, f"expected the format's version, {VERSION}, got {describe(node)}")


def _shown(file: Path) -> str:
    """A path as short as it can be while a terminal still finds it."""
    try:
        return str(file.resolve().relative_to(Path.cwd()))
    except (ValueError, OSError):
        return str(file.resolve())
