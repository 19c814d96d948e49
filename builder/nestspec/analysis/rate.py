"""The mean firing rate of some neurons, silent ones included."""

import numpy as np

from nestspec.analysis.reading import Reading, without_trials
from nestspec.plan.parts import Indices
from nestspec.results import Run


def measure(run: Run, of: Indices, phase: str | None) -> Reading:
    positions = run.positions(of, "the measure")
    trials = run.trials(phase)
    if not trials:
        return without_trials(phase, "Hz")
    count = sum(int(np.count_nonzero(positions[part.neurons] >= 0)) for part in run.fragments(trials))
    duration = run.layout.time(sum(trial.stop - trial.start for trial in trials))
    rate = 1000 * count / (len(of) * duration)
    summary = f"{rate:.4g} Hz" if count else "0 Hz (no spikes)"
    return Reading(rate, "Hz", summary, details={"spikes": count, "neurons": len(of), "duration": duration})
