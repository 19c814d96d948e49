"""The figure that both drives share: spikes, and each population's rate and CV beside its reference."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nestspec import Run
from nestspec.reproduction.plots import panels

POPULATIONS = ("L23E", "L23I", "L4E", "L4I", "L5E", "L5I", "L6E", "L6I")
RATES = (0.903, 2.965, 4.414, 5.876, 7.569, 8.633, 1.105, 7.829)  # Hz, of the reference implementation
COLOURS = ("tab:red", "tab:blue") * 4  # excitatory and inhibitory, as in the reports
TOLERANCE = 0.1
SHOWN_NEURONS, SHOWN_TIME = 2000, 400  # the latter in ms


def raster(axes: Axes, run: Run) -> None:
    share, top, middles = min(1, SHOWN_NEURONS / run.layout.size), 0, []
    for name, colour in zip(POPULATIONS, COLOURS, strict=True):
        count = max(1, round(share * len(run.select(name))))
        spikes = run.spikes(f"{name}[0:{count}]", phase="observe")
        early = spikes.times <= SHOWN_TIME
        axes.plot(spikes.times[early], top + spikes.neurons[early], ".", color=colour, markersize=1.5)
        middles.append(top + count / 2)
        top += count
    axes.set_yticks(middles, POPULATIONS)
    axes.set(xlim=(0, SHOWN_TIME), ylim=(top, -1), xlabel="time after the transient (ms)")
    axes.set_title(f"A  Spikes of {share:.1%} of the neurons")


def bars(axes: Axes, run: Run, measure: str, references: Sequence[float]) -> None:
    axes.barh(
        POPULATIONS, [run.measures[f"{measure}_{name}"] for name in POPULATIONS], color=COLOURS, alpha=0.6
    )
    margins, label = TOLERANCE * np.array(references), f"reference ± {TOLERANCE:.0%}"
    axes.errorbar(references, POPULATIONS, xerr=margins, fmt="k.", capsize=3, label=label)
    axes.invert_yaxis()


def activity(run: Run, cvs: Sequence[float]) -> Figure:
    figure, axes = panels(["AB", "AC"], width=9, height=5.5, width_ratios=[3, 2])
    raster(axes["A"], run)
    bars(axes["B"], run, "rate", RATES)
    axes["B"].set(title="B  Rates", xlabel="mean rate (Hz)")
    axes["B"].legend(loc="upper right")
    bars(axes["C"], run, "cv", cvs)
    axes["C"].set(title="C  Irregularity", xlabel="mean CV of the interspike intervals")
    return figure
