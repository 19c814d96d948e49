"""The mean coefficient of variation of interspike intervals."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated

import numpy as np

from nestspec.analysis import Measure, Neurons, Reading, Whole, key
from nestspec.plan.types import Indices
from nestspec.results import Run
from nestspec.results.network_summary import NetworkSummary
from nestspec.results.trials import SavedTrial


class Cv(Measure):
    """The coefficient of variation of each neuron's interspike intervals, averaged over the neurons."""

    kind = "cv"
    least = 0

    of: Neurons = key("The neurons.", ...)
    min_intervals: Annotated[int, Whole(2)] = key("A neuron with fewer intervals than this is left out.", 5)

    def compute(self, run: Run) -> Reading:
        trials = run.trials(self.phase)
        totals = np.zeros((3, len(self.of)))
        for neurons, intervals in _intervals(run, self.of, trials):
            totals += [
                np.bincount(neurons, intervals.astype(float) ** power, len(self.of)) for power in range(3)
            ]
        counts, sums, squares = totals[:, (totals[0] >= self.min_intervals) & (totals[1] > 0)]
        details = {
            "neurons": len(counts),
            "left_out": len(self.of) - len(counts),
            "intervals": int(counts.sum()),
        }
        if not len(counts):
            return Reading(
                math.nan, f"no value: no neuron has {self.min_intervals} intervals", details=details
            )
        means = sums / counts
        variances = np.maximum(squares - sums * means, 0) / (counts - 1)
        cv = float(np.mean(np.sqrt(variances) / means))
        few = f"left out: {details['left_out']:,} of {len(self.of):,} neurons"
        few += f", with under {self.min_intervals} intervals"
        return Reading(cv, f"{cv:.3g}", [few] if details["left_out"] else [], details)


def _intervals(run: Run, of: Indices, trials: Sequence[SavedTrial]) -> Iterator[tuple[Indices, Indices]]:
    """Positions along `of`, and intervals in steps. None spans a reset, or a trial that is left out."""
    positions = run.places_among(of, "the measure")
    summary = NetworkSummary.load(run.directory) or NetworkSummary()
    running_on = {phase.name for phase in summary.phases if not phase.reset}
    latest = np.full(len(of), -1)  # each neuron's last stamp
    index = -1
    for fragment in run.fragments(trials):
        trial = fragment.trial
        if trial.index != index and not (trial.index == index + 1 and trial.phase in running_on):
            latest[:] = -1
        index = trial.index
        neurons = positions[fragment.neurons]
        order = np.flatnonzero(neurons >= 0)
        order = order[np.argsort(neurons[order], kind="stable")]
        neurons, stamps = neurons[order], fragment.stamps[order]
        is_first, is_last = np.diff(neurons, prepend=-1) != 0, np.diff(neurons, append=-1) != 0
        before = np.where(is_first, latest[neurons], np.roll(stamps, 1))
        latest[neurons[is_last]] = stamps[is_last]
        yield neurons[before >= 0], (stamps - before)[before >= 0]
