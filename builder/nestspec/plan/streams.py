"""Random numbers that are a function of a key, a stream and a position in it.

With one stream for each target, any rank can draw any target's numbers, and many targets' at once. Each
stream is a SplitMix64 generator, whose n-th output needs none before it.
"""

import numpy as np
from numpy.typing import NDArray

from nestspec.plan.types import Floats, Indices

States = NDArray[np.uint64]

_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_ONE = np.uint64(0x3FF0000000000000)  # the bits of the float 1.0


def streams(key: int, numbers: Indices) -> States:
    return _mix(_advanced(np.array([key], np.uint64), numbers))


def branch(states: States, number: int) -> States:
    """For each stream another one, independent of it."""
    return _mix(_mix(states ^ np.uint64(number + 1)))


def uniforms(states: States, positions: Indices) -> Floats:
    """Numbers strictly between 0 and 1. The arguments broadcast."""
    return _as_uniforms(_advanced(states, positions))


def first_uniforms(states: States, counts: Indices) -> Floats:
    """The first `counts` numbers of each stream, one stream after another."""
    advanced = np.arange(counts.sum(), dtype=np.uint64)
    advanced *= _GAMMA
    advanced += np.repeat(_advanced(states, counts - np.cumsum(counts)), counts)  # wraps around, as it should
    return _as_uniforms(advanced)


def _as_uniforms(advanced: States) -> Floats:
    bits = _mix(advanced)
    bits >>= np.uint64(12)
    bits |= _ONE
    values = bits.view(np.float64)
    values -= 1 - 2.0**-53
    return values


def _advanced(states: States, positions: Indices) -> States:
    return states + (positions.astype(np.uint64) + np.uint64(1)) * _GAMMA


def _mix(z: States) -> States:
    """Scrambles its argument in place."""
    shifted = z >> np.uint64(30)
    z ^= shifted
    z *= np.uint64(0xBF58476D1CE4E5B9)
    z ^= np.right_shift(z, np.uint64(27), out=shifted)
    z *= np.uint64(0x94D049BB133111EB)
    z ^= np.right_shift(z, np.uint64(31), out=shifted)
    return z
