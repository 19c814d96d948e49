"""The spikes of one trial or several, in a band for each population."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from nestspec.plan.types import Floats, Indices
from nestspec.report.parts import group_of, parts_of, population_colours
from nestspec.report.style import COLOURS, INK, SENSES, STRIPE, say_empty, shortened
from nestspec.results import Run, SavedTrial
from nestspec.results.layout import Layout

LONGEST = 5000.0  # ms shown of a trial
_MOST_SPIKES = 60_000  # more would only blacken the picture
_SHADES = (*COLOURS, *SENSES.values(), INK)
_NAMES_SHOWN = 18


def draw_raster(
    axes: Axes,
    run: Run,
    trial: SavedTrial,
    *,
    names: bool,
    view: range | None = None,
    shown: Indices | None = None,
) -> None:
    """`view` is in steps of the trial, and by default its end. `shown` has some of the recorded neurons."""
    shown = run.layout.recorded if shown is None else shown
    length = trial.stop - trial.start
    view = view or range(max(0, length - round(LONGEST / run.layout.dt)), length)
    thinned = _draw(axes, run, [trial], trial.start, view, shown, names)
    axes.set_xlabel("time in the trial (ms)")
    axes.set_title(trial_title(trial) + thinned)


def draw_trials(axes: Axes, run: Run, trials: Sequence[SavedTrial], view: range, shown: Indices) -> None:
    """Several trials on the run's clock, in whose steps `view` is."""
    thinned = _draw(axes, run, trials, 0, view, shown, names=True)
    for before, after in pairwise(trials):
        if before.stop < after.start:  # or trials that are left out would pass for silent ones
            ends = run.layout.time(before.stop), run.layout.time(after.start)
            axes.axvspan(*ends, facecolor="none", edgecolor="lightgrey", hatch="//", linewidth=0)
        elif before.phase != after.phase:
            axes.axvline(run.layout.time(after.start), color=INK, linewidth=0.5)
    axes.set_xlabel("time in the run (ms)")
    axes.set_title(shortened(", ".join(dict.fromkeys(trial.phase for trial in trials)), 60) + thinned)


def number_rows(axes: Axes, run: Run, shown: Indices) -> None:
    """If the raster has one population without groups, its neurons' indices replace its name."""
    part, *others = parts_of(run.layout, shown)
    population = run.layout.populations[part.population]
    if others or population.groups:
        return
    ticks = MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]).tick_values(0, max(len(shown) - 1, 1))
    neurons = shown[[int(row) for row in ticks if 0 <= row < len(shown)]]
    axes.set_yticks(_arrange(run, shown)[0][neurons], [str(n - population.first) for n in neurons])
    axes.tick_params(axis="y", length=3)
    axes.set_ylabel(f"neuron of {shortened(population.name, 20)}")


def _draw(
    axes: Axes, run: Run, trials: Sequence[SavedTrial], zero: int, view: range, shown: Indices, names: bool
) -> str:
    """Times and `view` count from the run's step `zero`. Gives what the title must say of thinning."""
    layout = run.layout
    neurons, stamps, stride = _spikes(run, shown, trials, zero + view.start, zero + view.stop)
    heights, shades, bands = _arrange(run, shown)
    times = layout.times(stamps - zero)
    # In points. It does not follow the number of spikes, which would hide differences between trials.
    size = float(np.clip(32 / np.sqrt(len(shown)), 1.1, 4))
    for shade in np.unique(shades[neurons]):
        mine = shades[neurons] == shade
        axes.plot(
            times[mine], heights[neurons[mine]], "o", markersize=size, markeredgewidth=0, color=_SHADES[shade]
        )
    if not len(times):
        say_empty(axes, "no spikes")
    for _, low, high in bands[1::2]:
        axes.axhspan(low, high, color=STRIPE, linewidth=0, zorder=0)
    labels = _labels(layout, shown, heights, bands[-1][2] / _NAMES_SHOWN) if names else {}
    axes.set_yticks(list(labels), list(labels.values()))
    axes.tick_params(axis="y", length=0)
    axes.set_ylim(bands[-1][2], 0)
    axes.set_xlim(layout.time(view.start), layout.time(view.stop))
    return f" (one neuron in {stride})" if stride > 1 else ""


def trial_title(trial: SavedTrial) -> str:
    return f"{shortened(trial.phase, 40)}, trial {trial.number}" + ", unfinished" * (not trial.complete)


def _spikes(
    run: Run, shown: Indices, trials: Sequence[SavedTrial], start: int, stop: int
) -> tuple[Indices, Indices, int]:
    """The spikes with stamps in (start, stop] of every `stride`-th shown neuron, and that stride."""
    places = np.full(run.layout.size, -1)
    places[shown] = np.arange(len(shown))
    spikes, stride = np.empty((2, 0), np.int64), 1
    for fragment in run.fragments(trials, after=start):
        inside = (fragment.stamps > start) & (fragment.stamps <= stop) & (places[fragment.neurons] >= 0)
        rows = places[fragment.neurons[inside]]
        spikes = np.hstack([spikes, [rows, fragment.stamps[inside]]])
        spikes = spikes[:, spikes[0] % stride == 0]
        while spikes.shape[1] > _MOST_SPIKES and stride < len(shown):
            stride *= 2
            spikes = spikes[:, spikes[0] % stride == 0]
        if len(fragment.stamps) and fragment.stamps[-1] > stop:
            break
    return shown[spikes[0]], spikes[1], stride


def _arrange(run: Run, shown: Indices) -> tuple[Floats, Indices, list[tuple[str, float, float]]]:
    """Each neuron's height and shade, and each population's band."""
    layout = run.layout
    heights, shades = np.zeros(layout.size), np.zeros(layout.size, np.int64)
    bands: list[tuple[str, float, float]] = []
    top = 0.0
    for part in parts_of(layout, shown, colours=population_colours(run)):
        population, neurons = layout.populations[part.population], part.neurons
        extent = float(np.sqrt(len(neurons)))  # so that a small population stays visible beside a large one
        heights[neurons] = top + extent * (0.03 + 0.94 * (np.arange(len(neurons)) + 0.5) / len(neurons))
        by_group = group_of(population, neurons) % len(COLOURS)
        shades[neurons] = by_group if population.groups else _SHADES.index(part.colour)
        bands.append((population.name, top, top + extent))
        top += extent
    return heights, shades, bands


def _labels(layout: Layout, shown: Indices, heights: Floats, gap: float) -> dict[float, str]:
    """By height, each group's name where there is room for it, and else its population's."""
    labels: dict[float, str] = {}
    for whole in parts_of(layout, shown):
        room = int(np.sqrt(len(whole.neurons)) / gap)
        parts = parts_of(layout, whole.neurons, room)
        groups = layout.populations[whole.population].groups
        for part in parts:
            name, height = shortened(part.name, 20), float(heights[part.neurons].mean())
            if groups and part.name == whole.name and room > 1:
                name += f"\n{len(groups):,} groups"
            if not labels or height - max(labels) >= 0.6 * gap:
                labels[height] = name
    return labels
