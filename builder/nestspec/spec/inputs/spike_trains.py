"""Spikes that differ between the targets of an input."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nestspec import limits
from nestspec.spec.values.settings import Setting

Indices = NDArray[np.int64]

_DOUBLE_ERROR, _SINGLE_ERROR = 2.0**-48, 2.0**-23  # relative, after a few operations and after one
_LEAST_ERROR = 1e-9  # steps


@dataclass(frozen=True, eq=False)
class SpikeTrains:
    """One entry for each spike, in the order of time."""

    positions: Indices  # along the targets
    stamps: Indices  # from 1 on, counted from the input's start
    length: int = 0  # steps; at least the last stamp
    recorded: bool = False  # a `duration` may then cut them short

    @classmethod
    def sorted(cls, positions: Indices, stamps: Indices, length: int = 0) -> "SpikeTrains":
        last = int(stamps.max(initial=0))
        if np.any(stamps[1:] < stamps[:-1]):
            bits = int(positions.max()).bit_length()
            if last.bit_length() + bits < 64:  # sorting numbers is many times faster than sorting their order
                packed = stamps << bits | positions
                packed.sort()
                positions, stamps = packed & (1 << bits) - 1, packed >> bits
            else:
                order = np.argsort(stamps)
                positions, stamps = positions[order], stamps[order]
        return cls(positions, stamps, max(length, last))

    def between(self, start: int, stop: int) -> "SpikeTrains":
        """Those of the steps from `start` to `stop`, counted from `start`."""
        kept = slice(*self.stamps.searchsorted([start, stop], "right"))
        stamps = self.stamps[kept] - start if start else self.stamps[kept]
        return SpikeTrains(self.positions[kept], stamps, stop - start)


@dataclass(frozen=True)
class SpikeFormulas:
    """Times to compute or draw. Each setting gives each target a spike, or `count` if it is random."""

    times: tuple[Setting, ...]  # ms
    count: int

    @property
    def is_random(self) -> bool:
        return any(setting.is_random for setting in self.times)


def stamps_of(times: Any, dt: float, single: bool = False) -> Indices:
    """Times in ms, none negative, as the ends of their steps. The first step also takes the time 0.

    One that is on the grid but for rounding stays there. `single` says that they were in single precision.
    """
    steps = np.minimum(times, limits.WHOLE_NUMBER * dt)
    steps /= dt
    if single:
        steps -= np.minimum(steps * _SINGLE_ERROR, 0.5)
    steps *= 1 - _DOUBLE_ERROR
    steps -= _LEAST_ERROR
    stamps: Indices = np.ceil(steps, out=steps).astype(np.int64)
    return np.maximum(stamps, 1, out=stamps)
