"""A projection's latest weights as an image."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from nestspec.plan.parts import Floats, Indices
from nestspec.plan.weight_files import WeightFile
from nestspec.results import Run
from nestspec.results.layout import Layout, SavedProjection

_MOST_BINS = 300  # along each side
_SYNAPSES_AT_ONCE = 1 << 16


def draw_weights(axes: Axes, run: Run, projection: SavedProjection) -> None:
    file = run.weight_file(projection.name)
    axes.set_title(f"{projection.name} after {file.phase}")
    axes.set_xlabel(f"from {_populations(run.layout, projection.pre)}")
    axes.set_ylabel(f"to {_populations(run.layout, projection.post)}")
    if not file.count:
        axes.text(0.5, 0.5, "no synapses", transform=axes.transAxes, ha="center", color="0.4", size=12)
        axes.set(xticks=[], yticks=[])
        return
    means = binned_means(file)
    low, high = float(np.nanmin(means)), float(np.nanmax(means))
    if low < 0:
        high = max(-low, high)
    rows, columns = file.shape
    image = axes.imshow(
        means,
        cmap="RdBu_r" if low < 0 else "viridis",
        vmin=-high if low < 0 else 0,
        vmax=high or 1,
        aspect="auto",
        interpolation="nearest",
        interpolation_stage="rgba",  # takes less memory
        extent=(-0.5, columns - 0.5, rows - 0.5, -0.5),
    )
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    label = "weight" if means.shape == file.shape else "mean weight"
    axes.figure.colorbar(image, ax=axes, pad=0.02, label=f"{label} ({file.unit})" if file.unit else label)


def binned_means(file: WeightFile) -> Floats:
    """The mean weight of the synapses in each cell of a coarse grid; NaN where there are none."""
    rows, columns = (min(size, _MOST_BINS) for size in file.shape)
    sums, counts = np.zeros(rows * columns), np.zeros(rows * columns)
    for edges in file.chunks(_SYNAPSES_AT_ONCE):
        cells = edges.post * rows // file.shape[0] * columns + edges.pre * columns // file.shape[1]
        sums += np.bincount(cells, edges.weight, len(sums))
        counts += np.bincount(cells, minlength=len(sums))
    return np.divide(sums, counts, out=np.full_like(sums, np.nan), where=counts > 0).reshape(rows, columns)


def _populations(layout: Layout, neurons: Indices) -> str:
    owners = np.searchsorted([population.first for population in layout.populations], neurons, "right") - 1
    names = [layout.populations[owner].name for owner in dict.fromkeys(owners.tolist())]
    return ", ".join(names if len(names) <= 4 else [*names[:3], "…"])
