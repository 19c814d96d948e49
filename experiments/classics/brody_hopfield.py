"""How strongly the spikes of unconnected neurons keep to one phase of a common oscillation."""

import numpy as np
from numpy.typing import NDArray

from nestspec import Run
from nestspec.reproduction import Findings, Runs
from nestspec.reproduction.plots import panels

FREQUENCY = 35.0  # Hz
SCANNED = np.arange(10, 100, 0.25)


def vector_strength(run: Run, frequencies: NDArray[np.float64]) -> NDArray[np.float64]:
    """At each frequency: 1 if all spikes have one phase, and near 0 if they have any."""
    times, counts = np.unique(run.spikes("cells").times / 1000, return_counts=True)
    return np.asarray(np.abs(np.exp(2j * np.pi * np.outer(frequencies, times)) @ counts) / counts.sum())


def locking(run: Run) -> float:
    return float(vector_strength(run, np.array([FREQUENCY]))[0])


def analyse(runs: Runs) -> Findings:
    driven = runs.of("brody_hopfield")
    (flat,), (quiet,) = (runs.of("brody_hopfield_control", without=name) for name in ("wave", "noise"))
    values = {
        "locking": [locking(run) for run in driven],
        "peak": [float(SCANNED[vector_strength(run, SCANNED).argmax()]) for run in driven],
        "control_wave": [locking(flat)],
        "control_noise": [locking(quiet)],
    }

    figure, axes = panels(["AAB"], width=11, height=3.6)
    spikes = driven[0].spikes("cells")
    axes["A"].plot(spikes.times, spikes.neurons, ".", color="0.15", markersize=1, rasterized=True)
    axes["A"].set(title="A  Spikes", xlabel="time (ms)", ylabel="neuron, by its bias")
    for run, label in (
        (driven[0], "as given"),
        (flat, "control: no oscillation"),
        (quiet, "control: no noise"),
    ):
        axes["B"].plot(SCANNED, vector_strength(run, SCANNED), linewidth=1, label=label)
    axes["B"].set(title="B  Locking", xlabel="frequency (Hz)", ylabel="vector strength")
    axes["B"].legend()
    return Findings(values, figure)
