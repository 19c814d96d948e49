"""Fig 2: which patterns are fixed points of the fast units, for the slow state of each moment of a recall."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nestspec import Run
from nestspec.analysis.words import winners
from nestspec.plan.parts import Floats, Indices
from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

from .common import THRESHOLD, draw_overlaps, example, overlaps

LABELS = ("ξ₁", "ξ₂", "ξ₃")
BEFORE = 50  # time units before a transition
AT_REST = 0.01  # the most that an overlap may change between the last two samples


@dataclass(frozen=True)
class Scan:
    times: Floats  # at which the slow units were clamped
    stable: NDArray[np.bool_]  # (times, patterns): whether the fast units stay near a pattern
    basins: Floats  # (times, patterns): the share of random starts that come to rest there
    order: Indices  # of the patterns in the undisturbed recall
    onsets: Floats


def resting(run: Run, phase: str, count: int) -> NDArray[np.bool_]:
    """(times, trials at each, patterns): whether a trial ends at rest near a pattern."""
    targets = run.vector("targets")
    ends = (
        np.array([trace.values[-2:] for trace in run.traces("fast.x", phase)]) @ targets.T / targets.shape[1]
    )
    near: NDArray[np.bool_] = (ends[:, 1] > THRESHOLD) & (np.abs(ends[:, 1] - ends[:, 0]) < AT_REST)
    return near.reshape(count, -1, len(targets))


def scan(run: Run) -> Scan:
    times, values = overlaps(run, "scan.drift")
    count = len(run.trials("scan.drift"))
    order, samples = winners(values, THRESHOLD)
    stable = resting(run, "scan.from_targets", count).diagonal(axis1=1, axis2=2)
    basins = resting(run, "scan.from_anywhere", count).mean(axis=1)
    return Scan(times.reshape(count, -1)[:, -1], stable, basins, order, times[samples])


def analyse(runs: Runs) -> Findings:
    coexist: list[bool] = []
    lost: list[bool] = []
    dwells: list[float] = []
    for found in map(scan, runs.of("scanned")):
        dwells += np.diff(found.onsets[1:]).tolist()
        for old, new, onset in zip(found.order, found.order[1:], found.onsets[1:], strict=False):
            if onset > BEFORE:
                before = (found.times < onset) & (found.times >= onset - BEFORE)
                coexist.append(bool(np.any(found.stable[before, old] & found.stable[before, new])))
                lost.append(not found.stable[np.argmax(found.times >= onset), old])

    shown = example(runs.of("scanned"))
    found = scan(shown)
    figure, axes = panels(["A", "B", "C"], width=9, height=6.5, sharex=True)
    draw_overlaps(axes["A"], *overlaps(shown, "scan.drift"), LABELS, "A  The fast units during recall")
    draw_overlaps(axes["B"], *overlaps(shown, "scan.drift", of="slow.y"), LABELS, "B  The slow units")
    for k in range(len(LABELS)):
        stable = found.stable[:, k]
        axes["C"].scatter(found.times[stable], np.full(stable.sum(), k), 8 + 50 * found.basins[stable, k])
    for onset in found.onsets[1:]:
        axes["C"].axvline(onset, color="0.6", linewidth=0.7, zorder=0)
    title = (
        "C  Stable patterns with the slow units clamped (size: share of random starts; lines: transitions)"
    )
    axes["C"].set(title=title, xlabel="time", yticks=range(3), yticklabels=LABELS, ylim=(-0.6, 2.6))
    for name in "AB":
        axes[name].set_xlabel("")
    seeds = len(runs.of("scanned"))
    values = {
        "coexist": Estimate(coexist, "over all transitions", seeds),
        "lost": Estimate(lost, "over all transitions", seeds),
        "dwell": Estimate(np.median(dwells), seeds=seeds),
    }
    return Findings(values, figure)
