"""A memory that facilitation holds while its neurons are nearly silent."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from nestspec import Run
from nestspec.reproduction import Findings, Runs
from nestspec.reproduction.plots import panels

MEMORIES, GROUPS = 5, 10
WINDOW = 20.0  # ms, the width of a population spike
SHOWN = 80  # neurons of each of two memories


def group_size(run: Run) -> int:
    return len(run.select("exc")) // GROUPS


def span(run: Run, phase: str) -> NDArray[np.float64]:
    (trial,) = run.trials(phase)
    return run.layout.times(np.array([trial.start, trial.stop]))


def rate(run: Run, phase: str) -> float:
    """Of the cued memory, in Hz, over the second half of a phase."""
    length, size = float(np.ptp(span(run, phase))), group_size(run)
    return 2000 * int(np.sum(run.spikes(f"exc[0:{size}]", phase).times > length / 2)) / (size * length)


def recalled(run: Run) -> list[float]:
    """By memory, the largest share of its neurons that fire within one window of the readout."""
    size = group_size(run)
    spikes = run.spikes(f"exc[0:{MEMORIES * size}]", "readout")
    starts = np.arange(0, np.ptp(span(run, "readout")), 2.0)
    firing = (np.unique(spikes.neurons[(spikes.times > t) & (spikes.times <= t + WINDOW)]) for t in starts)
    shares: list[float] = (
        np.max([np.bincount(each // size, minlength=MEMORIES) for each in firing], axis=0) / size
    ).tolist()
    return shares


def draw(axes: Axes, run: Run) -> None:
    size = group_size(run)
    shown = min(SHOWN, size)
    for k, colour in enumerate(("black", "tab:green")):
        spikes = run.spikes(f"exc[{k * size}:{k * size + shown}]")
        axes.plot(
            spikes.run_times / 1000, (k + spikes.neurons / shown) / 2, ".", color=colour, markersize=1.5
        )
    for name, colour in (("use", "tab:blue"), ("resources", "tab:red")):
        traces = run.synapse_traces("from_0", name)
        axes.plot(traces.times / 1000, traces.values.mean(axis=1), color=colour, label=name)
    for phase in ("cue", "readout"):
        axes.axvspan(*span(run, phase) / 1000, color="0.9")
    axes.set(xlim=(span(run, "rest")[0] / 1000, run.duration / 1000), ylim=(0, 1))


def analyse(runs: Runs) -> Findings:
    intact, control, paper = (runs.of("memory", case=case)[0] for case in ("quiet", "brief", "paper"))
    figure, axes = panels(["A", "B", "C"], width=9, height=7, sharex=True)
    for panel, run in zip(axes.values(), (intact, control, paper), strict=True):
        draw(panel, run)
    axes["A"].set(title="A  The cued memory (black) and another (green), with the cued one's synapses")
    axes["A"].legend(loc="center left", frameon=True)
    axes["B"].set(title="B  With brief facilitation")
    axes["C"].set(title="C  At a background of 23.1 mV", xlabel="time (s)")
    cued, other = (intact.synapse_traces(name, "use") for name in ("from_0", "from_1"))
    before_readout = np.searchsorted(cued.times, span(intact, "readout")[0])
    shares = recalled(intact)
    values = {
        "silent_at_paper": rate(paper, "delay"),
        "silent": rate(intact, "delay"),
        "facilitated": float(cued.values[before_readout].mean() - other.values[before_readout].mean()),
        "recalled": shares[0],
        "others": max(shares[1:]),
        "forgotten": recalled(control)[0],
    }
    return Findings(values, figure)
