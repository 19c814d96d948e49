"""One trial's spikes, in a band for each population."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from nestspec.plan.parts import Floats, Indices
from nestspec.results import Run, SavedTrial
from nestspec.results.layout import Layout

_LONGEST = 5000.0  # ms shown of a trial, from its end
_MOST_SPIKES = 60_000  # more would only blacken the picture
_COLOURS = ("#1f6fb2", "#c8453b", "#2a9468", "#d98a14", "#7b55ab", "#1a9bb0", "#b8508f", "#6b7a2a", "#55606e")
_NAMES_SHOWN = 30


def draw_raster(axes: Axes, run: Run, trial: SavedTrial, *, names: bool) -> None:
    layout = run.layout
    start = max(trial.start, trial.stop - round(_LONGEST / layout.dt))
    neurons, stamps, stride = _spikes(run, trial, start)
    heights, shades, bands = _arrange(layout)
    times = layout.times(stamps - trial.start)
    size = float(np.clip(260 / np.sqrt(len(times) + 1), 1.1, 4))  # points
    for shade in np.unique(shades[neurons]):
        colour = np.array(to_rgb(_COLOURS[shade // 2 % len(_COLOURS)]))
        mine = shades[neurons] == shade
        axes.plot(
            times[mine],
            heights[neurons[mine]],
            "o",
            markersize=size,
            markeredgewidth=0,
            color=tuple(colour * (0.55 if shade % 2 else 1)),
        )
    if not len(times):
        axes.text(0.5, 0.5, "no spikes", transform=axes.transAxes, ha="center", color="0.4", size=12)
    for k, (_, low, high) in enumerate(bands):
        if k % 2:
            axes.axhspan(low, high, color="0.955", linewidth=0, zorder=0)
    labelled = bands[:: -(-len(bands) // _NAMES_SHOWN)] if names else []
    axes.set_yticks([(low + high) / 2 for _, low, high in labelled], [name for name, _, _ in labelled])
    axes.tick_params(axis="y", length=0)
    axes.set_ylim(bands[-1][2], 0)
    axes.set_xlim(layout.time(start - trial.start), layout.time(trial.stop - trial.start))
    axes.set_xlabel("time in the trial (ms)")
    thinned = f" (one neuron in {stride})" if stride > 1 else ""
    axes.set_title(f"{trial.phase}, trial {trial.number}{thinned}")


def _spikes(run: Run, trial: SavedTrial, start: int) -> tuple[Indices, Indices, int]:
    """The spikes after step `start` of every `stride`-th recorded neuron, and that stride."""
    recorded = run.layout.recorded
    spikes, stride = np.empty((2, 0), np.int64), 1
    for fragment in run.fragments([trial], after=start):
        late = fragment.stamps > start
        spikes = np.hstack(
            [spikes, [np.searchsorted(recorded, fragment.neurons[late]), fragment.stamps[late]]]
        )
        while (spikes := spikes[:, spikes[0] % stride == 0]).shape[1] > _MOST_SPIKES and stride < len(
            recorded
        ):
            stride *= 2
    return recorded[spikes[0]], spikes[1], stride


def _arrange(layout: Layout) -> tuple[Floats, Indices, list[tuple[str, float, float]]]:
    """Each neuron's height and shade, and each population's band. Groups alternate between two shades."""
    heights, shades = np.zeros(layout.size), np.zeros(layout.size, np.int64)
    bands: list[tuple[str, float, float]] = []
    top = 0.0
    for population in layout.populations:
        low, high = np.searchsorted(layout.recorded, [population.first, population.first + population.size])
        neurons = layout.recorded[low:high]
        if not len(neurons):
            continue
        extent = float(np.sqrt(len(neurons)))  # so that a small population stays visible beside a large one
        heights[neurons] = top + extent * (0.03 + 0.94 * (np.arange(len(neurons)) + 0.5) / len(neurons))
        groups = (neurons - population.first) * len(population.groups) // population.size
        shades[neurons] = 2 * len(bands) + groups % 2
        bands.append((population.name, top, top + extent))
        top += extent
    return heights, shades, bands
