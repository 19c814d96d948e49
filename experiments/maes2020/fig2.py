"""The course of learning, the weights and their spectrum, and the clock that results."""

import numpy as np
from matplotlib.axes import Axes

from nestspec.analysis import blocks
from nestspec.plan.parts import Floats
from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels
from nestspec.results import Run

from . import drawing, laps

_TURN = 30.0  # ms on either side of a cluster's activation in which its spikes count


def analyse(runs: Runs) -> Findings:
    (clock,), (untrained,), (trained,) = (runs.of(name) for name in ("clock", "untrained", "trained"))
    figure, axes = panels(["ABC", "DEE"], width=10, height=6)
    _course(axes["A"], clock)
    drawing.recurrent_weights(axes["B"], trained)
    leading = drawing.eigenvalues(axes["C"], trained)[:10]
    drawing.raster(axes["D"], untrained, "watch", 500, "Before learning")
    drawing.raster(axes["E"], trained, "watch", 1500, "After learning")

    within, forward, *others = _by_offset(trained)
    rates = "tenfold learning rates" if runs.quick else "the paper's learning rates"
    values = {
        "control": untrained.outcomes["period"].details["order"],
        "order": Estimate(trained.outcomes["period"].details["order"], note=rates),
        "active": _time_active(trained),
        "structure": np.mean((within > forward) & (forward > 2 * np.max(others, axis=0))),
        "pairs": np.mean(np.abs(leading.imag) > 0.02 * leading.real),
    }
    return Findings(values, figure)


def _by_offset(run: Run, phase: str | None = None) -> Floats:
    """The mean weight from each cluster (columns) onto the one that is 0, 1, 2 … ahead (rows)."""
    means = blocks.means(run, "E_to_E", phase)
    return np.array([np.diagonal(np.roll(means, -ahead, axis=0)) for ahead in range(len(means))])


def _course(axes: Axes, clock: Run) -> None:
    trials = clock.trials()
    minutes = [clock.layout.time(trial.stop) / 60_000 for trial in trials]
    means = np.array([_by_offset(clock, trial.phase).mean(axis=1) for trial in trials])
    lines = {"within": means[:, 0], "forward": means[:, 1], "backward": means[:, -1]}
    for label, line in (lines | {"others": means[:, 2:-1].mean(axis=1)}).items():
        axes.plot(minutes, line, "o-", ms=3, label=label)
    axes.axvspan(0, clock.layout.time(clock.trials("stimulated")[-1].stop) / 60_000, color="0.93", zorder=0)
    axes.set(title="Learning (grey: stimulated)", xlabel="Time (min)", ylabel="Mean weight (pF)")
    axes.legend(loc="center right", bbox_to_anchor=(1, 0.6))


def _time_active(run: Run) -> float:
    found, spikes = laps.turns(run, "watch"), run.spikes("E", "watch", 0)
    cluster = spikes.neurons // len(run.select("E.group[0]"))
    spans = [
        np.ptp(np.percentile(spikes.times[(cluster == k) & (np.abs(spikes.times - centre) < _TURN)], [5, 95]))
        for k, centre in zip(found.groups, found.centres, strict=True)
    ]
    return float(np.mean(spans))
