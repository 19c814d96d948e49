"""The network after stimulation with long gaps."""

import numpy as np

from nestspec.analysis import blocks
from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

from . import drawing

_BIN = 50.0  # ms
_ACTIVE = 0.5  # spikes for each of a cluster's neurons in one bin


def analyse(runs: Runs) -> Findings:
    (run,) = runs.of("switching")
    figure, axes = panels(["AB", "CC"], width=8, height=6)
    drawing.recurrent_weights(axes["A"], run)
    leading = drawing.eigenvalues(axes["B"], run)[:10]
    drawing.raster(axes["C"], run, "watch", 3000, "Spontaneous activity")

    means = blocks.means(run, "E_to_E")
    ahead = [np.trace(np.roll(means, -k, axis=0)) for k in range(len(means))]
    spikes, size = run.spikes("E", "watch", 0), len(run.select("E.group[0]"))
    cells, counts = np.unique([spikes.neurons // size, spikes.times // _BIN], axis=1, return_counts=True)
    rates = "tenfold learning rates" if runs.quick else "the paper's learning rates"
    values = {
        "clusters": Estimate(ahead[0] / np.mean(ahead[1:]), note=rates),
        "no_chain": ahead[1] / ahead[-1],
        "real": np.max(np.abs(leading.imag) / leading.real),
        "switching": len(np.unique(cells[0, counts >= _ACTIVE * size])) / len(means),
        "random": run.outcomes["period"].details["order"],
    }
    return Findings(values, figure)
