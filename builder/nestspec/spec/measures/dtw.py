"""How far the activity of some groups is from a pattern, whatever its pace."""

import math
from typing import Any, Literal

from nestspec.spec.forms import Measure, Number, Selection, key
from nestspec.spec.inputs.timing import InputTree
from nestspec.spec.measures.arguments import ArgumentReader, Kind
from nestspec.spec.nodes import as_scalar
from nestspec.spec.problems import error
from nestspec.spec.selections import Selection as Neurons


class Dtw(Measure):
    """The dynamic-time-warping error between the groups' rates and a pattern, averaged over trials."""

    kind: Literal["dtw"] = key("The analysis.", ...)
    of: Selection = key("The neurons. Each of their groups is one row of the comparison.", ...)
    pattern: str = key("The target: a group should fire while this pattern has an input to it.", ...)
    smoothing: Number = key("The standard deviation of the Gaussian that turns spikes into rates.", "10 ms")
    cap: Number = key("Rates above this count as this, so that one burst does not set the scale.")


def _read(reader: ArgumentReader) -> dict[str, Any]:
    attempt, section = reader.context.report.attempt, reader.section
    neurons = attempt(reader.spiking, section["of"])
    return {
        "of": neurons,
        "pattern": attempt(_pattern, reader, neurons),
        "smoothing": attempt(reader.positive, "smoothing", "ms"),
        "cap": attempt(reader.positive, "cap", "Hz") if "cap" in section else math.inf,
    }


def _pattern(reader: ArgumentReader, neurons: Neurons | None) -> InputTree:
    node = as_scalar(reader.section["pattern"], "a pattern's name")
    (pattern,) = reader.measurable.patterns.items([node], [reader.scope], {})
    if pattern.has_trigger:
        advice = 'name a pattern without one, which the triggered one can "play"'
        raise error(node.origin, f"a target needs fixed times, and this pattern has a trigger; {advice}")
    inputs, waiting = [], [pattern]
    while waiting:
        tree = waiting.pop()
        if tree.repeat and tree.length:
            inputs += [tree.input] if tree.input else []
            waiting += tree.children
    reaching = [source for source in inputs if neurons and source.targets.shared_with(neurons)]
    if neurons and not reaching:
        raise error(node.origin, 'this pattern has no input to the neurons in "of"')
    if any(source.stamps is not None for source in reaching):
        raise error(node.origin, 'a target is made of inputs that last: "poisson" or "current"')
    return pattern


KIND = Kind(Dtw, "", _read, (0, math.inf))
