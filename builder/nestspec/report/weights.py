"""A projection's saved weights as an image."""

import hashlib
import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from nestspec.plan.types import Floats, Indices
from nestspec.plan.weight_files import WeightFile
from nestspec.report import naming
from nestspec.report.blocks import with_unit
from nestspec.report.parts import parts_of
from nestspec.report.style import say_empty, shortened
from nestspec.results import Run
from nestspec.results.layout import Layout, SavedProjection
from nestspec.results.network_summary import ranges

_MOST_BINS = 300  # along each side
_MOST_PARTS = 12  # with lines between them
_MOST_NAMES = 5  # that fit along an axis
_SYNAPSES_AT_ONCE = 1 << 16


class Snapshot:
    """What one pass over a file tells. Weights that are not finite are counted, and otherwise left out."""

    def __init__(self, file: WeightFile, post: Indices | None = None, pre: Indices | None = None) -> None:
        """`post` and `pre` are the ascending rows and columns to look at; by default all."""
        self.file, self.low, self.high = file, math.nan, math.nan
        self.post = np.arange(file.shape[0]) if post is None else post
        self.pre = np.arange(file.shape[1]) if pre is None else pre
        self.shape = len(self.post), len(self.pre)
        rows, columns = (min(size, _MOST_BINS) for size in self.shape)
        row_of, column_of = np.full(file.shape[0], -1), np.full(file.shape[1], -1)
        row_of[self.post] = np.arange(len(self.post)) * rows // len(self.post)
        column_of[self.pre] = np.arange(len(self.pre)) * columns // len(self.pre)
        self.count = 0
        sums, counts = np.zeros(rows * columns), np.zeros(rows * columns)
        digest = hashlib.sha256()
        for edges in file.chunks(_SYNAPSES_AT_ONCE):
            digest.update(edges.weight.tobytes())
            row, column = row_of[edges.post], column_of[edges.pre]
            inside = (row >= 0) & (column >= 0)
            self.count += int(inside.sum())
            cells, finite = row * columns + column, inside & np.isfinite(edges.weight)
            cells, weights = cells[finite], edges.weight[finite]
            sums += np.bincount(cells, weights, len(sums))
            counts += np.bincount(cells, minlength=len(sums))
            self.low = float(np.fmin.reduce(weights, initial=self.low))
            self.high = float(np.fmax.reduce(weights, initial=self.high))
        self.digest = digest.digest()
        self.not_finite = self.count - int(counts.sum())
        self.mean = float(sums.sum() / counts.sum()) if counts.any() else math.nan
        # The mean weight of the synapses in each cell of a coarse grid; NaN where there are none.
        self.means: Floats = (sums / np.where(counts, counts, np.nan)).reshape(rows, columns)
        self.label = with_unit("weight" if counts.max() <= 1 else "mean weight", file.unit)


def draw_weights(axes: Axes, run: Run, projection: SavedProjection, snapshot: Snapshot | None = None) -> None:
    """By default the latest ones; with a colour bar."""
    snapshot = snapshot or Snapshot(run.weight_file(projection.name))
    axes.set_title(f"{projection.name} after {snapshot.file.phase}")
    if image := draw_matrix(axes, run.layout, projection, snapshot, snapshot.means):
        axes.figure.colorbar(image, ax=axes, pad=0.02, label=snapshot.label)


def draw_matrix(
    axes: Axes, layout: Layout, projection: SavedProjection, snapshot: Snapshot, scale: Floats
) -> AxesImage | None:
    """The colours span the values in `scale`."""
    pre, post = projection.pre[snapshot.pre], projection.post[snapshot.post]
    axes.set_xlabel(f"from {shortened(naming.selection(layout, ranges(pre), 4), 44)}")
    axes.set_ylabel(f"to {shortened(naming.selection(layout, ranges(post), 4), 36)}")
    if math.isnan(snapshot.mean):
        say_empty(axes, "no finite weights" if snapshot.count else "no synapses")
        axes.set(xticks=[], yticks=[])
        return None
    low, high = widened(float(np.nanmin(scale)), float(np.nanmax(scale)))
    if signed := low < 0 < high and np.nanmin(scale) < 0:
        low, high = -max(-low, high), max(-low, high)
    rows, columns = snapshot.shape
    image = axes.imshow(
        snapshot.means,
        cmap="RdBu_r" if signed else "viridis",
        vmin=low,
        vmax=high,
        aspect="auto",
        interpolation="nearest",
        interpolation_stage="rgba",  # takes less memory
        extent=(-0.5, columns - 0.5, rows - 0.5, -0.5),
    )
    for border in _borders(layout, pre, axes.xaxis):
        axes.axvline(border, color="white", linewidth=0.8)
    for border in _borders(layout, post, axes.yaxis):
        axes.axhline(border, color="white", linewidth=0.8)
    return image


def widened(low: float, high: float) -> tuple[float, float]:
    """A range of values, with some width if they are all the same."""
    if high - low > 1e-9 * abs(high):
        return low, high
    return low - (abs(low) or 1) / 10, high + (abs(high) or 1) / 10


def _borders(layout: Layout, neurons: Indices, axis: Axis) -> list[float]:
    """Puts ticks on an axis, and gives the places at which one part of its selection meets the next."""
    axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    spans = list(naming.spans(layout, ranges(neurons)))
    if len(spans) > _MOST_PARTS:
        return []
    stretches = (layout.populations[k].first + np.arange(start, stop) for k, start, stop in spans)
    parts = [part for each in stretches for part in parts_of(layout, each, _MOST_PARTS // len(spans))]
    ends = np.cumsum([len(part.neurons) for part in parts]) - 0.5
    sizes = np.diff(ends, prepend=-0.5)
    if 1 < len(parts) <= _MOST_NAMES and sizes.min() >= len(neurons) / (2 * _MOST_NAMES):
        axis.set_ticks(ends - sizes / 2, [shortened(part.name.rpartition(".")[2], 10) for part in parts])
    return list(ends[:-1])
