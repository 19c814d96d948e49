"""Additive STDP makes a neuron's inputs compete, and drives their weights to the bounds."""

import numpy as np
from numpy.typing import NDArray

from nestspec import Run
from nestspec.reproduction import Findings, Runs
from nestspec.reproduction.plots import panels

EDGES = np.linspace(0, 0.1, 6)  # nS
IN_PYNEST = np.array([302, 167, 133, 148, 250])  # weights in each bin


def histogram(run: Run, initial: bool = False) -> NDArray[np.int64]:
    return np.histogram(run.connections("learned", initial=initial).weight, EDGES)[0]


def analyse(runs: Runs) -> Findings:
    learned, frozen = runs.of("song2000"), runs.of("song2000_frozen")
    figure, axes = panels(["AB"], width=9, height=3.2, width_ratios=[3, 2])
    traces = learned[0].synapse_traces("learned", "w")
    axes["A"].plot(traces.times / 1000, traces.values[:, ::4], linewidth=0.7)
    axes["A"].set(title="A  Some of the weights", xlabel="time (s)", ylabel="weight (nS)")
    axes["B"].stairs(histogram(learned[0]), EDGES, fill=True, alpha=0.5, label="after learning")
    axes["B"].stairs(histogram(learned[0], initial=True), EDGES, color="0.4", label="before")
    axes["B"].plot((EDGES[1:] + EDGES[:-1]) / 2, IN_PYNEST, "ko", markersize=4, label="PyNEST")
    axes["B"].set(title="B  All weights", xlabel="weight (nS)", ylabel="synapses")
    axes["B"].legend(loc="upper center")
    values = {
        "weight": [run.connections("learned").weight.mean() for run in learned],
        "bins": [np.abs(histogram(run) - IN_PYNEST).max() for run in learned],
        "frozen": [np.abs(histogram(run) - IN_PYNEST).max() for run in frozen],
    }
    return Findings(values, figure)
