"""Rounds delays to steps, and finds the steps of a distribution without computing each delay."""

import numpy as np

from nestspec.plan import sampling
from nestspec.plan.types import Floats, Indices
from nestspec.spec.values.settings import Setting

SLICES = 1 << 12  # of the numbers from 0 to 1; a power of two, so that multiplying by it is exact
UNDECIDED = -1


def nearest_steps(delays: Floats, dt: float) -> Indices:
    """Halves go up: also 0.15 ms, which as a float is a shade less than 1.5 steps."""
    return np.floor(delays / dt + (0.5 + 1e-9)).astype(np.int64)


def steps_by_slice(distribution: Setting, dt: float) -> Indices:
    """For each slice of uniform numbers, the steps that all of them give, or else `UNDECIDED`.

    A distribution's value rises with its uniform number. A slice is decided if the far ends of both its
    neighbours agree, which leaves a margin for rounding errors.
    """
    ends = sampling.compute(distribution, {}, np.arange(SLICES + 1) / SLICES)
    allowed = distribution.bounds.admit(ends)
    steps = np.where(allowed, nearest_steps(np.where(allowed, ends, 0), dt), UNDECIDED)
    table = np.full(SLICES, UNDECIDED)
    table[1:-1] = np.where(steps[:-3] == steps[3:], steps[3:], UNDECIDED)
    return table
