"""ABCBA: the weights that hold it, and its replay."""

import numpy as np

from nestspec.reproduction import Findings, Runs
from nestspec.reproduction.plots import panels

from . import drawing, laps


def analyse(runs: Runs) -> Findings:
    taught = runs.of("sequence")
    figure, axes = panels(["AB", "AC"], width=10, height=4, width_ratios=[2, 3], height_ratios=[2, 1])
    drawing.readout_weights(axes["A"], taught[0])
    drawing.raster(axes["B"], taught[0], "replay", 2000, "The clock")
    drawing.readout_spikes(axes["C"], taught[0], "replay", 2000, "The read-out neurons")
    values = {
        "replayed": [laps.spelled(run, "replay", "ABCBA") for run in taught],
        "spikes": [np.mean([len(lap) for lap in laps.letters(run, "replay")]) / 5 for run in taught],
        "control": [laps.spelled(run, "replay", "ABCBA") for run in runs.of("unsupervised")],
    }
    return Findings(values, figure)
