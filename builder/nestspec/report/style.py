"""The look that all pictures share."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import IO, Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

# Red and blue have one meaning each, so nothing else is drawn in them.
SENSES = {"excitatory": "#c8453b", "inhibitory": "#1f6fb2"}
COLOURS = ("#2a9468", "#d98a14", "#7b55ab", "#8a5a3c", "#d671b4", "#8fa31e", "#20444a", "#46c2b0", "#9aa0a8")
INK = "#3c434c"
GREY = "#6b7480"
STRIPE = "0.955"
WIDTH = 11.5  # inches, of a picture that spans the page
_DPI = 130
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.edgecolor": "0.6",
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "xtick.color": "0.6",
    "ytick.color": "0.6",
    "xtick.labelcolor": "0.15",
    "ytick.labelcolor": "0.15",
    "legend.frameon": False,
    "legend.fontsize": 8,
    "text.parse_math": False,  # names stay text
}


def styled() -> AbstractContextManager[Any]:
    """Must enclose both the drawing and the saving of a figure."""
    return matplotlib.style.context(["default", _STYLE])


def new_figure(height: float, width: float = WIDTH) -> Figure:
    """In inches. Not through pyplot, which would choose a backend for the user's own process."""
    return Figure(figsize=(width, height), dpi=_DPI, layout="constrained")


def stacked(
    heights: Sequence[float], columns: int, left: float, right: float
) -> tuple[Figure, list[list[Axes]]]:
    """Columns of panels, of which only the lowest have a time axis. Heights and margins are in inches.

    Placed by hand, since Matplotlib's layout takes seconds for twenty panels.
    """
    top, bottom, below, beside = 0.3, 0.5, 0.09, 0.3
    total = top + sum(heights) + below * (len(heights) - 1) + bottom
    width = (WIDTH - left - right - beside * (columns - 1)) / columns
    figure = Figure(figsize=(WIDTH, total), dpi=_DPI)
    grid: list[list[Axes]] = [[] for _ in range(columns)]
    for k, column in enumerate(grid):
        x, y = left + k * (width + beside), total - top
        for height in heights:
            column.append(figure.add_axes((x / WIDTH, (y - height) / total, width / WIDTH, height / total)))
            y -= height + below
        for axes in column[:-1]:
            axes.xaxis.set_visible(False)
    return figure, grid


def label_room(labels: Sequence[str]) -> float:
    """A left margin, in inches, for these level labels beside the numbers of an axis."""
    return max(1.05, 0.55 + 0.078 * max(map(len, labels), default=0))


def save_png(figure: Figure, file: Path | IO[bytes]) -> None:
    FigureCanvasAgg(figure).print_png(file)  # `savefig` would draw twice


def colour(k: int) -> str:
    return COLOURS[k % len(COLOURS)]


def say_empty(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color="0.4", size=12)


def time_unit(ms: float) -> tuple[str, float]:
    """The unit for an axis that reaches this far, and its length in ms."""
    return ("ms", 1.0) if ms <= 10_000 else ("s", 1000.0)


def shortened(text: str, length: int = 28) -> str:
    """Keeps both ends, since long names often differ only in their last part."""
    return text if len(text) <= length else f"{text[: length // 2]}…{text[1 - length // 2 :]}"
