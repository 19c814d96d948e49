"""Finds out whether a weight's drive can be summed per row, and applied later; see rule_loops.h."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from nestspec.backends.nest.vector import expression as e
from nestspec.backends.nest.vector import linear
from nestspec.backends.nest.vector.execution import DT
from nestspec.backends.nest.vector.expression import GraphNode

# A row's sum grows as the trace decays, and magnifies rounding errors as much. These keep that below 100.
_TIME_CONSTANTS = 4
_FASTEST_DECAY = 0.75  # per step
_SLOWEST_LOSS = 1e-6


@dataclass(frozen=True)
class Deferral:
    """In each step, the weight gains `rate` times a trace of its source."""

    trace: int = 0  # among the source's variables
    rate: GraphNode = e.ZERO  # reads only the row
    growth: GraphNode = e.ONE  # undoes one step of the trace's decay
    steps: GraphNode = e.ZERO  # for which the gain may wait; zero if the parameters do not allow it


def deferral(
    terms: Sequence[GraphNode], weight: GraphNode, row: frozenset[str], source: Mapping[str, GraphNode]
) -> Deferral:
    """`terms` drive the weight, `row` has the row's symbols, and `source` the source's after one step."""
    if len(terms) != 1:
        return Deferral()
    factors = linear.factors(terms[0])
    of_row = [factor for factor in factors if factor.varying <= row]
    of_weight = [factor for factor in factors if factor.varying == weight.varying]
    others = [factor for factor in factors if factor not in of_row + of_weight]
    if len(of_weight) > 1 or len(others) != 1 or others[0].value not in source:
        return Deferral()
    line = linear.affine(linear.terms(of_weight[0]), weight) if of_weight else (e.ZERO, e.ONE)
    decay, trace = e.split(source[others[0].value])
    if line is None or trace is not others[0]:
        return Deferral()
    slope, intercept = line
    decays = e.both(e.apply("<=", e.number(_FASTEST_DECAY), decay), e.apply("<=", decay, e.ONE))
    loss = e.apply("max", e.add(e.ONE, e.negate(decay)), e.number(_SLOWEST_LOSS))
    steps = e.apply("floor", e.divide(e.number(_TIME_CONSTANTS), loss))
    return Deferral(
        trace=list(source).index(trace.value),
        rate=functools.reduce(e.multiply, [DT, intercept, *of_row]),
        growth=e.divide(e.ONE, decay),
        steps=e.select(e.both(e.apply("==", slope, e.ZERO), decays), steps, e.ZERO),
    )
