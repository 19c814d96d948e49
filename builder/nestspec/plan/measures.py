"""The analyses that a spec asks for, with their arguments resolved."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from nestspec.plan.inputs import footprint
from nestspec.plan.neurons import Numbering
from nestspec.spec import InputTree, MeasureSpec, ProjectionSpec, SignalSpec
from nestspec.spec.values.selections import Selection


def make_measure(measure: MeasureSpec, numbering: Numbering) -> MeasureSpec:
    """In its `arguments`, selections are neuron numbers, patterns footprints, and projections names."""

    def resolved(argument: Any) -> Any:
        if isinstance(argument, Selection):
            return numbering(argument).numbers
        if isinstance(argument, InputTree):
            return footprint(argument, numbering)
        if isinstance(argument, SignalSpec):
            return f"{argument.population}.{argument.variable}"
        if isinstance(argument, ProjectionSpec):
            return argument.name
        if isinstance(argument, list):
            return list(map(resolved, argument))
        if isinstance(argument, Mapping):
            return {key: resolved(value) for key, value in argument.items()}
        return argument

    return replace(measure, arguments=resolved(measure.arguments))
