"""The magnitudes of a sound's frequency bands. Windows and bands are in ms and Hz, not in samples."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nestspec import limits
from nestspec.diagnostics import Mistake
from nestspec.io.sounds import Sound

_POINTS_AT_ONCE = 1 << 19


@dataclass(frozen=True)
class Grid:
    excerpt: tuple[float, float]  # ms
    frames: int
    every: float  # ms
    window: float  # ms
    frequencies: tuple[float, float]  # Hz
    bands: int


def magnitudes(sound: Sound, grid: Grid) -> NDArray[np.float64]:
    """(frames, bands). A sine in the middle of a narrow band gives its amplitude. Raises `Mistake`."""
    from scipy.signal import ZoomFFT  # slow to import, and most specs never need it

    per_ms = sound.rate / 1000
    window, (low, high) = grid.window * per_ms, grid.frequencies
    taps = math.ceil(window) + 1
    # A wide band is the root mean square of several frequencies, so close that no tone falls between them.
    per_band = math.ceil((high - low) / grid.bands * 2 * grid.window / 1000)
    count = grid.bands * per_band
    if grid.frames * (taps + count) > limits.SPECTROGRAM_POINTS:
        advice = 'take a shorter "excerpt" or "window", or a longer "every"'
        raise Mistake(f"its windows exceed the limit of {limits.SPECTROGRAM_POINTS:,} points; {advice}")
    half_step = (high - low) / count / 2
    transform = ZoomFFT(taps, [low + half_step, high + half_step], count, fs=sound.rate)

    first, last = (time * per_ms for time in grid.excerpt)
    result = np.empty((grid.frames, grid.bands))
    at_once = max(int(_POINTS_AT_ONCE / max(taps + count, grid.every * per_ms * sound.channels)), 1)
    for start in range(0, grid.frames, at_once):
        middles = first + (np.arange(start, min(start + at_once, grid.frames)) + 0.5) * grid.every * per_ms
        # At the ends the window moves inwards: silence beyond them would sound as a click in every band.
        begins = np.clip(middles - window / 2, first, last - window)[:, None]
        indices = np.floor(begins).astype(np.int64) + np.arange(taps)
        weights = np.sin(np.pi * np.clip((indices - begins) / window, 0, 1)) ** 2
        weights /= weights.sum(axis=1, keepdims=True)
        indices = indices.clip(0, sound.length - 1)
        pieces = sound.samples(int(indices[0, 0]), int(indices[-1, -1]) + 1)[indices - indices[0, 0]]
        pieces -= (pieces * weights).sum(axis=1, keepdims=True)  # an offset would leak into the low bands
        powers = np.abs(2 * transform(pieces * weights)) ** 2
        result[start : start + at_once] = np.sqrt(powers.reshape(len(pieces), grid.bands, -1).mean(axis=2))
    return result
