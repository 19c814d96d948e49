"""Turns the activity of rate units into a word: which of them, or which vector, leads in turn."""

import math

import numpy as np

from nestspec.plan.types import Floats, Indices


def winners(scores: Floats, threshold: float = -math.inf) -> tuple[Indices, Indices]:
    """The leading columns of (samples, candidates) with repeats merged, and the sample at which each begins.

    A sample has no leader if its best score is not above the threshold, or is shared.
    """
    best = scores.max(axis=1, initial=-math.inf)
    samples = np.flatnonzero((best > threshold) & (np.count_nonzero(scores == best[:, None], axis=1) == 1))
    leaders = scores[samples].argmax(axis=1)
    begins = np.diff(leaders, prepend=-1) != 0
    return leaders[begins], samples[begins]
