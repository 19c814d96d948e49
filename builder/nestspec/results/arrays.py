"""What a run's spikes, onsets and signals come back as."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from nestspec.plan.types import Floats, Indices
from nestspec.results import frames
from nestspec.results.layout import Layout
from nestspec.results.trials import SavedTrial

if TYPE_CHECKING:
    from pandas import DataFrame

Names = tuple[Layout, Sequence[SavedTrial], Indices | None]  # the last has the selection's neurons


@dataclass(frozen=True, eq=False)
class Spikes:
    """One entry per spike, in the order of time.

    Attributes:
        neurons: Positions along the selection; without one, numbers in the whole network.
        times: In ms from the start of the spike's trial.
        trials: The index of that trial in the run.
        run_times: In ms from the start of the run.
    """

    neurons: Indices  # positions along the selection; without one, numbers in the whole network
    times: Floats  # ms from the trial's start
    trials: Indices  # the trial's index in the run
    run_times: Floats  # ms on the run's clock

    def __len__(self) -> int:
        return len(self.neurons)

    def to_dataframe(self) -> "DataFrame":
        """A pandas DataFrame with a row for each spike.

        Its columns are those of the CSV export: `phase`, `trial` within that phase, `population`, `neuron`
        within that population, `group`, `time_ms` and `run_time_ms`.
        """
        times = {"time_ms": self.times, "run_time_ms": self.run_times}
        return frames.frame({"trial": self.trials, "neuron": self.neurons} | times)


class _NamedSpikes(Spikes):
    """Knows what its numbers stand for. That lies in a slot, so that `vars` gives the arrays alone."""

    __slots__ = ("_names",)
    _names: Names

    def __reduce__(self) -> tuple[Any, ...]:
        return named, (tuple(vars(self).values()), self._names)

    def to_dataframe(self) -> "DataFrame":
        layout, trials, selected = self._names
        numbers = self.neurons if selected is None else selected[self.neurons]
        times = {"time_ms": self.times, "run_time_ms": self.run_times}
        return frames.frame(
            frames.of_trials(trials, self.trials) | frames.of_neurons(layout, numbers) | times
        )


def named(arrays: tuple[Any, ...], names: Names) -> Spikes:
    spikes = _NamedSpikes(*arrays)
    object.__setattr__(spikes, "_names", names)
    return spikes


@dataclass(frozen=True, eq=False)
class Onsets:
    """One entry for each time that a trigger started its pattern, in the order of time."""

    times: Floats  # ms from the trial's start
    trials: Indices  # the trial's index in the run
    run_times: Floats  # ms on the run's clock

    def __len__(self) -> int:
        return len(self.times)


@dataclass(frozen=True, eq=False)
class Trace:
    """One trial's samples of a variable.

    Attributes:
        trial: The trial.
        times: In ms from its start.
        values: A row for each time, and a column for each neuron.
        indices: Of those neurons, within their population.
        unit: Of the values.
    """

    trial: SavedTrial
    times: Floats  # ms from the trial's start
    values: Floats  # (samples, neurons)
    indices: Indices  # of those neurons, within their population
    unit: str

    def to_dataframe(self) -> "DataFrame":
        """A pandas DataFrame with a row for each sample of each neuron.

        Its columns are `phase`, `trial`, `neuron`, `time_ms`, `run_time_ms`, `value` and `unit`.
        """
        return frames.frame(_columns([self]))


class Traces(Iterator[Trace]):
    """Gives one `Trace` for each trial, and reads it only then. Like any iterator, it can be used once."""

    def __init__(self, traces: Iterator[Trace]) -> None:
        self._traces = traces

    def __next__(self) -> Trace:
        return next(self._traces)

    def to_dataframe(self) -> "DataFrame":
        """The rows of `Trace.to_dataframe`, for all the trials that have not been taken yet."""
        return frames.frame(_columns(list(self)))


def _columns(traces: Sequence[Trace]) -> dict[str, Any]:
    def joined(parts: Iterator[Any], kind: type) -> Any:
        return np.concatenate([np.empty(0, kind), *parts])

    sizes = [trace.values.size for trace in traces]
    times = joined((np.repeat(trace.times, len(trace.indices)) for trace in traces), float)
    return {
        "phase": np.repeat(np.array([trace.trial.phase for trace in traces], object), sizes),
        "trial": np.repeat(np.array([trace.trial.number for trace in traces], np.int64), sizes),
        "neuron": joined((np.tile(trace.indices, len(trace.times)) for trace in traces), np.int64),
        "time_ms": times,
        "run_time_ms": np.round(times + np.repeat([trace.trial.start_ms for trace in traces], sizes), 9),
        "value": joined((trace.values.ravel() for trace in traces), float),
        "unit": np.repeat(np.array([trace.unit for trace in traces], object), sizes),
    }
