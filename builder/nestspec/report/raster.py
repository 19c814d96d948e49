"""One trial's spikes, in a band for each population."""

import numpy as np
from matplotlib.axes import Axes

from nestspec.plan.types import Floats, Indices
from nestspec.report.style import COLOURS, GREY, STRIPE, say_empty, shortened
from nestspec.results import Run, SavedTrial
from nestspec.results.layout import Layout

LONGEST = 5000.0  # ms shown of a trial
_MOST_SPIKES = 60_000  # more would only blacken the picture
_SHADES = (*COLOURS, GREY)
_NAMES_SHOWN = 30


def draw_raster(axes: Axes, run: Run, trial: SavedTrial, *, names: bool, view: range | None = None) -> None:
    """`view` is in steps of the trial, and by default its end."""
    layout, length = run.layout, trial.stop - trial.start
    view = view or range(max(0, length - round(LONGEST / layout.dt)), length)
    neurons, stamps, stride = _spikes(run, trial, trial.start + view.start, trial.start + view.stop)
    heights, shades, bands = _arrange(layout)
    times = layout.times(stamps - trial.start)
    # In points. It does not follow the number of spikes, which would hide differences between trials.
    size = float(np.clip(32 / np.sqrt(len(layout.recorded)), 1.1, 4))
    for shade in np.unique(shades[neurons]):
        mine = shades[neurons] == shade
        axes.plot(
            times[mine], heights[neurons[mine]], "o", markersize=size, markeredgewidth=0, color=_SHADES[shade]
        )
    if not len(times):
        say_empty(axes, "no spikes")
    for _, low, high in bands[1::2]:
        axes.axhspan(low, high, color=STRIPE, linewidth=0, zorder=0)
    labelled = bands[:: -(-len(bands) // _NAMES_SHOWN)] if names else []
    ticks = [(low + high) / 2 for _, low, high in labelled]
    axes.set_yticks(ticks, [shortened(name, 20) for name, _, _ in labelled])
    axes.tick_params(axis="y", length=0)
    axes.set_ylim(bands[-1][2], 0)
    axes.set_xlim(layout.time(view.start), layout.time(view.stop))
    axes.set_xlabel("time in the trial (ms)")
    thinned = f" (one neuron in {stride})" if stride > 1 else ""
    axes.set_title(trial_title(trial) + thinned)


def trial_title(trial: SavedTrial) -> str:
    return f"{shortened(trial.phase, 40)}, trial {trial.number}" + ", unfinished" * (not trial.complete)


def name_groups(axes: Axes, layout: Layout) -> None:
    """Beside a raster, the groups that have names, where there is room for them."""
    heights, _, bands = _arrange(layout)
    for population in layout.populations:
        if not population.groups or population.groups[0] == "0" or len(population.groups) > _NAMES_SHOWN:
            continue
        size = population.size // len(population.groups)
        for k, name in enumerate(population.groups):
            first = population.first + k * size
            low, high = np.searchsorted(layout.recorded, [first, first + size])
            rows = heights[layout.recorded[low:high]]
            if len(rows) and np.ptp(rows) > bands[-1][2] / 50:
                place = {"transform": axes.get_yaxis_transform(), "va": "center", "size": 8}
                axes.text(1.01, rows.mean(), shortened(name, 12), place, color=COLOURS[k % len(COLOURS)])


def _spikes(run: Run, trial: SavedTrial, start: int, stop: int) -> tuple[Indices, Indices, int]:
    """The spikes with stamps in (start, stop] of every `stride`-th recorded neuron, and that stride."""
    recorded = run.layout.recorded
    spikes, stride = np.empty((2, 0), np.int64), 1
    for fragment in run.fragments([trial], after=start):
        inside = (fragment.stamps > start) & (fragment.stamps <= stop)
        rows = np.searchsorted(recorded, fragment.neurons[inside])
        spikes = np.hstack([spikes, [rows, fragment.stamps[inside]]])
        spikes = spikes[:, spikes[0] % stride == 0]
        while spikes.shape[1] > _MOST_SPIKES and stride < len(recorded):
            stride *= 2
            spikes = spikes[:, spikes[0] % stride == 0]
        if len(fragment.stamps) and fragment.stamps[-1] > stop:
            break
    return recorded[spikes[0]], spikes[1], stride


def _arrange(layout: Layout) -> tuple[Floats, Indices, list[tuple[str, float, float]]]:
    """Each neuron's height and shade, and each population's band.

    Colours tell groups apart, and populations only in a network without groups.
    """
    heights, shades = np.zeros(layout.size), np.full(layout.size, _SHADES.index(GREY))
    grouped = any(population.groups for population in layout.populations)
    bands: list[tuple[str, float, float]] = []
    top = 0.0
    for k, population in enumerate(layout.populations):
        low, high = np.searchsorted(layout.recorded, [population.first, population.first + population.size])
        neurons = layout.recorded[low:high]
        if not len(neurons):
            continue
        extent = float(np.sqrt(len(neurons)))  # so that a small population stays visible beside a large one
        heights[neurons] = top + extent * (0.03 + 0.94 * (np.arange(len(neurons)) + 0.5) / len(neurons))
        if population.groups:
            groups = (neurons - population.first) * len(population.groups) // population.size
            shades[neurons] = groups % len(COLOURS)
        elif not grouped:
            shades[neurons] = k % len(COLOURS)
        bands.append((population.name, top, top + extent))
        top += extent
    return heights, shades, bands
