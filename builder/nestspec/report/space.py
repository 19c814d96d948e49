"""Maps of activity, for the populations that have positions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from nestspec.plan.types import Floats
from nestspec.report.blocks import PageBlock, Picture, omitted
from nestspec.report.style import WIDTH, colour, new_figure, say_empty, shortened
from nestspec.results import Run, SavedTrial
from nestspec.results.batches import batches
from nestspec.results.layout import Layout, SavedPopulation
from nestspec.wording import simulated_time_in_words

_MOST_POPULATIONS = 6
_COLUMNS = 4
_MOST_DOTS = 5000  # beyond it, neurons that lie on no grid are averaged in cells
_MOST_CELLS = 400  # along an axis
_NEURONS_PER_CELL = 6


@dataclass(frozen=True)
class Stretch:
    """Some trials, or what of them lies after step `start` and up to step `stop` of the run's clock."""

    title: str
    trials: Sequence[SavedTrial]
    start: int = 0
    stop: int = np.iinfo(np.int64).max


def mean_activity(run: Run, population: SavedPopulation, stretch: Stretch) -> tuple[Floats, str]:
    """Each neuron's rate or else its signal's mean, or NaN if that is not recorded; and a label for it."""
    layout, size = run.layout, population.size
    sums, weights = np.zeros(size), np.zeros(size)
    k = _signal_of(layout, population)
    if k is None:
        trials = [trial for trial in stretch.trials if layout.has_spikes(trial.phase)]
        steps = sum(max(min(t.stop, stretch.stop) - max(t.start, stretch.start), 0) for t in trials)
        weights[np.isin(population.first + np.arange(size), layout.recorded)] = layout.time(steps) / 1000
        for batch in batches(run, trials):
            indices = (
                batch.neurons[(batch.stamps > stretch.start) & (batch.stamps <= stretch.stop)]
                - population.first
            )
            sums += np.bincount(indices[(indices >= 0) & (indices < size)], minlength=size)
        label = "rate (Hz)"
    else:
        signal = layout.signals[k]
        for batch in batches(run, stretch.trials, signals=True):
            samples = batch.signals[k]
            inside = (samples.stamps > stretch.start) & (samples.stamps <= stretch.stop)
            sums[signal.indices] += samples.values[inside].sum(axis=0)
            weights[signal.indices] += np.count_nonzero(inside)
        label = f"mean {signal.variable}" + f" ({signal.unit})" * bool(signal.unit)
    return np.divide(sums, weights, out=np.full(size, np.nan), where=weights > 0), label


def draw_map(
    axes: Axes, points: Floats, values: Floats, label: str, scale: Normalize | None = None
) -> ScalarMappable | None:
    """`points` is (neurons, axes) in µm; a volume is seen along z. Gives what a colour bar needs, if any."""
    known = np.isfinite(values)
    axes.set_xlabel("x (µm)")
    if not known.any():
        say_empty(axes, "not recorded")
        return None
    scale = scale or _scale([values])
    if points.shape[1] == 1:
        axes.plot(points[known, 0], values[known], ".", color=colour(0), markersize=3)
        assert scale.vmin is not None and scale.vmax is not None
        margin = 0.05 * (scale.vmax - scale.vmin)
        axes.set(ylabel=label, ylim=(scale.vmin - margin, scale.vmax + margin))
        return None
    axes.set(ylabel="y (µm)", facecolor="0.92")
    spans = np.ptp(points[:, :2], axis=0)
    if spans.max() <= 5 * spans.min():
        axes.set_aspect("equal")
    x, y, edges = points[:, 0], points[:, 1], _cells(points[:, :2])
    if edges is None:
        order = np.flatnonzero(known)[np.argsort(values[known], kind="stable")]  # the most active on top
        area = float(np.clip(12_000 / len(points), 2, 60))
        return axes.scatter(
            x[order], y[order], c=values[order], s=area, linewidths=0, cmap="viridis", norm=scale
        )
    sums, counts = (np.histogram2d(x[known], y[known], edges, weights=w)[0] for w in (values[known], None))
    means = np.divide(sums, counts, out=np.full(sums.shape, np.nan), where=counts > 0)
    return axes.pcolormesh(*edges, means.T, cmap="viridis", norm=scale)


