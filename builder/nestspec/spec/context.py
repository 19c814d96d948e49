"""What the readers of a spec's sections share."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from nestspec.errors import Origin
from nestspec.spec import limits
from nestspec.spec.attachments import Attachment, digest_of
from nestspec.spec.catalog import Catalog, Model, NeuronModel
from nestspec.spec.forms import Flag, type_of
from nestspec.spec.key_types import Real, Steps, Whole
from nestspec.spec.nodes import Node, Scalar, as_list, as_scalar
from nestspec.spec.parameters import Scope, Usage
from nestspec.spec.problems import Report, consequence, error, located, quoted, unknown
from nestspec.spec.quantities import flag, number, steps, whole
from nestspec.spec.rate import models as rate_models
from nestspec.spec.section import Section
from nestspec.spec.selections import Selection, Span, joined, parse_selection
from nestspec.spec.sources import find_file
from nestspec.spec.units import Unit
from nestspec.spec.values import Vector

M = TypeVar("M", bound=Model)


@dataclass
class Context:
    """Fills up as the sections are read. Names are dotted, with their components' in front."""

    catalog: Catalog
    report: Report
    usage: Usage = field(default_factory=Usage)
    dt: float | None = None  # ms; None if it has a mistake
    own_models: dict[str, Model | None] = field(default_factory=dict)
    used_models: set[str] = field(default_factory=set)
    layout: dict[str, tuple[int, int, tuple[str, ...]]] = field(default_factory=dict)
    unsized: set[str] = field(default_factory=set)  # populations left out of the layout for a mistake
    neuron_models: dict[str, NeuronModel] = field(default_factory=dict)  # by population
    attachments: dict[Node, list[Attachment]] = field(default_factory=dict)
    vectors: dict[str, Vector | None] = field(default_factory=dict)  # None for one with a mistake
    rounds: int = 0  # of all `for` loops so far
    loop_names: list[tuple[str, Origin]] = field(default_factory=list)
    # What inputs have read from data, by all that it depends on; None if that has a mistake.
    frames: dict[Hashable, NDArray[np.float64] | None] = field(default_factory=dict)

    @property
    def rates(self) -> bool:
        """Whether the network is of rate units. Its first population decides."""
        return next((model.kind == "rate" for model in self.neuron_models.values()), False)

    def steps(self, node: Node, scope: Scope, least: int = 0) -> int:
        if self.dt is None:
            raise consequence()
        return steps(node, scope, self.dt, least)

    def read(self, section: Section, key: str, scope: Scope, unit: str = "") -> Any:
        """A key's number, flag or choice, or its default, as its form declares it.

        `unit` is for a key that is declared with `unit_of`.
        """
        field = section.fields[key]
        if type_of(field) is None and field.annotation != Flag:
            return section.choice(key)
        return self.read_node(section[key], field, scope, unit)

    def optional(self, section: Section, key: str, scope: Scope, unit: str = "") -> Any:
        """Likewise, but None if the key has no value, or has a mistake, which is then in the report."""
        if key not in section and section.fields[key].default is None:
            return None
        return self.report.attempt(self.read, section, key, scope, unit)

    def read_node(self, node: Node, field: Any, scope: Scope, unit: str = "") -> Any:
        """For a value that does not stand right under its key: an item of a list, or one handed down."""
        match type_of(field):
            case Steps(least):
                return self.steps(node, scope, least)
            case Whole(least, most):
                return whole(node, scope, least, most)
            case Real() as real:
                value = number(node, scope, unit if real.unit_of else real.unit)
                if not real.admits(value):
                    raise error(node.origin, real.complain(value))
                return value
        return flag(node, scope)

    def attach(self, node: Node, path: Path, is_weights: bool = False) -> None:
        with located(node.origin):
            attachment = Attachment(path, digest_of(path), is_weights)
        if attachment not in self.attachments.setdefault(node, []):
            self.attachments[node].append(attachment)

    def data_file(self, node: Node, scope: Scope) -> Path:
        """Finds and attaches the file that a value names, itself or through parameters."""
        node, _ = scope.behind(node)
        if node not in self.attachments:
            file = find_file(node)
            if file.stat().st_size > limits.DATA_FILE_BYTES:
                limit = limits.DATA_FILE_BYTES >> 20
                raise error(node.origin, f"{file.name} is larger than the limit of {limit} MB")
            self.attach(node, file)
        return self.attachments[node][0].path

    def model(self, node: Node, scope: Scope, kind: type[M]) -> M:
        name = as_scalar(node, "a model's name").text
        if scope.prefix + name in self.own_models:
            self.used_models.add(scope.prefix + name)
            model = self.own_models[scope.prefix + name]
            if model is None:
                raise consequence()
        elif name in rate_models.bundled_files():
            model = rate_models.read_file(
                rate_models.bundled_files()[name], scope.parameters.time_unit, self.report
            )
        elif name.endswith((".nestml", ".yaml")):
            raise error(node.origin, 'give the file a name under "models", and use that name here')
        else:
            with located(node.origin):
                model = self.catalog.find(name) if re.fullmatch(r"\w+", name, re.ASCII) else None
                if model is None:
                    own = [key.removeprefix(scope.prefix) for key in self.own_models]
                    known = [*own, *rate_models.bundled_files(), *self.catalog.names()]
                    raise error(node.origin, unknown("model", name, known))
        if not isinstance(model, kind):
            found, wanted = ("neuron", "synapse") if isinstance(model, NeuronModel) else ("synapse", "neuron")
            raise error(node.origin, f"{quoted(name)} is a {found} model, but a {wanted} model belongs here")
        return model

    def models_of(self, selection: Selection) -> dict[str, NeuronModel]:
        if not all(name in self.neuron_models for name in selection.populations):
            raise consequence()
        return {name: self.neuron_models[name] for name in selection.populations}

    def selection(self, node: Node, scope: Scope) -> Selection:
        node, scope = scope.follow(node) if not self._names_neurons(node, scope) else (node, scope)
        lists = [self.report.attempt(self._spans, item, scope) for item in as_list(node)]
        if None in lists:
            raise consequence()
        with located(node.origin):
            return joined(span for spans in lists for span in spans or ())

    def selection_key(self, text: str, origin: Origin, scope: Scope) -> Selection:
        return Selection(tuple(self._spans(Scalar(text, text, origin, Path()), scope)))

    def neuron_variables(self, selection: Selection, prefix: str = "") -> dict[str, Unit]:
        """What a formula may read of these neurons."""
        grouped = all(self.layout[name][2] for name in selection.populations)
        return dict.fromkeys([f"{prefix}index", f"{prefix}group"][: 1 + grouped], Unit())

    def _names_neurons(self, node: Node, scope: Scope) -> bool:
        return isinstance(node, Scalar) and any(covers(scope.prefix + node.text, key) for key in self.layout)

    def _spans(self, node: Node, scope: Scope) -> list[Span]:
        text, prefix = as_scalar(node, 'a selection such as "exc" or "exc[0:100]"').text, scope.prefix
        name = prefix + text.partition("[")[0].strip()
        if any(covers(name, other) or covers(other, name) for other in self.unsized):
            raise consequence()
        layout = self.layout
        if prefix:
            layout = {
                key.removeprefix(prefix): value for key, value in layout.items() if key.startswith(prefix)
            }
        with located(node.origin, text):
            spans = parse_selection(text, layout, scope)
        return [Span(prefix + span.population, span.start, span.stop) for span in spans]


def covers(outer: str, name: str) -> bool:
    """Whether a dotted name is `outer` itself, or lies inside it."""
    return f"{name}.".startswith(f"{outer}.")
