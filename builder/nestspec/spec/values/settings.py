"""Values that may differ between neurons or synapses, checked and converted but not yet drawn."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from nestspec.errors import Origin
from nestspec.expressions import Expression
from nestspec.io.data_sets import DataSet
from nestspec.spec.values.evaluation import evaluate
from nestspec.units import Quantity, Unit

RANDOM = "random"  # in a formula: a uniform number between 0 and 1, for each neuron or synapse its own
TRIAL = "trial"  # in inputs and in `set`: the trial's number within its phase


@dataclass(frozen=True)
class Formula:
    """An expression of variables such as `pre.index`. Its parameters are filled in."""

    tree: Expression
    variables: Mapping[str, Unit]  # those that it reads, each with the unit in which it is given
    unit: Unit  # of the result
    items: Mapping[str, "Item"] = field(default_factory=dict)  # the vectors that it reads
    draws: bool = False  # whether it reads `RANDOM`

    def compute(self, arrays: Mapping[str, Any], random: Any = None) -> Any:
        given = {name: unit.quantity(arrays[name]) for name, unit in self.variables.items()}
        given |= {name: Quantity(arrays[name]) for name in self.items}
        if self.draws:
            given[RANDOM] = Quantity(random)
        result = evaluate(self.tree, given)
        return result.magnitude if result.is_truth else self.unit.express(result)


@dataclass(frozen=True)
class Uniform:
    low: float
    high: float


@dataclass(frozen=True)
class Normal:
    """A normal distribution, truncated to its bounds; with `log`, of the values' logarithm."""

    mean: float
    sd: float
    low: float
    high: float
    log: bool = False

    def share_below(self, value: float) -> float:
        """Of the distribution before it is truncated; `value` is a logarithm if `log` is set."""
        return 0.5 * math.erfc((self.mean - value) / self.sd / math.sqrt(2))


@dataclass(frozen=True)
class Listed:
    values: tuple[float, ...]  # one for each neuron


@dataclass(frozen=True)
class Cases:
    cases: tuple[tuple[Formula, "Value"], ...]  # condition and value; the first that holds wins
    otherwise: "Value"


Value = float | Formula | Uniform | Normal | Listed | Cases


@dataclass(frozen=True)
class Bounds:
    low: float = -math.inf
    high: float = math.inf
    rule: str = ""  # what is said of a value outside
    whole: bool = False

    def admit(self, values: Any) -> Any:
        """For a number or for each in an array, whether it is allowed."""
        inside = np.isfinite(values) & (self.low <= values) & (values <= self.high)
        return inside & (np.floor(values) == values) if self.whole else inside

    def complaint(self, value: float, unit: str) -> str:
        rule = self.rule if math.isfinite(value) else "is not a finite number"
        return f"{f'{value:.12g} {unit}'.rstrip()} {rule}"


@dataclass(frozen=True)
class Setting:
    """A value in `unit`, and what every number drawn from it must keep to."""

    value: Value
    unit: str
    bounds: Bounds
    origin: Origin = field(compare=False)

    @property
    def variables(self) -> set[str]:
        return {name for part in parts(self.value) if isinstance(part, Formula) for name in part.variables}

    @property
    def items(self) -> dict[str, "Item"]:
        formulas = (part for part in parts(self.value) if isinstance(part, Formula))
        return {name: item for formula in formulas for name, item in formula.items.items()}

    @property
    def follows_trials(self) -> bool:
        return TRIAL in self.variables or any(isinstance(item, TrialItem) for item in self.items.values())

    @property
    def is_random(self) -> bool:
        return any(
            part.draws if isinstance(part, Formula) else isinstance(part, Uniform | Normal)
            for part in parts(self.value)
        )


@dataclass(frozen=True)
class Vector:
    """Plain numbers, one for each of `size` neurons; or several such items."""

    name: str
    size: int
    labels: tuple[str, ...]  # of its items; "0", "1", … when only counted; empty for a single vector
    setting: Setting | None  # None for a data set
    data: DataSet | None = None
    saved_as: str = ""  # a data set's copy, within a run's directory


@dataclass(frozen=True)
class VectorItem:
    vector: Vector
    row: int


@dataclass(frozen=True)
class TrialItem:
    """A vector's item whose row is a formula of the trial. Without a vector, `shuffled(row, count)`."""

    vector: Vector | None
    row: Formula
    count: int  # of the vector's items, or of the numbers that are shuffled


Item = VectorItem | TrialItem


def parts(value: Value) -> Iterator[Value]:
    """A value itself, or the conditions and values of its cases."""
    if isinstance(value, Cases):
        for condition, inner in value.cases:
            yield condition
            yield from parts(inner)
        yield from parts(value.otherwise)
    else:
        yield value
