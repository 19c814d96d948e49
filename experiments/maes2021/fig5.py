"""Fig 5: the hierarchical model plays its motifs more evenly, and times them less well."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy.signal import fftconvolve

from nestspec.analysis.groups import Groups, rates
from nestspec.plan.parts import Floats, Indices
from nestspec.reproduction import Findings, Runs
from nestspec.reproduction.plots import panels
from nestspec.results import Run

from . import drawing
from .fig4 import RUNS
from .replays import SMOOTHING, group_rates, target

_MOTIF = 200  # ms
# The published code times each motif's start and end by a cluster's peak: (cluster, window in ms, ms to add).
_MARKS = {
    "hierarchical": [
        [(0, (0, 100), 0), (14, (0, 300), 40)],
        [(0, (300, 500), 0), (14, (400, 700), 40)],
        [(0, (600, 900), 0), (14, (700, 1100), 40)],
    ],
    "serial": [
        [(0, (0, 100), 0), (10, (0, 1000), 0)],
        [(16, (0, 900), 0), (27, (0, 1000), 0)],
        [(33, (0, 900), 0), (44, (0, 1100), 0)],
    ],
}
_CLOCKS = {"hierarchical": "fast.E", "serial": "clock.E"}


@dataclass(frozen=True)
class Replays:
    variation: float  # of the two gaps between motifs, over trials
    likeness: float  # the peak cross-correlation of motif 1 with 2 and 3, over its autocorrelation
    errors: Floats  # of each motif, unwarped


def analyse(runs: Runs) -> Findings:
    steps = runs.values("thrice", "step")
    found = {
        model: [[_replays(run, model) for run in runs.of(name, step=step)] for step in steps]
        for model, name in RUNS.items()
    }
    # (targets, seeds) by model
    variation = {model: np.array([[r.variation for r in row] for row in found[model]]) for model in RUNS}
    likeness = {model: np.array([[r.likeness for r in row] for row in found[model]]) for model in RUNS}
    # (motifs, seeds) by model
    errors = {model: np.array([r.errors for r in found[model][steps.index("25 ms")]]).T for model in RUNS}

    figure, axes = panels(["AB", "CD"], 8.5, 6)
    _compare(axes["A"], variation, steps)
    axes["A"].set(title="Between motifs", xlabel="Target's steps", ylabel="CV of the gaps", ylim=(0, None))
    axes["A"].legend()
    _compare(axes["B"], likeness, steps)
    axes["B"].set(title="Within motifs", xlabel="Target's steps", ylabel="Correlation with the first motif")
    _compare(axes["C"], errors, ["1", "2", "3"])
    axes["C"].set(title="Along the sequence (25 ms steps)", xlabel="Motif", ylabel="Error, unwarped")

    values: dict[str, ArrayLike] = {
        "gaps": (variation["hierarchical"] / variation["serial"]).min(axis=0),
        "likeness": (likeness["hierarchical"] - likeness["serial"]).min(axis=0),
        "serial_slope": np.polyfit([1, 2, 3], errors["serial"], 1)[0],
        "slope": np.polyfit([1, 2, 3], errors["hierarchical"], 1)[0],
    }
    clocks = {
        "slow": (runs.of("clocks", clock="slow"), drawing.MODELS["hierarchical"]),
        "serial": (runs.of("serial_clock"), drawing.MODELS["serial"]),
        "fast": (runs.of("clocks", clock="fast"), "#56b4e9"),
    }
    for clock, (seeds, colour) in clocks.items():
        spreads = np.array([run.outcomes["period"].details["spread"] for run in seeds], float)
        values[f"{clock}_spread"] = spreads.max(axis=1)
        lines = axes["D"].plot(np.arange(spreads.shape[1]) + 1, spreads.T, color=colour)
        lines[0].set_label(clock)
    axes["D"].set(title="The clocks alone", xlabel="Cluster", ylabel="SD of its time (ms)", ylim=(0, None))
    axes["D"].legend()
    return Findings(values, figure)


def _replays(run: Run, model: str) -> Replays:
    neurons = run.select("A.E")
    rows = np.full(run.layout.size, -1)
    rows[neurons] = np.arange(len(neurons))
    singly = Groups(list(map(str, neurons)), rows, np.ones_like(neurons))
    wanted = np.repeat(target(run, "error", _MOTIF), len(neurons) // 3, axis=0)
    gaps, likeness, errors = [], [], []
    clocks = group_rates(run, _CLOCKS[model], "trained")
    for clock, rate in zip(clocks, rates(run, singly, run.trials("trained"), SMOOTHING), strict=True):
        trains = rate * SMOOTHING * math.sqrt(2 * math.pi) / 1000  # one spike peaks at 1
        times = _motif_times(clock, model)
        gaps.append(times[1:, 0] - times[:-1, 1])
        first, *later = motifs = [trains[:, start : start + _MOTIF] for start in times[:, 0]]
        peaks = [fftconvolve(first, motif[:, ::-1], axes=1).sum(axis=0).max() for motif in later]
        likeness.append(np.mean(peaks) / np.sum(first**2))
        errors.append([np.sqrt(np.mean((motif - wanted) ** 2)) for motif in motifs])
    variation = np.mean(np.std(gaps, axis=0, ddof=1) / np.mean(gaps, axis=0))
    return Replays(float(variation), float(np.mean(likeness)), np.mean(errors, axis=0))


def _motif_times(clock: Floats, model: str) -> Indices:
    """(motifs, start and end) in ms."""
    return np.array(
        [
            [start + clock[cluster, start:stop].argmax() + later for cluster, (start, stop), later in marks]
            for marks in _MARKS[model]
        ]
    )


def _compare(axes: Axes, values: dict[str, Floats], labels: list[str]) -> None:
    """A dot for each seed, and a line through their means."""
    for model, rows in values.items():
        axes.plot(rows, "o", ms=5, mew=0, color=drawing.MODELS[model])
        axes.plot(rows.mean(axis=1), color=drawing.MODELS[model], label=model)
    axes.set_xticks(range(len(labels)), labels)
    axes.margins(x=0.15)
