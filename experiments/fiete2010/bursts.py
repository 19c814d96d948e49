"""What the figures of bursting neurons share: whether playback lasts, and how it is drawn."""

import numpy as np
from matplotlib.axes import Axes

from nestspec import Run
from nestspec.plan.parts import Floats

LAST = 10  # ms; activity has lasted if a burst begins so near to a trial's end
PEAK = -40  # mV; the model has no spike shape, so spikes are drawn as lines up to here


def lasting(run: Run, measure: str = "in_order") -> list[bool]:
    """For each trial of a `playback` measure."""
    trial = run.trials("playback")[0]
    end = run.layout.time(trial.stop - trial.start)
    return [onset > end - LAST for onset in run.outcomes[measure].details["lasted"]]


def link_counts(runs: list[Run]) -> str:
    counts = np.bincount([run.outcomes["permutation"].details["links"] for run in runs])
    return "links: " + ", ".join(f"{links} in {counts[links]}" for links in np.flatnonzero(counts)[::-1])


def potentials(run: Run, phase: str, trial: int) -> tuple[Floats, Floats]:
    """The samples' times, and the potentials by sample and neuron."""
    (signal,) = run.neo(phase, trial).segments[0].analogsignals
    return signal.times.magnitude, signal.magnitude


def draw_potentials(axes: Axes, run: Run, phase: str, trial: int, neurons: list[int], title: str) -> None:
    times, values = potentials(run, phase, trial)
    spikes = run.spikes("cells", phase, trial)
    for neuron, colour in zip(neurons, ("k", "C3"), strict=False):
        axes.plot(times, values[:, neuron], color=colour, lw=1)
        own = spikes.times[spikes.neurons == neuron]
        axes.vlines(own, np.interp(own, times, values[:, neuron]), PEAK, color=colour, lw=0.6)
    axes.set(title=title, xlabel="Time (ms)", ylabel="Potential (mV)")
