"""The mean firing rate of some neurons, silent ones included."""

import numpy as np

from nestspec.analysis import Measure, Neurons, Reading, key
from nestspec.results import Run


class Rate(Measure):
    """The mean firing rate per neuron."""

    kind = "rate"
    unit = "Hz"
    least = 0

    of: Neurons = key("The neurons.", ...)

    def compute(self, run: Run) -> Reading:
        positions = run.places_among(self.of, "the measure")
        trials = run.trials(self.phase)
        count = sum(int(np.count_nonzero(positions[part.neurons] >= 0)) for part in run.fragments(trials))
        duration = run.layout.time(sum(trial.stop - trial.start for trial in trials))
        rate = 1000 * count / (len(self.of) * duration)
        summary = f"{rate:.4g} Hz" if count else "0 Hz (no spikes)"
        return Reading(
            rate, summary, details={"spikes": count, "neurons": len(self.of), "duration": duration}
        )
