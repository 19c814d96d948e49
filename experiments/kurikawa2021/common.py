"""Overlaps, rates of success, and how they are drawn."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.stats import binomtest

from nestspec import Run
from nestspec.plan.parts import Floats

THRESHOLD = 0.7  # the overlap above which a pattern counts as recalled


def overlaps(run: Run, phase: str, trials: Any = None, of: str = "fast.x") -> tuple[Floats, Floats]:
    """Times from the start of the first of these trials, laid end to end, and (samples, patterns)."""
    times, values, elapsed = [], [], 0.0
    for trace in run.traces(of, phase, trials):
        times.append(trace.times + elapsed)
        values.append(trace.values)
        elapsed += run.layout.time(trace.trial.stop - trace.trial.start)
    targets = run.vector("targets")
    return np.concatenate(times), np.concatenate(values) @ targets.T / targets.shape[1]


def successes(runs: Sequence[Run]) -> list[bool]:
    """Whether each network recalled all of its sequences."""
    return [all(value == 1 for value in run.measures.values()) for run in runs]


def example(runs: Sequence[Run]) -> Run:
    """The first seed that succeeds, or else the first."""
    return runs[int(np.argmax(successes(runs)))]


def draw_overlaps(axes: Axes, times: Floats, values: Floats, labels: Sequence[str], title: str) -> None:
    for column, label in zip(values.T, labels, strict=False):
        axes.plot(times, column, linewidth=1.1, label=label)
    axes.axhline(THRESHOLD, color="0.75", linewidth=0.6, zorder=0)
    axes.set(title=title, xlabel="time", ylabel="overlap", xlim=(0, times[-1]), ylim=(-0.45, 1.35))
    axes.set_yticks([0, 0.5, 1])
    axes.legend(ncols=8, loc="upper right", borderaxespad=0, handlelength=1, columnspacing=1)


def draw_rates(
    axes: Axes, x: Sequence[Any], outcomes: Sequence[Sequence[bool]], fmt: str = "o-", **style: Any
) -> None:
    """With 95 % Wilson intervals."""
    rates = np.array([np.mean(each) for each in outcomes])
    ends = np.array([binomtest(sum(each), len(each)).proportion_ci(method="wilson") for each in outcomes])
    axes.errorbar(x, rates, np.abs(ends.T - rates), fmt=fmt, capsize=2, elinewidth=0.7, **style)
    axes.set(ylabel="rate of success", ylim=(-0.05, 1.05))
