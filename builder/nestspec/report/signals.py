"""A recorded variable, cut down to what a picture can show."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from nestspec.plan.types import Floats
from nestspec.report.blocks import with_unit
from nestspec.report.style import COLOURS, say_empty, shortened
from nestspec.results.batches import Samples
from nestspec.results.layout import Layout, SavedSignal
from nestspec.results.trials import SavedTrial

_LINE_BINS = 1500  # more than the pixels across a picture
_MOST_LINES = len(COLOURS)  # more neurons make an image
# An image has no more cells than pixels, or else some would vanish.
_IMAGE_BINS = 400
_MOST_COLUMNS = 200


class Envelope:
    """The least, mean and greatest sample in each bin of the stamps (start, stop]."""

    def __init__(self, signal: SavedSignal, start: int, stop: int) -> None:
        self.signal, self.start, self.stop = signal, start, stop
        self.stride = -(-len(signal.indices) // _MOST_COLUMNS)
        self.indices = signal.indices[:: self.stride]
        most = _IMAGE_BINS if is_image(signal) else _LINE_BINS
        self.width = signal.every * -(-(stop - start) // (signal.every * most))  # steps
        shape = (-(-(stop - start) // self.width), len(self.indices))
        self.counts, self._stamps = np.zeros(shape[0]), np.zeros(shape[0])
        self.low, self.high, self._sums = np.full(shape, np.nan), np.full(shape, np.nan), np.zeros(shape)
        self.finite = True

    def add(self, samples: Samples) -> None:
        start, stop = np.searchsorted(samples.stamps, [self.start, self.stop], "right")
        if start == stop:
            return
        stamps, values = samples.stamps[start:stop], samples.values[start:stop, :: self.stride]
        if not (finite := np.isfinite(values)).all():
            self.finite, values = False, np.where(finite, values, np.nan)
        bins, firsts, counts = np.unique(
            (stamps - self.start - 1) // self.width, return_index=True, return_counts=True
        )
        self.counts[bins] += counts
        self._stamps[bins] += np.add.reduceat(stamps, firsts, dtype=float)
        self._sums[bins] += np.add.reduceat(values, firsts)
        self.low[bins] = np.fmin(self.low[bins], np.fmin.reduceat(values, firsts))
        self.high[bins] = np.fmax(self.high[bins], np.fmax.reduceat(values, firsts))

    @property
    def stamps(self) -> Floats:
        """The mean of each bin's; NaN for an empty one."""
        return self._stamps / np.where(self.counts, self.counts, np.nan)

    @property
    def means(self) -> Floats:
        return self._sums / np.where(self.counts, self.counts, np.nan)[:, None]

    @property
    def limits(self) -> tuple[float, float]:
        """Of what is drawn; NaN if there is nothing."""
        low, high = (self.means, self.means) if is_image(self.signal) else (self.low, self.high)
        return float(np.fmin.reduce(low, None)), float(np.fmax.reduce(high, None))


def sampled(layout: Layout, trial: SavedTrial) -> list[int]:
    """The positions of the signals that are recorded in it."""
    return [k for k, signal in enumerate(layout.signals) if signal.covers(trial.phase)]


def is_image(signal: SavedSignal) -> bool:
    return len(signal.indices) > _MOST_LINES


def height(signal: SavedSignal) -> float:
    """Of its panel, in inches."""
    return 1.7 if is_image(signal) else 1.4


def draw_signal(
    axes: Axes,
    envelope: Envelope,
    origin: int,
    scale: float,
    *,
    limits: tuple[float, float] | None = None,
    key: bool = True,
) -> None:
    """Time counts from step `origin`, and `scale` turns steps into the axis's unit."""
    signal = envelope.signal
    label = with_unit(shortened(signal.variable, 20), signal.unit)
    name = signal.selection if signal.selection.startswith(signal.population) else signal.population
    axes.set_xlim((envelope.start - origin) * scale, (envelope.stop - origin) * scale)
    axes.set_ylabel(f"{shortened(name, 20)}\n{'neuron' if is_image(signal) else label}")
    if not envelope.finite:
        axes.text(0.01, 0.04, "some values are not finite", transform=axes.transAxes, color="black")
    if np.isnan(envelope.limits[0]):
        say_empty(axes, "no samples" if envelope.finite else "")
        axes.tick_params(left=False, labelleft=False)
        return
    low, high = limits or envelope.limits
    if is_image(signal):
        _draw_image(axes, envelope, origin, scale, (low, high), label if key else None)
        return
    times = (envelope.stamps - origin) * scale
    present = np.pad(envelope.counts > 0, 1)
    alone = present[1:-1] & ~present[:-2] & ~present[2:]
    marked = np.repeat(alone | (present.sum() <= 40), 2).tolist()
    for k, index in enumerate(envelope.indices):
        # Through both extremes of each bin, which looks like the line through all samples.
        values = np.column_stack([envelope.low[:, k], envelope.high[:, k]]).ravel()
        look: dict[str, Any] = {
            "color": COLOURS[k],
            "linewidth": 0.9,
            "marker": ".",
            "markersize": 4,
            "markevery": marked,
        }
        axes.add_line(Line2D(np.repeat(times, 2), values, label=str(index), **look))
    margin = 0.06 * (high - low) or 0.1 * abs(high) or 1
    axes.set_ylim(low - margin, high + margin)
    if key and len(envelope.indices) > 1:
        columns = -(-len(envelope.indices) // 5)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), ncols=columns, handlelength=1, borderaxespad=0.2)


def _draw_image(
    axes: Axes, envelope: Envelope, origin: int, scale: float, limits: tuple[float, float], key: str | None
) -> None:
    low, high = limits
    signed = low < 0 < high and min(-low, high) > max(-low, high) / 4
    if signed:
        low, high = -max(-low, high), max(-low, high)
    left, stride = envelope.start - origin, envelope.stride
    right = left + len(envelope.counts) * envelope.width
    image = axes.imshow(
        envelope.means.T,
        cmap="RdBu_r" if signed else "viridis",
        vmin=low,
        vmax=high,
        aspect="auto",
        interpolation="nearest",
        extent=(
            left * scale,
            right * scale,
            envelope.indices[-1] + stride / 2,
            envelope.indices[0] - stride / 2,
        ),
    )
    axes.locator_params(axis="y", integer=True, nbins=4)
    if stride > 1:
        axes.set_ylabel(f"{axes.get_ylabel()} (one in {stride})")
    if key is not None:
        gap = 12 / axes.bbox.width  # of pixels
        axes.figure.colorbar(image, cax=axes.inset_axes((1 + gap, 0, gap, 1)), label=key)
