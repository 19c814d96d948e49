"""What a kind of measure uses to read its arguments."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from nestspec.spec.context import Context, covers
from nestspec.spec.forms import Measure
from nestspec.spec.inputs.patterns import PatternReader
from nestspec.spec.nodes import Node, as_scalar
from nestspec.spec.parameters import Scope
from nestspec.spec.problems import consequence, error, unknown
from nestspec.spec.projections import ProjectionSpec
from nestspec.spec.quantities import number
from nestspec.spec.recording import RecordSpec, SignalSpec
from nestspec.spec.section import Section
from nestspec.spec.selections import Selection
from nestspec.spec.values import Vector


@dataclass(frozen=True)
class Measurable:
    """The parts of a spec that a measure can name."""

    phases: Collection[str]
    record: RecordSpec
    projections: Mapping[str, ProjectionSpec | None]  # None for one with a mistake
    patterns: PatternReader


@dataclass(frozen=True)
class ArgumentReader:
    section: Section
    scope: Scope
    context: Context
    measurable: Measurable

    def positive(self, key: str, unit: str) -> float:
        value = number(self.section[key], self.scope, unit)
        if value <= 0:
            raise error(self.section[key].origin, f"must be above 0 {unit}")
        return value

    def spiking(self, node: Node) -> Selection:
        """Neurons whose spikes the measure needs."""
        selection = self.context.selection(node, self.scope)
        if self.context.rates:
            raise error(node.origin, "this measure needs spikes, and rate units have none")
        recorded = self.measurable.record.spikes  # None if a mistake hides them
        if recorded is not None and (missing := selection.size - selection.shared_with(recorded)):
            share = (
                "these neurons"
                if missing == selection.size
                else f"{missing} of these {selection.size} neurons"
            )
            raise error(node.origin, f'the spikes of {share} are not recorded; add them to "record.spikes"')
        return selection

    def signal(self, node: Node, phase_key: str = "phase") -> SignalSpec:
        """A variable such as `exc.x`, which must be sampled in a whole population and in a whole phase."""
        text = as_scalar(node, 'a population\'s variable, such as "exc.x"').text
        record, phases = self.measurable.record, self.measurable.phases
        whole: dict[str, list[SignalSpec]] = {}
        for signal in record.signals:
            if signal.span.stop - signal.span.start == self.context.layout[signal.span.population][1]:
                whole.setdefault(f"{signal.span.population}.{signal.variable}", []).append(signal)
        if text not in whole:
            if record.spikes is None:
                raise consequence()
            advice = 'a measure needs a whole population under "record.signals"'
            raise error(node.origin, f"{unknown('recorded signal', text, whole)} ({advice})")
        outer = as_scalar(self.section[phase_key], "a phase's name").text if phase_key in self.section else ""
        innermost = set(phases) - {name.rpartition(".")[0] for name in phases}
        for name in sorted(name for name in innermost if not outer or covers(outer, name)):
            if not any(signal.phases is None or name in signal.phases for signal in whole[text]):
                raise error(
                    node.origin, f'"{text}" is not sampled in phase "{name}", which this measure reads'
                )
        return whole[text][0]

    def recorded(self, node: Node) -> ProjectionSpec:
        """A projection whose weights the measure needs."""
        name, known = as_scalar(node, "a projection's name").text, self.measurable.projections
        if name not in known:
            raise error(node.origin, unknown("projection", name, known))
        if name not in self.measurable.record.weights:
            raise error(node.origin, f'the weights of "{name}" are not recorded; add it to "record.weights"')
        if (projection := known[name]) is None:
            raise consequence()
        return projection

    def vector(self, node: Node) -> Vector:
        name = as_scalar(node, "a vector's name").text
        if name not in self.context.vectors:
            raise error(node.origin, unknown("vector", name, self.context.vectors))
        if (vector := self.context.vectors[name]) is None:
            raise consequence()
        return vector


@dataclass(frozen=True)
class Kind:
    form: type[Measure]
    unit: str | None  # of the measure's value; None if the argument `unit` gives it
    read: Callable[[ArgumentReader], Mapping[str, Any]]  # all arguments but `phase`
    values: tuple[float, float]  # the least and the greatest value that it can have
