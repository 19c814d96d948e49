"""The adaptive solver's first try, over the whole step, as formulas. It follows integration/rkf45.h.

That try nearly always holds. As formulas its constant factors are gathered, so that a variable which only
decays costs one product in each stage. The solver itself then takes only the neurons for which it fails.
"""

import functools
from collections.abc import Callable, Iterable, Sequence

from nestspec.backends.nest.vector import expression as e
from nestspec.backends.nest.vector.execution import DT
from nestspec.backends.nest.vector.expression import GraphNode
from nestspec.backends.nest.vector.linear import total

Slopes = Callable[[GraphNode, Sequence[GraphNode]], list[GraphNode]]  # of the time elapsed, and the values

# Fehlberg's coefficients. Each stage has its share of the step, and a weight for each stage before it.
_STAGES = (
    (0, ()),
    (1 / 4, (1 / 4,)),
    (3 / 8, (3 / 32, 9 / 32)),
    (12 / 13, (1932 / 2197, -7200 / 2197, 7296 / 2197)),
    (1, (439 / 216, -8, 3680 / 513, -845 / 4104)),
    (1 / 2, (-8 / 27, 2, -3544 / 2565, 1859 / 4104, -11 / 40)),
)
_RESULT = (16 / 135, 0, 6656 / 12825, 28561 / 56430, -9 / 50, 2 / 55)
_ERROR = (1 / 360, 0, -128 / 4275, -2197 / 75240, 1 / 50, 2 / 55)
_SLACK = e.number(1.1)  # by which GSL lets an error exceed its tolerance
_CHEAP, _MOST_OPERATIONS = ("symbol", "select", "min", "max", "fabs"), 64


def pays(slopes: Iterable[GraphNode]) -> bool:
    """Where slopes are long or call functions, they take most of the time, and a failed try repeats them."""
    waiting, seen = list(slopes), set()
    while waiting:
        if (node := waiting.pop()).varying and node not in seen:
            seen.add(node)
            waiting += node.operands
    return len(seen) <= _MOST_OPERATIONS and all(
        node.operator in _CHEAP or not node.operator.isidentifier() for node in seen
    )


def whole_step(
    slopes: Slopes, values: Sequence[GraphNode], absolute: GraphNode, relative: GraphNode
) -> tuple[list[GraphNode], GraphNode]:
    """The values after the step, and whether all their errors are within the tolerance."""
    stages: list[list[GraphNode]] = []

    def change(k: int, weights: Sequence[float]) -> GraphNode:
        factors = (e.multiply(e.number(weight), DT) for weight in weights)
        return total([e.multiply(factor, stage[k]) for factor, stage in zip(factors, stages, strict=True)])

    def moved(weights: Sequence[float]) -> list[GraphNode]:
        return [e.add(value, change(k, weights)) for k, value in enumerate(values)]

    for share, weights in _STAGES:
        stages.append(slopes(e.multiply(e.number(share), DT), moved(weights)))
    after = moved(_RESULT)
    allowed = (e.add(absolute, e.multiply(relative, e.apply("fabs", value))) for value in after)
    within = (
        e.apply("<=", e.apply("fabs", change(k, _ERROR)), e.multiply(_SLACK, most))
        for k, most in enumerate(allowed)
    )
    return after, functools.reduce(e.both, within)
