"""The values of an input that changes while it acts: by a formula of time, or with a file's frames."""

import numpy as np

from nestspec.errors import RunError
from nestspec.plan.types import Floats, Input, NetworkPlan

_VALUES_AT_ONCE = 1 << 16


class Course:
    def __init__(self, input_: Input, network_plan: NetworkPlan) -> None:
        self._input, self._network_plan = input_, network_plan
        self._steps = min(max(_VALUES_AT_ONCE // len(input_.targets), 1), input_.duration, 4096)
        self._batch, self._values = -1, np.empty((0, 1))
        self._bad = np.empty(0, np.int64)  # the rows with a value that is not finite
        self.every = input_.time_series.every if input_.time_series else 1  # steps for which a value holds

    def ahead(self, position: int) -> Floats:
        """At least one row of (steps, targets), or of one column for all, from a step of the input on.

        Batches lie at fixed places, so that no value's last bit depends on where a run was cut up.
        """
        batch, row = divmod(position, self._steps)
        if batch != self._batch:
            self._batch, self._values = batch, self._compute(batch * self._steps)
        values = self._values[row:]
        if not np.isfinite(values[0]).all():
            assert self._input.formula
            column = int(np.argmin(np.isfinite(values[0])))
            neuron = self._network_plan.neuron_name(self._input.targets[column])
            time = position * self._network_plan.dt
            raise RunError(str(self._input.formula.problem(values[0, column], neuron, time)))
        following = self._bad[self._bad.searchsorted(row) :]  # the trial may end before they are reached
        return values[: following[0] - row] if following.size else values

    def _compute(self, first: int) -> Floats:
        input_ = self._input
        positions = np.arange(first, min(first + self._steps, input_.duration))
        if input_.formula:
            values = input_.formula.compute(positions * self._network_plan.dt)
        else:
            assert input_.time_series
            values = input_.time_series.columns[positions // self.every]
        self._bad = np.flatnonzero(~np.isfinite(values).all(axis=1))
        return values
