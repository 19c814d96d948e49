"""Spikes counted by population, in bins of the run's clock."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from nestspec.plan.types import Floats, Indices
from nestspec.report.style import colour, shortened
from nestspec.results.batches import Batch
from nestspec.results.layout import Layout


class Counts:
    """A bin owns the stamps above its lower edge, up to and with its upper one."""

    def __init__(self, layout: Layout, edges: Indices) -> None:
        self.layout, self.edges = layout, edges
        firsts = [population.first for population in layout.populations]
        sizes = np.diff(np.searchsorted(layout.recorded, [*firsts, layout.size]))
        self.populations: list[int] = np.flatnonzero(sizes).tolist()  # those with recorded neurons
        self.sizes = sizes[self.populations]
        self.counts = np.zeros((len(self.populations), len(edges) - 1), np.int64)
        self._firsts = np.array(firsts)[self.populations]

    def add(self, batch: Batch) -> None:
        start, stop = np.searchsorted(batch.stamps, self.edges[[0, -1]], "right")
        if start == stop:
            return
        bins = np.searchsorted(self.edges, batch.stamps[start:stop]) - 1
        rows = np.searchsorted(self._firsts, batch.neurons[start:stop], "right") - 1
        low, width = bins[0], bins[-1] - bins[0] + 1
        found = np.bincount(rows * width + bins - low, minlength=len(self.counts) * width)
        self.counts[:, low : low + width] += found.reshape(-1, width)

    def rates(self) -> Floats:
        """(populations, bins), in Hz for each recorded neuron."""
        return np.asarray(self.counts * 1000 / np.outer(self.sizes, np.diff(self.edges) * self.layout.dt))

    def mean(self, bins: Sequence[int]) -> Floats:
        """Each population's rate over these bins together."""
        duration = np.diff(self.edges)[bins].sum() * self.layout.dt
        return np.asarray(self.counts[:, bins].sum(axis=1) * 1000 / (self.sizes * duration))

    def label(self, row: int) -> str:
        return f"{shortened(self.layout.populations[self.populations[row]].name, 20)} (Hz)"


def even_edges(start: int, stop: int, most: int) -> Indices:
    """Bins of a round number of steps. The last takes the rest, since a sliver's rate would be noise."""
    widths = (factor * 10**power for power in range(17) for factor in (1, 2, 5))
    width = next(width for width in widths if stop - start <= width * most)
    return np.append(np.arange(start, stop - width + 1, width), stop)


def draw_rate(axes: Axes, counts: Counts, row: int, times: ArrayLike, top: float) -> None:
    """One population's rate as a strip. `times` are the bins' edges in the axis's unit."""
    shade = colour(counts.populations[row])
    corners = np.repeat(times, 2)[1:-1], np.repeat(counts.rates()[row], 2)  # `stairs` is far slower
    axes.fill_between(*corners, color=shade, alpha=0.25, linewidth=0)
    axes.plot(*corners, color=shade, linewidth=0.9)
    axes.set_ylim(0, 1.1 * top or 0.9)  # no tick at the very top, where it would meet the next strip's
    axes.locator_params(axis="y", nbins=2)
    axes.tick_params(axis="y", labelsize=7)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_ylabel(counts.label(row), rotation=0, ha="right", va="center")
