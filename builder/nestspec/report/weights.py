"""A projection's saved weights as an image."""

import hashlib
import itertools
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
from nestspec.report.style import say_empty, shortened
from nestspec.results import Run
from nestspec.results.layout import Layout, SavedProjection
from nestspec.results.network_summary import ranges

_MOST_BINS = 300  # along each side
_SYNAPSES_AT_ONCE = 1 << 16


class Snapshot:
    """What one pass over a file tells. Weights that are not finite are counted, and otherwise left out."""

    def __init__(self, file: WeightFile) -> None:
        self.file, self.low, self.high = file, math.nan, math.nan
        rows, columns = (min(size, _MOST_BINS) for size in file.shape)
        sums, counts = np.zeros(rows * columns), np.zeros(rows * columns)
        digest = hashlib.sha256()
        for edges in file.chunks(_SYNAPSES_AT_ONCE):
            digest.update(edges.weight.tobytes())
            finite = np.isfinite(edges.weight)
            cells = edges.post * rows // file.shape[0] * columns + edges.pre * columns // file.shape[1]
            cells, weights = cells[finite], edges.weight[finite]
            sums += np.bincount(cells, weights, len(sums))
            counts += np.bincount(cells, minlength=len(sums))
            self.low = float(np.fmin.reduce(weights, initial=self.low))
            self.high = float(np.fmax.reduce(weights, initial=self.high))
        self.digest = digest.digest()
        self.not_finite = file.count - int(counts.sum())
        self.mean = float(sums.sum() / counts.sum()) if counts.any() else math.nan
        # The mean weight of the synapses in each cell of a coarse grid; NaN where there are none.
        self.means: Floats = (sums / np.where(counts, counts, np.nan)).reshape(rows, columns)
        self.label = with_unit("weight" if counts.max() <= 1 else "mean weight", file.unit)


def draw_weights(axes: Axes, run: Run, projection: SavedProjection) -> None:
    """The latest ones, with a colour bar."""
    snapshot = Snapshot(run.weight_file(projection.name))
    axes.set_title(f"{projection.name} after {snapshot.file.phase}")
    if image := draw_matrix(axes, run.layout, projection, snapshot, snapshot.means):
        axes.figure.colorbar(image, ax=axes, pad=0.02, label=snapshot.label)


def draw_matrix(
    axes: Axes, layout: Layout, projection: SavedProjection, snapshot: Snapshot, scale: Floats
) -> AxesImage | None:
    """The colours span the values in `scale`."""
    axes.set_xlabel(f"from {shortened(naming.selection(layout, ranges(projection.pre), 4), 44)}")
    axes.set_ylabel(f"to {shortened(naming.selection(layout, ranges(projection.post), 4), 36)}")
    if math.isnan(snapshot.mean):
        say_empty(axes, "no finite weights" if snapshot.file.count else "no synapses")
        axes.set(xticks=[], yticks=[])
        return None
    low, high = float(np.nanmin(scale)), float(np.nanmax(scale))
    if low < 0:
        high = max(-low, high)
    rows, columns = snapshot.file.shape
    image = axes.imshow(
        snapshot.means,
        cmap="RdBu_r" if low < 0 else "viridis",
        vmin=-high if low < 0 else 0,
        vmax=high or 1,
        aspect="auto",
        interpolation="nearest",
        interpolation_stage="rgba",  # takes less memory
        extent=(-0.5, columns - 0.5, rows - 0.5, -0.5),
    )
    for border in _borders(layout, projection.pre, axes.xaxis):
        axes.axvline(border, color="white", linewidth=0.8)
    for border in _borders(layout, projection.post, axes.yaxis):
        axes.axhline(border, color="white", linewidth=0.8)
    return image


def _borders(layout: Layout, neurons: Indices, axis: Axis) -> list[float]:
    """Puts ticks on an axis, and gives the places at which one part of its selection meets the next."""
    axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    sizes = [stop - start for _, start, stop in naming.spans(layout, ranges(neurons))]
    return [end - 0.5 for end in itertools.accumulate(sizes[:-1])] if len(sizes) <= 12 else []