def space_blocks(run: Run, families: Mapping[str, Sequence[SavedTrial]]) -> list[PageBlock]:
    layout = run.layout
    placed = [
        p
        for p in layout.populations
        if p.name in layout.positions and (_spikes_in(layout, p) or _signal_of(layout, p) is not None)
    ]
    stretches = _stretches(run, {name: trials for name, trials in families.items() if trials})
    if not (placed and stretches):
        return []
    rows = placed[:_MOST_POPULATIONS]
    columns = stretches if len(stretches) <= _COLUMNS else [stretches[0], *stretches[1 - _COLUMNS :]]
    figure = new_figure(0.2 + 2.6 * len(rows), WIDTH)
    grid = figure.subplots(len(rows), _COLUMNS, squeeze=False)
    for population, row in zip(rows, grid, strict=True):
        found = [mean_activity(run, population, stretch) for stretch in columns]
        scale, label, colours = _scale([values for values, _ in found]), found[0][1], None
        for axes, stretch, (values, _) in zip(row, columns, found, strict=False):
            colours = draw_map(axes, layout.positions[population.name], values, label, scale) or colours
            axes.set_title(f"{shortened(population.name, 14)}, {shortened(stretch.title, 24)}")
        for axes in row[1:]:
            axes.set_ylabel("")
        for axes in row[len(columns) :]:
            axes.set_visible(False)
        if colours:
            figure.colorbar(colours, ax=row[len(columns) - 1], label=label)
    caption = (
        "Each neuron's rate at its position, or without recorded spikes the mean of its first signal. "
        "A volume is seen along z, and neurons that share a cell are averaged. Grey is empty or not recorded."
    )
    return [
        Picture.of(figure, caption),
        *omitted(len(rows), len(placed), "populations' maps"),
        *omitted(len(columns), len(stretches), "phases"),
    ]


def _stretches(run: Run, families: Mapping[str, Sequence[SavedTrial]]) -> list[Stretch]:
    """One for each phase. A single phase is cut into parts, which shows how its activity moves."""
    if len(families) != 1:
        return [Stretch(name, trials) for name, trials in families.items()]
    (trials,) = families.values()
    borders = np.unique(
        np.linspace(trials[0].start, trials[-1].stop, _COLUMNS + 1).round().astype(int)
    ).tolist()
    times = [simulated_time_in_words(run.layout.time(border)) for border in borders]
    return [
        Stretch(
            f"{times[k]} to {times[k + 1]}",
            [t for t in trials if t.stop > start and t.start < stop],
            start,
            stop,
        )
        for k, (start, stop) in enumerate(pairwise(borders))
    ]


def _spikes_in(layout: Layout, population: SavedPopulation) -> bool:
    first, end = np.searchsorted(layout.recorded, [population.first, population.first + population.size])
    return bool(end > first)


def _signal_of(layout: Layout, population: SavedPopulation) -> int | None:
    """The first of the widest, if no spikes are recorded."""
    own = [k for k, signal in enumerate(layout.signals) if signal.population == population.name]
    if _spikes_in(layout, population) or not own:
        return None
    return max(own, key=lambda k: len(layout.signals[k].indices))


def _scale(maps: Sequence[Floats]) -> Normalize:
    values = np.concatenate(maps)
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if len(values) else (0, 0)
    return Normalize(min(low, 0) if high >= 0 else low, high if high > low or high > 0 else high + 1)


def _cells(points: Floats) -> list[Floats] | None:
    """Their edges along x and y: those of the grid if there is one. None if each neuron can have its dot."""
    lines = [np.unique(column) for column in points.T]
    if len(lines[0]) * len(lines[1]) <= len(points) and all(1 < len(line) <= _MOST_CELLS for line in lines):
        middles = [(line[1:] + line[:-1]) / 2 for line in lines]
        return [
            np.r_[2 * line[0] - m[0], m, 2 * line[-1] - m[-1]] for line, m in zip(lines, middles, strict=True)
        ]
    if len(points) <= _MOST_DOTS:
        return None
    count = min(int(np.sqrt(len(points) / _NEURONS_PER_CELL)), _MOST_CELLS)
    return [np.histogram_bin_edges(line, min(count, len(line))) for line in lines]
