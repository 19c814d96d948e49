"""An input's formula of time, with its terms drawn for each target."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nestspec.errors import Problem
from nestspec.spec import COMMON_NOISE, OWN_NOISE, TimeFormulaSpec, evaluate
from nestspec.spec.equations import TIME
from nestspec.units import Quantity

_ROUNDING = 1e-9  # Hz by which a rate such as 1 kHz * (1 + sin(…)) may come out below zero


@dataclass(frozen=True, eq=False)
class TimeFormula:
    spec: TimeFormulaSpec
    terms: Mapping[str, float | NDArray[np.float64]]  # one for all targets, or one each

    @property
    def lowest(self) -> float:
        return self.spec.bounds.low - _ROUNDING

    def compute(self, times: NDArray[Any], targets: Any = slice(None)) -> NDArray[np.float64]:
        """(times, targets), or one column for all; unchecked, and without the noise. `times` are in ms."""
        given = {name: np.asarray(x)[targets] if np.ndim(x) else [x] for name, x in self.terms.items()}
        given |= {TIME: times[:, np.newaxis], OWN_NOISE.name: [0.0], COMMON_NOISE.name: [0.0]}
        values = evaluate(self.spec.tree, {name: Quantity(np.asarray(x)) for name, x in given.items()})
        return np.zeros((len(times), 1)) + np.asarray(values.magnitude, np.float64)

    def admit(self, values: NDArray[np.float64]) -> NDArray[np.bool_]:
        return np.isfinite(values) & (values >= self.lowest)

    def problem(self, value: float, neuron: str, time: float, complaint: str = "") -> Problem:
        """About a value that is not admitted."""
        complaint = complaint or self.spec.bounds.complaint(value, self.spec.unit)
        advice = f'; to cut it off there, write "max(0 {self.spec.unit}, …)"' * bool(
            -np.inf < value < self.lowest
        )
        return Problem(self.spec.origin, f"for neuron {neuron} at t = {time:.10g} ms, {complaint}{advice}")
