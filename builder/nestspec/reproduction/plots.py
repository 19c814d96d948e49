"""The look that the figures of all experiments share."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

# In force while an analysis runs and its figures are saved.
STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "savefig.dpi": 110,
}


def panels(
    rows: Iterable[str], width: float, height: float, **options: Any
) -> tuple[Figure, dict[str, Axes]]:
    """A figure, sized in inches, and its axes by letter. `["AB", "CC"]` puts A and B above a wide C."""
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplot_mosaic("\n".join(rows), **options)
