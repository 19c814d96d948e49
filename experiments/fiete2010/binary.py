"""What the figures of binary neurons share: their activity, its period, and how both are drawn."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from nestspec import Run
from nestspec.plan.parts import Floats

Activity = NDArray[np.bool_]  # (steps, neurons)
LAST_STEPS = 5  # activity has lasted if there is any in so many of a trial's last steps


def mean(values: Sequence[float]) -> float:
    """NaN if there are none, as when no network has formed a chain."""
    return float(np.mean(values)) if len(values) else math.nan


def played(run: Run) -> list[Activity]:
    return [trace.values > 0.5 for trace in run.traces("hvc.x", "play")]


def lasting(runs: list[Run]) -> list[bool]:
    """For each trial that has any activity."""
    return [bool(x[-LAST_STEPS:].any()) for run in runs for x in played(run) if x.any()]


def cycle(x: Activity) -> Activity:
    """One period, if the second half of the activity repeats exactly and is not silent; else no steps.

    It begins a whole number of periods after the first step.
    """
    half = len(x) // 2
    for period in range(1, half // 2):
        if x[half:].any() and np.array_equal(x[half:], x[half - period : -period]):
            start = (len(x) // period - 1) * period
            return x[start : start + period]
    return x[:0]


def weights(run: Run, trial: int | None = None) -> Floats:
    return np.asarray(run.weights("recurrent", trial=trial).toarray())


def chain_order(run: Run, width: int = 1) -> list[int]:
    """The neurons along the chains, and then any others. Chains are of groups if `width` is above 1."""
    members = [member for chain in run.outcomes["longest"].details["chains"] for member in chain]
    members += sorted(set(range(len(weights(run)) // width)) - set(members))
    return [member * width + k for member in members for k in range(width)]


def draw_activity(axes: Axes, x: Activity, title: str, neurons: str = "Neuron") -> None:
    axes.imshow(x.T, aspect="auto", cmap="Greys", interpolation="nearest", vmin=0, vmax=1)
    axes.set(title=title, xlabel="Step", ylabel=neurons)


def draw_weights(axes: Axes, matrix: Floats, title: str, top: float | None = None) -> None:
    image = axes.imshow(matrix, cmap="Greys", interpolation="nearest", vmin=0, vmax=top)
    axes.set(title=title, xlabel="From", ylabel="To")
    axes.figure.colorbar(image, ax=axes, shrink=0.7)
