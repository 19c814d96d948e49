"""Plots of spikes and signals."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Final

import numpy as np
from matplotlib.axes import Axes

from nestspec.diagnostics import unknown
from nestspec.errors import UsageError
from nestspec.plan.types import Indices
from nestspec.plot.arguments import (
    Source,
    axes_for,
    in_ms,
    one_trial,
    opened,
    spiking,
    trials_with,
    view_of,
    within,
)
from nestspec.report.parts import parts_of, population_colours
from nestspec.report.raster import draw_raster, draw_trials, number_rows, trial_title
from nestspec.report.rates import Counts, draw_steps, even_edges
from nestspec.report.signals import Envelope, draw_signal
from nestspec.report.space import Stretch, draw_map, mean_activity
from nestspec.report.style import COLOURS, time_unit
from nestspec.results import Run, SavedTrial
from nestspec.results.batches import Samples, batches
from nestspec.results.run import Selection
from nestspec.results.trials import Choice

_BINS = 200
_BY_TRIAL_FROM = 20  # trials
_DASHES: Final = ("-", "--", ":", "-.")


def raster(
    run: Source,
    selection: Selection | None = None,
    *,
    phase: str | None = None,
    trial: Choice = None,
    window: Sequence[float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The spikes of one trial or several, with a dot for each. The first neuron is at the top.

    Above 60,000 spikes, only every second, fourth, … neuron is drawn, and the title says so.

    Args:
        run: A run or its directory.
        selection: The neurons; by default all that were recorded.
        phase: The phase among whose trials `trial` counts.
        trial: The trial; by default the last. Several, as a list or a slice, are drawn on the run's clock,
            with a line between phases. `slice(None)` takes all.
        window: The start and end of what is shown, in ms of the trial, or of the run if there are several.
        ax: The axes to draw on.
    """
    run = opened(run)
    neurons, trials = spiking(run, selection), trials_with(run, phase, trial, "spikes", run.layout.has_spikes)
    if trial is None or len(trials) == 1:
        view = view_of(run, trials[-1], window)
        draw_raster(ax := axes_for(ax), run, trials[-1], names=True, view=view, shown=neurons)
    else:
        view = within(run, range(trials[0].start, trials[-1].stop), window, "these trials")
        draw_trials(ax := axes_for(ax), run, trials, view, neurons)
    number_rows(ax, run, neurons)
    return ax


