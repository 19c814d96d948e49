"""The part of a run that an export holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nestspec.errors import UsageError
from nestspec.plan.types import Indices
from nestspec.results import Run, SavedTrial
from nestspec.results.batches import Batch, Samples, batches
from nestspec.results.layout import SavedSignal
from nestspec.results.run import Selection
from nestspec.results.trials import Choice


@dataclass(frozen=True, eq=False)
class Labels:
    """One entry for each neuron."""

    populations: list[str]
    indices: list[int]  # within the population
    groups: list[str]  # empty in a population without groups


class Subset:
    """Trials count within each of `phases`, or within the run if there are none."""

    def __init__(self, run: Run, phases: Sequence[str], trials: Choice, selection: Selection | None) -> None:
        layout = run.layout
        self.run, self.layout, self.selection = run, layout, selection
        scopes: Sequence[str | None] = phases or (None,)
        chosen = {trial for phase in scopes for trial in run.trials(phase, trials)}
        self.trials: list[SavedTrial] = sorted(chosen, key=lambda trial: trial.index)
        if not self.trials:
            raise UsageError("there is nothing to export: no saved trial is among those chosen")
        self.selected = np.arange(layout.size) if selection is None else run.select(selection)
        # Those whose spikes are exported, in the selection's order.
        self.neurons: Indices = self.selected[np.isin(self.selected, layout.recorded)]
        present = {trial.phase for trial in self.trials}
        # A trial without recorded spikes must not pass for one in which no neuron fired.
        self.has_spikes = np.array([layout.has_spikes(trial.phase) for trial in self.trials])
        if not self.has_spikes.any():
            self.neurons = self.neurons[:0]
        self._columns: dict[int, Indices] = {}  # by the signal's position in the layout
        for k, signal in enumerate(layout.signals):
            columns = np.flatnonzero(np.isin(layout.neurons_of(signal), self.selected))
            if len(columns) and any(map(signal.covers, present)):
                self._columns[k] = columns

    @cached_property
    def signals(self) -> list[tuple[SavedSignal, Indices]]:
        """Each with the indices of its exported neurons, within their population."""
        return [(s := self.layout.signals[k], s.indices[columns]) for k, columns in self._columns.items()]

    @cached_property
    def borders(self) -> Indices:
        """(trials, 2): the steps at which each starts and stops."""
        return np.array([(trial.start, trial.stop) for trial in self.trials])

    def labels(self, neurons: Indices) -> Labels:
        places = list(self.layout.places(neurons))
        return Labels([p[0] for p in places], [p[1] for p in places], [p[2] for p in places])

    def owners(self, stamps: Indices) -> Indices:
        """The position among `trials` of the one that owns each stamp."""
        return np.searchsorted(self.borders[:, 1], stamps)

    def batches(self, *, signals: bool = False) -> Iterator[Batch]:
        """With neurons as positions along `neurons`, and samples in the order of `signals`."""
        positions = np.full(self.layout.size, -1)
        positions[self.neurons] = np.arange(len(self.neurons))
        for batch in batches(self.run, self.trials, signals=signals):
            neurons = positions[batch.neurons]
            samples = tuple(
                Samples(batch.signals[k].stamps, batch.signals[k].values[:, columns])
                for k, columns in (self._columns.items() if signals else ())
            )
            yield Batch(neurons[neurons >= 0], batch.stamps[neurons >= 0], samples)

    def require(self, *, spikes: bool = False, signals: bool = False) -> None:
        """At least one of these must be there."""
        if not (spikes and len(self.neurons)) and not (signals and self.signals):
            kinds = ["spikes"] * spikes + ["signals"] * signals
            whose = "" if self.selection is None else " of the selected neurons"
            raise UsageError(
                f"there is nothing to export: these trials hold no recorded {' or '.join(kinds)}{whose}; "
                f"a run saves those listed under {' and '.join(f'record.{kind}' for kind in kinds)}"
            )
