"""Checks, before a run, the values that follow the trials, and notes which items each trial reads."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass

import numpy as np

from nestspec import limits
from nestspec.diagnostics import error, located
from nestspec.plan.neurons import Neurons
from nestspec.plan.sampling import compute, item_values, per_neuron, rows_of
from nestspec.plan.types import Indices
from nestspec.spec import Term
from nestspec.spec.values.settings import Item, Setting, TrialItem

_VALUES_AT_ONCE = 1 << 16


def settings_in(part: object) -> Iterator[tuple[Setting, bool]]:
    """Those that follow the trials, wherever a kind of input keeps them, and whether their bounds hold."""
    if isinstance(part, Setting):
        yield from [(part, True)] * part.follows_trials
    elif isinstance(part, Term):
        yield from [(part.setting, part.checked)] * part.setting.follows_trials
    elif isinstance(part, Mapping):
        yield from settings_in(tuple(part.values()))
    elif isinstance(part, tuple):
        for inner in part if part and not isinstance(part[0], int | float) else ():
            yield from settings_in(inner)
    elif is_dataclass(part):
        yield from settings_in(tuple(getattr(part, field.name) for field in fields(part)))


class PhaseTrials:
    """The trials of one phase."""

    def __init__(self, first: int, count: int, seed: int) -> None:
        self._first, self._count, self._seed = first, count, seed
        self._rows: dict[str, list[Indices]] = {}

    @property
    def items(self) -> dict[str, Indices]:
        """By vector, the rows that each trial reads, as (trials, different formulas)."""
        return {name: np.column_stack(columns) for name, columns in self._rows.items()}

    def check(self, setting: Setting, neurons: Neurons, bounded: bool) -> None:
        """Raises `SpecError` for the first trial with a bad row, or if `bounded` with a bad value."""
        if self._count > limits.TRIALS_BY_NUMBER:
            limit = f"the limit of {limits.TRIALS_BY_NUMBER:,} in a phase whose values follow the trial"
            raise error(setting.origin, f"{self._count:,} trials exceed {limit}")
        trials = self._first + np.arange(self._count)
        with located(setting.origin):
            for item in setting.items.values() if self._count else ():
                self._note(item, trials)
        if bounded and not setting.is_random:  # drawn values are checked when their trial begins
            step = max(_VALUES_AT_ONCE // neurons.size, 1)
            for start in range(0, self._count, step):
                self._check_values(setting, neurons, trials[start : start + step])

    def _note(self, item: Item, trials: Indices) -> None:
        if not isinstance(item, TrialItem):
            return
        rows = rows_of(item, trials, self._seed)
        for inner in item.row.items.values():
            self._note(inner, trials)
        if item.vector:
            known = self._rows.setdefault(item.vector.name, [])
            if not any(np.array_equal(rows, other) for other in known):
                known.append(rows)

    def _check_values(self, setting: Setting, neurons: Neurons, trials: Indices) -> None:
        column = trials[:, np.newaxis]
        given = {name: getattr(neurons.in_trial(column), name) for name in setting.variables}
        given |= {name: item_values(item, column, self._seed) for name, item in setting.items.items()}
        values, bounds = np.asarray(compute(setting, given), np.float64), setting.bounds
        if bounds.whole or not (bounds.admit(values.min()) and bounds.admit(values.max())):
            admitted = np.broadcast_to(bounds.admit(values), (len(trials), neurons.size)).all(axis=1)
            for trial in trials[~admitted][:1]:
                per_neuron(setting, neurons.in_trial(trial), self._seed)  # which words the mistake