def rates(
    run: Source,
    selection: Selection | None = None,
    *,
    phase: str | None = None,
    trial: Choice = None,
    bin: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The mean firing rate over time, with a line for each population, or for each of a few groups.

    Args:
        run: A run or its directory.
        selection: The neurons; by default all that were recorded.
        phase: Only the trials of this phase.
        trial: One trial, a list or a slice; by default all.
        bin: The width of a bin, in ms. By default there are about 200, or one for each of many trials.
            No bin reaches across the end of a trial, so a trial's last bin takes what remains of it.
        ax: The axes to draw on.
    """
    run = opened(run)
    layout = run.layout
    parts = parts_of(layout, spiking(run, selection), len(COLOURS), population_colours(run))
    trials = trials_with(run, phase, trial, "spikes", run.layout.has_spikes)
    counts = Counts(layout, _edges(run, trials, bin), parts)
    for batch in batches(run, trials):
        counts.add(batch)
    counts.cover(trials)
    times = layout.times(counts.edges - trials[0].start * (len(trials) == 1))
    unit, length = time_unit(times[-1])
    ax = axes_for(ax)
    for row, (part, values) in enumerate(zip(parts, counts.rates(), strict=True)):
        line = draw_steps(ax, part, times / length, values)
        line.set_linestyle(_DASHES[sum(p.colour == part.colour for p in parts[:row]) % len(_DASHES)])
    ax.set(xlabel=f"time in the {'run' if trials[1:] else 'trial'} ({unit})", ylabel="rate (Hz)")
    ax.margins(x=0)
    ax.set_ylim(0, None, auto=None)
    ax.legend(frameon=False, fontsize=8, ncols=-(-len(parts) // 5))
    return ax


def traces(
    run: Source,
    name: str | None = None,
    selection: Selection | None = None,
    *,
    phase: str | None = None,
    trial: int | None = None,
    window: Sequence[float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A recorded variable through one trial: a line for each of up to 9 neurons, and an image for more.

    Args:
        run: A run or its directory.
        name: The variable, such as "E.V_m"; by default the first that was recorded.
        selection: The neurons; by default all whose variable was recorded.
        phase: The phase among whose trials `trial` counts.
        trial: The trial; by default the last that has samples.
        window: The start and end of what is shown, in ms of the trial; by default all of it.
        ax: The axes to draw on.
    """
    run = opened(run)
    layout = run.layout
    names = [f"{signal.population}.{signal.variable}" for signal in layout.signals]
    if not names:
        raise UsageError("the run recorded no signals; a run saves those listed under record.signals")
    if name is not None and name not in names:
        raise UsageError(unknown("signal", str(name), dict.fromkeys(names)))
    neurons = None if selection is None else run.select(selection)
    fitting = [
        k
        for k, signal in enumerate(layout.signals)
        if name in (None, names[k]) and (neurons is None or np.isin(neurons, layout.neurons_of(signal)).all())
    ]
    if not fitting:
        raise UsageError(f"{name or 'a signal'} was not recorded in all of {selection}")
    signals = {k: layout.signals[k] for k in fitting if names[k] == names[fitting[0]]}
    chosen = one_trial(run, phase, trial, "samples", lambda p: any(s.covers(p) for s in signals.values()))
    covering = (k for k, signal in signals.items() if signal.covers(chosen.phase))
    k = min(covering, key=lambda k: (-len(signals[k].indices), signals[k].every))
    signal, view = signals[k], view_of(run, chosen, window)
    columns = (
        np.flatnonzero(np.isin(layout.neurons_of(signal), neurons)) if neurons is not None else slice(None)
    )
    signal = replace(signal, indices=signal.indices[columns], selection=signal.population)
    envelope = Envelope(signal, chosen.start + view.start, chosen.start + view.stop)
    for batch in batches(run, [chosen], signals=True):
        envelope.add(Samples(batch.signals[k].stamps, batch.signals[k].values[:, columns]))
    unit, length = time_unit(layout.time(view.stop))
    draw_signal(ax := axes_for(ax), envelope, chosen.start, layout.dt / length)
    ax.set(xlabel=f"time in the trial ({unit})", title=trial_title(chosen))
    return ax


def space(
    run: Source,
    population: str | None = None,
    *,
    phase: str | None = None,
    trial: Choice = None,
    ax: Axes | None = None,
) -> Axes:
    """A map of each neuron's mean rate at its position; without recorded spikes, of its signal's mean.

    Args:
        run: A run or its directory.
        population: One that has `positions`; by default the first.
        phase: Only the trials of this phase.
        trial: One trial, a list or a slice; by default all.
        ax: The axes to draw on.
    """
    run = opened(run)
    placed = {p.name: p for p in run.layout.populations if p.name in run.layout.positions}
    name = next(iter(placed), "") if population is None else str(population)
    if name not in placed:
        raise UsageError(
            unknown("population with positions", name, placed) if placed else "the run has no positions"
        )
    values, label = mean_activity(run, placed[name], Stretch("", run.trials(phase, trial)))
    if colours := draw_map(ax := axes_for(ax, 5, 4), run.layout.positions[name], values, label):
        ax.figure.colorbar(colours, ax=ax, label=label)
    ax.set_title(f"{name}, {phase}" if phase else name)
    return ax


def _edges(run: Run, trials: Sequence[SavedTrial], width: float | None) -> Indices:
    if width is None:
        if len(trials) >= _BY_TRIAL_FROM:
            return np.unique([[t.start, t.stop] for t in trials])
        # One width for all trials: with narrower bins, a short one would look noisier than the others.
        width = run.layout.time(int(even_edges(0, sum(t.stop - t.start for t in trials), _BINS)[1]))
    try:
        steps = round(in_ms(width) / run.layout.dt)
    except (TypeError, ValueError, OverflowError):
        steps = 0
    if steps < 1:
        raise UsageError(
            f"bin must be a number of ms, and at least one step of {run.layout.dt:g}; got {width!r}"
        )
    starts = (np.arange(t.start, max(t.stop - steps, t.start) + 1, steps) for t in trials)
    return np.unique(np.concatenate([*starts, [t.stop for t in trials]]))
