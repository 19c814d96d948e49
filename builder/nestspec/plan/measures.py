"""The analyses that a spec asks for, with their arguments resolved."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from nestspec.errors import Origin
from nestspec.plan.inputs import footprint
from nestspec.plan.neurons import Numbering
from nestspec.spec.expectation import Expectation
from nestspec.spec.inputs.timing import InputTree
from nestspec.spec.measures import MeasureSpec
from nestspec.spec.recording import SignalSpec
from nestspec.spec.selections import Selection


@dataclass(frozen=True, eq=False)
class Measure:
    """In `arguments`, selections are neuron numbers, patterns are footprints, and times are in ms."""

    name: str
    kind: str
    arguments: Mapping[str, Any]
    expect: Expectation | None
    origin: Origin


def make_measure(measure: MeasureSpec, numbering: Numbering) -> Measure:
    def resolved(argument: Any) -> Any:
        if isinstance(argument, Selection):
            return numbering(argument).numbers
        if isinstance(argument, InputTree):
            return footprint(argument, numbering)
        if isinstance(argument, SignalSpec):
            return f"{argument.span.population}.{argument.variable}"
        if isinstance(argument, Mapping):
            return {key: resolved(value) for key, value in argument.items()}
        return argument

    return Measure(measure.name, measure.kind, resolved(measure.arguments), measure.expect, measure.origin)
