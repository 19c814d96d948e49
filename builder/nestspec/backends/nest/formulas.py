"""Writes an input's formula of time as the list of operators that kernel/formula.h computes."""

import sys
from typing import Any

import numpy as np

from nestspec.backends.nest.kernel import integers, reals
from nestspec.errors import RunError
from nestspec.expressions import Expression, Name, Operation
from nestspec.plan import seeds
from nestspec.plan.formulas import TimeFormula
from nestspec.plan.types import Floats, Indices, Input, NetworkPlan, Population
from nestspec.spec.equations import TIME
from nestspec.units import Quantity

MOST_POISSON_SPIKES = 500  # per step; beyond about 700, exp(-mean) is zero
TOO_MANY_SPIKES = f"a Poisson input may bring at most {MOST_POISSON_SPIKES} spikes per step"
_NO_NOISE = {"every": 0, "tau": 0, "own_key": 0, "common_key": 0}
NO_FORMULA = {"operators": [], "operands": integers([]), "numbers": reals([]), "noise": _NO_NOISE} | {
    "low": 0,
    "high": 0,
    "scale": 0,
    "input": 0,
}


def brings_too_many_spikes(input_: Input, dt: float) -> bool:
    """The values of a formula of time are left to the kernel."""
    highest = np.max(input_.time_series.columns if input_.time_series else input_.amount)
    return input_.delivery == "poisson" and bool(highest * dt > 1000 * MOST_POISSON_SPIKES)


def for_kernel(
    input_: Input, number: int, population: Population, positions: Indices, network_plan: NetworkPlan
) -> tuple[dict[str, Any], Floats]:
    """The formula for the targets at these positions, and its terms as (term, target)."""
    formula, dt, seed = input_.formula, network_plan.dt, network_plan.seed
    assert formula
    listing = _Listing(formula, positions)
    listing.add(formula.spec.tree)
    noise, is_rate = formula.spec.noise, input_.delivery == "poisson"
    keys = {
        "own_key": seeds.key(seed, "noise", input_.name, population.name),
        "common_key": seeds.key(seed, "common noise", input_.name),
    }
    operators, operands, numbers = zip(*listing.places, strict=True)
    return {
        "operators": operators,
        "operands": integers(operands).ravel(),
        "numbers": reals(numbers),
        "noise": {"every": noise.every, "tau": noise.tau / dt, **keys} if noise else _NO_NOISE,
        "low": max(formula.lowest, -sys.float_info.max),
        "high": MOST_POISSON_SPIKES * 1000 / dt if is_rate else sys.float_info.max,
        "scale": dt / 1000 if is_rate else 1,  # Hz to spikes per step
        "input": number,
    }, np.reshape(listing.terms, (-1, len(positions)))


def first_fault(faults: Any, inputs: tuple[Input, ...], network_plan: NetworkPlan) -> RunError:
    """Of those that the kernel's `read_faults` gives."""
    k = np.lexsort((faults.neuron, faults.input, faults.step))[0]
    formula, value, neuron = inputs[faults.input[k]].formula, faults.value[k], faults.neuron[k]
    assert formula
    name, dt = network_plan.neuron_name(neuron), network_plan.dt
    complaint = f"{value:.6g} Hz is too much: {TOO_MANY_SPIKES}" if formula.admit(value) else ""
    problem = formula.problem(value, name, faults.position[k] * dt, complaint)
    return RunError(f"{problem}\nThat was {faults.step[k] * dt:.10g} ms into the run.")


class _Listing:
    """Equal parts of the tree are listed once."""

    def __init__(self, formula: TimeFormula, positions: Indices) -> None:
        self._formula, self._positions = formula, positions
        self.places: dict[tuple[str, tuple[int, ...], float], int] = {}
        self.terms: list[Floats] = []  # those that differ between the targets

    def add(self, tree: Expression) -> int:
        match tree:
            case Quantity(magnitude):
                return self._place("number", number=float(magnitude))
            case Name(name) if name in self._formula.terms:
                return self._term(np.asarray(self._formula.terms[name]))
            case Name(name):
                return self._place("time" if name == TIME else name)
            case Operation("+", (Operation("*", (a, b)), c) | (c, Operation("*", (a, b)))):
                return self._place("*+", *map(self.add, (a, b, c)))  # one pass over the targets, not two
            case Operation("**", (base, Quantity(2))):
                return self.add(Operation("*", (base, base)))
            case Operation("clip", (x, low, high)):
                return self.add(Operation("min", (Operation("max", (x, low)), high)))
            case Operation("min" | "max" | "and" as operator, (a, b, *rest)) if rest:
                return self.add(Operation(operator, (Operation(operator, (a, b)), *rest)))
        assert isinstance(tree, Operation)
        return self._place(tree.operator, *map(self.add, tree.operands))

    def _term(self, values: Floats) -> int:
        values = values[self._positions] if values.ndim else values.reshape(1)
        if len(values) == 1 or np.all(values == values[0]):
            return self._place("number", number=float(values[0]))
        known = (row for row, term in enumerate(self.terms) if np.array_equal(term, values))
        if (row := next(known, len(self.terms))) == len(self.terms):
            self.terms.append(values)
        return self._place("term", row)

    def _place(self, operator: str, *operands: int, number: float = 0.0) -> int:
        three = (*operands, *(operands or (0,))[:1] * 3)[:3]
        return self.places.setdefault((operator, three, number), len(self.places))
