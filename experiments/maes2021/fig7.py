"""Fig 7: a perturbation ends the serial replay, but costs the hierarchical one only a motif."""

import numpy as np

from nestspec.reproduction import Findings, Runs
from nestspec.reproduction.plots import panels
from nestspec.results import Run

from . import drawing
from .replays import bursts

CUT = (300, 550)  # ms, as in the specs
_B_ONSETS = (620, 900)  # ms: B is taught at 690 ms, and the slow clock may run early or late


def analyse(runs: Runs) -> Findings:
    hierarchical, serial = runs.of("perturb"), runs.of("serial_perturb")
    figure, axes = panels(["AB", "CD"], 9, 4.8, sharex=True, height_ratios=[3, 2])
    drawing.raster(axes["A"], serial[0], drawing.SERIAL, "cut")
    drawing.shade(axes["A"], *CUT, 1000 / 6000, 2000 / 6000)
    axes["A"].set_title("Serial model: clock")
    drawing.raster(axes["B"], hierarchical[0], drawing.FAST, "cut_fast")
    drawing.shade(axes["B"], *CUT, 0, 1000 / 2500)
    axes["B"].set_title("Hierarchical model: fast clock")
    for panel, run, phase in (("C", serial[0], "cut"), ("D", hierarchical[0], "cut_fast")):
        drawing.raster(axes[panel], run, drawing.readouts(), phase)
        axes[panel].set(title="Read-outs", xlabel="Time (ms)")
    values = {
        "hierarchical": [_plays_b(run, "cut_fast") for run in hierarchical],
        "serial": [_plays_b(run, "cut") for run in serial],
        "control": [_plays_b(run, "replayed") for run in serial],
    }
    return Findings(values, figure)


def _plays_b(run: Run, measure: str) -> float:
    earliest, latest = _B_ONSETS
    trials = bursts(run, measure)
    return float(np.mean([any(m == "B" and earliest <= t <= latest for m, t in trial) for trial in trials]))
