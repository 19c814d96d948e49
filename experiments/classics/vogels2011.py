"""Inhibitory plasticity brings a recurrent network to its target rate."""

import numpy as np

from nestspec.reproduction import Findings, Runs
from nestspec.reproduction.plots import panels

BIN = 100  # ms


def analyse(runs: Runs) -> Findings:
    figure, axes = panels(["AB"], width=9, height=3.2)
    labels = {"vogels2011": "target 5 Hz", "vogels2011_higher": "10 Hz", "vogels2011_frozen": "no learning"}
    for name, label in labels.items():
        run = runs.of(name)[0]
        counts, edges = np.histogram(run.spikes().run_times, np.arange(0, run.duration + 1, BIN))
        axes["A"].stairs(
            counts / len(run.layout.recorded) / BIN * 1000, edges / 1000, baseline=None, label=label
        )
    for target in (5, 10):
        axes["A"].axhline(target, color="0.6", linewidth=0.6, zorder=0)
    axes["A"].set(title="A  The excitatory neurons", xlabel="time (s)", ylabel="rate (Hz)", yscale="log")
    axes["A"].legend()
    traces = runs.of("vogels2011")[0].synapse_traces("learned")
    axes["B"].plot(traces.times / 1000, traces.values, color="C0", linewidth=0.5, alpha=0.4)
    axes["B"].set(title="B  Some inhibitory weights", xlabel="time (s)", ylabel="weight (nS)")
    return Findings({}, figure)
