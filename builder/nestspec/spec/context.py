"""What the readers of a spec's sections share. Names are dotted, with their components' in front."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nestspec import limits
from nestspec.diagnostics import AlreadyReported, Diagnostics, error, located
from nestspec.errors import Origin
from nestspec.spec.catalog import Catalog, NeuronModel
from nestspec.spec.keys.key_types import Real, Steps, Whole
from nestspec.spec.keys.schema import Flag, type_of
from nestspec.spec.keys.section import Section
from nestspec.spec.models import Models
from nestspec.spec.syntax.data_files import DataFile, digest_of
from nestspec.spec.syntax.nodes import Node, Scalar, as_list, as_scalar
from nestspec.spec.syntax.search_paths import find_file
from nestspec.spec.values.parameters import Scope, Usage
from nestspec.spec.values.quantities import flag, number, steps, whole
from nestspec.spec.values.selections import Layout, PopulationLayout, Selection, Span, joined, parse_selection
from nestspec.spec.values.settings import Vector
from nestspec.spec.values.variables import AXES, DISTANCE, OF_SPACE
from nestspec.units import Unit


@dataclass(frozen=True, kw_only=True)
class BaseContext:
    """All that the readers of `simulation`, `models`, `vectors` and `populations` share."""

    catalog: Catalog
    diagnostics: Diagnostics
    usage: Usage = field(default_factory=Usage)
    data_files: dict[Node, list[DataFile]] = field(default_factory=dict)
    # What inputs have read from data, by all that it depends on; None if that has a mistake.
    frames: dict[Hashable, NDArray[np.float64] | None] = field(default_factory=dict)
    spikes: dict[Hashable, Any] = field(default_factory=dict)  # likewise, each a `SpikeTrains`

    def read(self, section: Section, key: str, scope: Scope, unit: str = "") -> Any:
        """A key's number, flag or choice, or its default, as its form declares it.

        `unit` is for a key that is declared with `unit_of`.
        """
        field = section.fields[key]
        if type_of(field) is None and field.annotation != Flag:
            return section.choice(key)
        return self.read_node(section[key], field, scope, unit)

    def optional(self, section: Section, key: str, scope: Scope, unit: str = "") -> Any:
        """Likewise, but None if the key has no value, or has a mistake, which is then in the diagnostics."""
        if key not in section and section.fields[key].default is None:
            return None
        return self.diagnostics.attempt(self.read, section, key, scope, unit)

    def read_node(self, node: Node, field: Any, scope: Scope, unit: str = "") -> Any:
        """For a value that does not stand right under its key: an item of a list, or one handed down."""
        match type_of(field):
            case Whole(least, most):
                return whole(node, scope, least, most)
            case Real() as real:
                value = number(node, scope, unit if real.unit_of else real.unit)
                if not real.admits(value):
                    raise error(node.origin, real.complain(value))
                return value
        assert field.annotation == Flag
        return flag(node, scope)

    def attach(self, node: Node, path: Path, is_weights: bool = False, within: Path | None = None) -> None:
        with located(node.origin):
            data_file = DataFile(path, digest_of(path), is_weights, within=within)
        if data_file not in self.data_files.setdefault(node, []):
            self.data_files[node].append(data_file)

    def data_file(self, node: Node, scope: Scope, limit: int | None = None) -> Path:
        """Finds and attaches the file that a value names, itself or through parameters."""
        node, _ = scope.behind(node)
        if node not in self.data_files:
            file, limit = find_file(node), limit or limits.DATA_FILE_BYTES
            if file.stat().st_size > limit:
                raise error(node.origin, f"{file.name} is larger than the limit of {limit >> 20} MB")
            self.attach(node, file)
        return self.data_files[node][0].path


@dataclass
class Loops:
    """All `for` loops so far."""

    rounds: int = 0
    names: list[tuple[str, Origin]] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Context(BaseContext):
    """With what those four sections have settled, for the readers of all others."""

    dt: float | None  # ms; None if it has a mistake
    models: Models
    vectors: Mapping[str, Vector | None]  # None for one with a mistake
    layout: Layout
    unsized: Collection[str]  # populations left out of the layout for a mistake
    neuron_models: Mapping[str, NeuronModel]  # by population
    loops: Loops = field(default_factory=Loops)

    @property
    def rates(self) -> bool:
        """Whether the network is of rate units. Its first population decides."""
        return next((model.kind == "rate" for model in self.neuron_models.values()), False)

    def read_node(self, node: Node, field: Any, scope: Scope, unit: str = "") -> Any:
        if not isinstance(time := type_of(field), Steps):
            return super().read_node(node, field, scope, unit)
        if self.dt is None:
            raise AlreadyReported()
        count = steps(node, scope, self.dt, 0 if time.complaint else time.least)
        if count < time.least:
            raise error(node.origin, time.complaint.format(dt=self.dt))
        return count

    def models_of(self, selection: Selection) -> dict[str, NeuronModel]:
        if not all(name in self.neuron_models for name in selection.populations):
            raise AlreadyReported()
        return {name: self.neuron_models[name] for name in selection.populations}

    def selection(self, node: Node, scope: Scope) -> Selection:
        node, scope = scope.follow(node) if not self._names_neurons(node, scope) else (node, scope)
        lists = [self.diagnostics.attempt(self._spans, item, scope) for item in as_list(node)]
        if None in lists:
            raise AlreadyReported()
        with located(node.origin):
            return joined(span for spans in lists for span in spans or ())

    def selection_key(self, text: str, origin: Origin, scope: Scope) -> Selection:
        return Selection(tuple(self._spans(Scalar(text, text, origin, Path()), scope)))

    def neuron_variables(self, selection: Selection, prefix: str = "") -> dict[str, Unit]:
        return neuron_variables([self.layout[name] for name in selection.populations], prefix)

    def synapse_variables(self, pre: Selection, post: Selection) -> dict[str, Unit]:
        variables = self.neuron_variables(pre, "pre.") | self.neuron_variables(post, "post.")
        spaces = [self.layout[name].space for name in (*pre.populations, *post.populations)]
        periods = {space.periods if space else None for space in spaces}
        return variables | ({DISTANCE: OF_SPACE} if len(periods) <= 1 and None not in periods else {})

    def _names_neurons(self, node: Node, scope: Scope) -> bool:
        return isinstance(node, Scalar) and any(covers(scope.prefix + node.text, key) for key in self.layout)

    def _spans(self, node: Node, scope: Scope) -> list[Span]:
        text, prefix = as_scalar(node, 'a selection such as "exc" or "exc[0:100]"').text, scope.prefix
        name = prefix + text.partition("[")[0].strip()
        if any(covers(name, other) or covers(other, name) for other in self.unsized):
            raise AlreadyReported()
        layout = self.layout
        if prefix:
            layout = {
                key.removeprefix(prefix): value for key, value in layout.items() if key.startswith(prefix)
            }
        with located(node.origin, text):
            spans = parse_selection(text, layout, scope)
        return [Span(prefix + span.population, span.start, span.stop) for span in spans]


def neuron_variables(populations: Collection[PopulationLayout], prefix: str = "") -> dict[str, Unit]:
    """What a formula may read of their neurons."""
    grouped = all(population.groups for population in populations)
    axes = AXES[: min((len(p.space.extent) if p.space else 0 for p in populations), default=len(AXES))]
    variables = dict.fromkeys([f"{prefix}index", f"{prefix}group"][: 1 + grouped], Unit())
    return variables | {prefix + axis: OF_SPACE for axis in axes}


def covers(outer: str, name: str) -> bool:
    """Whether a dotted name is `outer` itself, or lies inside it."""
    return f"{name}.".startswith(f"{outer}.")
