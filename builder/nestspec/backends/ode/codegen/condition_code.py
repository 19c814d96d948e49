"""Writes the test of a phase's `until`.

Its numbers and vectors are data, so phases that differ only in those share their code.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nestspec.backends.ode.codegen.printing import loop, printed
from nestspec.backends.ode.system import System, VariableBlock
from nestspec.expressions import Expression, Name, Operation, nodes
from nestspec.plan.types import Floats, Until
from nestspec.spec import REDUCTIONS
from nestspec.spec.equations import TIME
from nestspec.units import Quantity

_FOLDS = {
    "sum": ("0.0", "{} + {}"),
    "mean": ("0.0", "{} + {}"),
    "largest": ("-np.inf", "larger({}, {})"),
    "smallest": ("np.inf", "smaller({}, {})"),
}


@dataclass(frozen=True, eq=False)
class Test:
    lines: tuple[str, ...]
    data: Floats  # for the start of the block that all tests share


def data_size(until: Until) -> int:
    """At least as much as its test needs."""
    return sum(
        len(until.items.get(n.name, ())) if isinstance(n, Name) else 1 for n in nodes(until.condition.tree)
    )


class TestWriter:
    def __init__(self, system: System, until: Until, data: VariableBlock) -> None:
        self._system, self._until, self._block = system, until, data
        self._lines: list[str] = []
        self._data: list[float] = []
        self._totals: Iterator[int] = itertools.count()

    def write(self) -> Test:
        result = printed(self._until.condition.tree, self._leaf)
        return Test((*self._lines, f"return {result}"), np.array(self._data))

    def _leaf(self, tree: Expression) -> str | None:
        condition = self._until.condition
        if isinstance(tree, Operation):
            return self._reduced(tree) if tree.operator in REDUCTIONS else None
        if tree == Name(TIME):
            return "t"
        index = "i" if condition.size(tree) > 1 else "0"
        if isinstance(tree, Name) and (probe := condition.probes.get(tree.name)):
            return (
                self._system.units[probe.span.population].blocks[probe.variable].at(index, probe.span.start)
            )
        place = self._block.at(index, len(self._data))
        self._data.extend([tree.magnitude] if isinstance(tree, Quantity) else self._until.items[tree.name])
        return place

    def _reduced(self, tree: Operation) -> str:
        (operand,) = tree.operands
        size, value = self._until.condition.size(operand), printed(operand, self._leaf)
        total, (start, fold) = f"total{next(self._totals)}", _FOLDS[tree.operator]
        self._lines += [f"{total} = {start}", *loop("i", size, [f"{total} = {fold.format(total, value)}"])]
        return f"({total} / {size})" if tree.operator == "mean" else total
