"""What a kind of measure uses to read its arguments."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from nestspec.spec.context import Context
from nestspec.spec.forms import Measure
from nestspec.spec.nodes import Node
from nestspec.spec.parameters import Scope
from nestspec.spec.patterns import PatternReader
from nestspec.spec.problems import error
from nestspec.spec.projections import ProjectionSpec
from nestspec.spec.quantities import number
from nestspec.spec.recording import RecordSpec
from nestspec.spec.section import Section
from nestspec.spec.selections import Selection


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
        recorded = self.measurable.record.spikes  # None if a mistake hides them
        if recorded is not None and (missing := selection.size - selection.shared_with(recorded)):
            share = (
                "these neurons"
                if missing == selection.size
                else f"{missing} of these {selection.size} neurons"
            )
            raise error(node.origin, f'the spikes of {share} are not recorded; add them to "record.spikes"')
        return selection


@dataclass(frozen=True)
class Kind:
    form: type[Measure]
    unit: str | None  # of the measure's value; None if the argument `unit` gives it
    read: Callable[[ArgumentReader], Mapping[str, Any]]  # all arguments but `phase`
    values: tuple[float, float]  # the least and the greatest value that it can have
