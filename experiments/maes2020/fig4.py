"""ABCBA and DEDED on one clock."""

from nestspec.reproduction import Findings, Runs
from nestspec.reproduction.plots import panels

from . import drawing, laps

_WORDS = {"first": "ABCBA", "second": "DEDED"}


def analyse(runs: Runs) -> Findings:
    taught = runs.of("parallel")
    figure, axes = panels(["AB", "AC"], width=10, height=3.6, width_ratios=[2, 3])
    drawing.readout_weights(axes["A"], taught[0])
    drawing.readout_spikes(axes["B"], taught[0], "replay.first", 2000, "D and E inhibited")
    drawing.readout_spikes(axes["C"], taught[0], "replay.second", 2000, "A, B and C inhibited")
    values = {
        name: [laps.spelled(run, f"replay.{name}", word) for run in taught] for name, word in _WORDS.items()
    }
    return Findings(values, figure)
