"""Spikes counted by population or group, in bins of the run's clock."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from nestspec.plan.types import Floats, Indices
from nestspec.report.parts import Part, parts_of
from nestspec.report.style import shortened
from nestspec.results import SavedTrial
from nestspec.results.batches import Batch
from nestspec.results.layout import Layout


class Counts:
    """A bin owns the stamps above its lower edge, up to and with its upper one."""

    def __init__(self, layout: Layout, edges: Indices, parts: Sequence[Part] | None = None) -> None:
        """By default, the parts are the populations with recorded neurons."""
        self.layout, self.edges = layout, edges
        self.parts = parts_of(layout, layout.recorded) if parts is None else parts
        self.steps = np.diff(edges)  # of each bin, in which spikes were recorded
        self.sizes = np.array([len(part.neurons) for part in self.parts], np.int64)
        self.counts = np.zeros((len(self.parts), len(edges) - 1), np.int64)
        self._rows = np.full(layout.size, -1)
        for row, part in enumerate(self.parts):
            self._rows[part.neurons] = row

    def add(self, batch: Batch) -> None:
        start, stop = np.searchsorted(batch.stamps, self.edges[[0, -1]], "right")
        rows = self._rows[batch.neurons[start:stop]]
        rows, bins = rows[rows >= 0], np.searchsorted(self.edges, batch.stamps[start:stop][rows >= 0]) - 1
        if not len(rows):
            return
        low, width = bins[0], bins[-1] - bins[0] + 1
        found = np.bincount(rows * width + bins - low, minlength=len(self.counts) * width)
        self.counts[:, low : low + width] += found.reshape(-1, width)

    def cover(self, trials: Sequence[SavedTrial]) -> None:
        """Only these trials' spikes are counted. A bin outside them has no rate."""
        corners = [0, *(step for trial in trials for step in (trial.start, trial.stop))]
        covered = np.cumsum([0, *(n for trial in trials for n in (0, trial.stop - trial.start))])
        self.steps = np.diff(np.interp(self.edges, corners, covered)).round().astype(np.int64)

    def rates(self) -> Floats:
        """(parts, bins), in Hz for each recorded neuron."""
        durations = np.where(self.steps, self.steps * self.layout.dt, np.nan)
        return np.asarray(self.counts * 1000 / np.outer(self.sizes, durations))

    def mean(self, bins: Sequence[int]) -> Floats:
        """Each part's rate over these bins together."""
        duration = self.steps[bins].sum() * self.layout.dt or np.nan
        return np.asarray(self.counts[:, bins].sum(axis=1) * 1000 / (self.sizes * duration))

    def label(self, row: int) -> str:
        return f"{shortened(self.parts[row].name, 20)} (Hz)"


def even_edges(start: int, stop: int, most: int) -> Indices:
    """Bins of a round number of steps. The last takes the rest, since a sliver's rate would be noise."""
    widths = (factor * 10**power for power in range(17) for factor in (1, 2, 5))
    width = next(width for width in widths if stop - start <= width * most)
    return np.append(np.arange(start, stop - width + 1, width), stop)


def draw_steps(axes: Axes, part: Part, times: ArrayLike, values: Floats) -> Line2D:
    corners = np.repeat(times, 2)[1:-1], np.repeat(values, 2)  # `stairs` is far slower
    return axes.plot(*corners, color=part.colour, linewidth=0.9, label=part.name)[0]


def draw_rate(axes: Axes, counts: Counts, row: int, times: ArrayLike, top: float) -> None:
    """One part's rate as a strip. `times` are the bins' edges in the axis's unit."""
    line = draw_steps(axes, counts.parts[row], times, counts.rates()[row])
    axes.fill_between(*line.get_data(), color=line.get_color(), alpha=0.25, linewidth=0)
    axes.set_ylim(0, 1.1 * top or 0.9)  # no tick at the very top, where it would meet the next strip's
    axes.locator_params(axis="y", nbins=2)
    axes.tick_params(axis="y", labelsize=7)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_ylabel(counts.label(row), rotation=0, ha="right", va="center")
