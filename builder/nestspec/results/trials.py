"""The table of the trials that a run has saved, and how users choose among them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from nestspec.errors import UsageError
from nestspec.results import frames
from nestspec.results.layout import Layout
from nestspec.spec import covers

if TYPE_CHECKING:
    from pandas import DataFrame

# `phase` counts along the layout's phases. A trial owns the stamps (start, stop].
ROW = np.dtype([(name, np.int64) for name in ("index", "phase", "number", "start", "stop", "complete")])
Table = NDArray[np.void]
Choice = int | slice | Iterable[int] | None


@dataclass(frozen=True)
class SavedTrial:
    """One trial of a run: its `phase`, its `number` there, and its `start_ms` and `stop_ms` in the run."""

    index: int  # in the run
    phase: str
    number: int  # among the trials of its phase
    start: int  # steps on the run's clock
    stop: int  # steps too
    complete: bool  # false only for the last trial of an unfinished run
    start_ms: float = field(default=math.nan, compare=False)  # the same two moments, in ms
    stop_ms: float = field(default=math.nan, compare=False)


class Trials(list[SavedTrial]):
    """A list of trials."""

    def to_dataframe(self) -> "DataFrame":
        """A pandas DataFrame with the columns `phase`, `trial`, `start_ms`, `stop_ms` and `complete`.

        Its index is that of the trials in the run.
        """
        columns = {"phase": "phase", "trial": "number"} | {n: n for n in ("start_ms", "stop_ms", "complete")}
        table = frames.frame({column: [getattr(t, name) for t in self] for column, name in columns.items()})
        table.index = [trial.index for trial in self]
        return table


def either(trial: Choice, trials: Choice) -> Choice:
    if trial is not None and trials is not None:
        raise UsageError("trial= and trials= mean the same; give only one of them")
    return trials if trial is None else trial


def choose(table: Table, layout: Layout, phase: str | None, choice: Choice) -> list[SavedTrial]:
    """The trials at the chosen positions among those of a phase, or of the run; in the run's order."""
    phases = layout.phases
    if not isinstance(phase, str | None):
        raise UsageError(
            f"phase takes one name, got {phase!r}; for several phases, leave it out and choose their trials"
        )
    if phase is not None:
        inside = [k for k, name in enumerate(phases) if covers(phase, name)]
        if not inside:
            raise UsageError(f'the run has no phase "{phase}"; it has: {", ".join(phases)}')
        table = table[np.isin(table["phase"], inside)]
    if choice is not None:
        table = table[_positions(choice, len(table), f'phase "{phase}"' if phase else "the run")]
    times = layout.times(np.column_stack([table["start"], table["stop"]])).tolist()
    return [
        SavedTrial(index, phases[k], number, start, stop, bool(complete), *in_ms)
        for (index, k, number, start, stop, complete), in_ms in zip(table.tolist(), times, strict=True)
    ]


def _positions(choice: int | slice | Iterable[int], count: int, owner: str) -> list[int]:
    if isinstance(choice, slice):
        return sorted(range(count)[choice])
    positions: set[int] = set()
    for position in choice if isinstance(choice, Iterable) and not isinstance(choice, str) else [choice]:
        if not isinstance(position, Integral) or isinstance(position, bool):
            raise UsageError(f"trials are chosen by whole numbers, got {position!r}")
        if not -count <= int(position) < count:
            has = f"trials 0 to {count - 1}" if count else "no trials"
            raise UsageError(f"there is no trial {position}: {owner} has {has}")
        positions.add(int(position) % count)
    return sorted(positions)
