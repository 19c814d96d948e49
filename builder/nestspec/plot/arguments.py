"""The arguments that all plots share."""

import os
from collections.abc import Callable, Sequence
from numbers import Integral

import numpy as np
from matplotlib.axes import Axes

from nestspec.errors import UsageError
from nestspec.plan.types import Indices
from nestspec.results import Run, SavedTrial, open_run
from nestspec.results.run import Selection
from nestspec.results.trials import Choice

Source = Run | str | os.PathLike[str]


def opened(run: Source) -> Run:
    if not isinstance(run, str | os.PathLike):
        raise UsageError(f"expected a run or its directory, got {type(run).__name__}")
    return run if isinstance(run, Run) else open_run(run)


def axes_for(ax: Axes | None, width: float = 7, height: float = 3.2) -> Axes:
    """Comes after all checks, so that a mistake leaves no empty figure behind. Sizes are in inches."""
    if ax is None:
        from matplotlib import pyplot  # it chooses a backend, which those who bring their axes do not want

        return pyplot.figure(figsize=(width, height), layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise UsageError(f"ax must be one of Matplotlib's axes, got {type(ax).__name__}")
    return ax


def spiking(run: Run, selection: Selection | None) -> Indices:
    """The ascending numbers of neurons whose spikes are recorded."""
    if selection is None:
        if not len(run.layout.recorded):
            raise UsageError("the run recorded no spikes; a run saves those listed under record.spikes")
        return run.layout.recorded
    neurons = run.select(selection)
    run.places_among(neurons, str(selection))
    return np.sort(neurons)


def trials_with(
    run: Run, phase: str | None, trials: Choice, what: str, has: Callable[[str], bool]
) -> Sequence[SavedTrial]:
    """Those of the chosen trials whose phase `has` what is to be drawn; at least one."""
    found = [trial for trial in run.trials(phase, trials) if has(trial.phase)]
    if not found:
        where = "the chosen trials" if trials is not None else f'phase "{phase}"' if phase else "the run"
        raise UsageError(f"no {what} were recorded in {where}")
    return found


def one_trial(
    run: Run, phase: str | None, trial: int | None, what: str, has: Callable[[str], bool]
) -> SavedTrial:
    if not isinstance(trial, Integral | int | None):
        raise UsageError(f"this plot shows one trial; give its number, not {trial!r}")
    return trials_with(run, phase, trial, what, has)[-1]


def view_of(run: Run, trial: SavedTrial, window: Sequence[float] | None) -> range:
    """In steps from the trial's start."""
    return within(run, range(trial.stop - trial.start), window, "the trial")


def within(run: Run, steps: range, window: Sequence[float] | None, what: str) -> range:
    """Those of the steps of `what` that lie in a window, which is in ms."""
    if window is None:
        return steps
    try:
        start, stop = (round(in_ms(end) / run.layout.dt) for end in window)
    except (TypeError, ValueError, OverflowError):
        raise UsageError(
            f"window must be a start and an end in ms, such as (0, 100); got {window!r}"
        ) from None
    if not (view := range(max(start, steps.start), min(stop, steps.stop))):
        first, last = run.layout.time(steps.start), run.layout.time(steps.stop)
        raise UsageError(f"the window {window} holds nothing of {what}, from {first:g} to {last:g} ms")
    return view


def in_ms(time: float) -> float:
    """Of a number, or of a time from the package `quantities`."""
    return float(time.rescale("ms") if hasattr(time, "rescale") else time)
