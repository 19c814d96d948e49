"""Chooses, for many streams at once, a given number of partners each."""

import numpy as np

from nestspec.plan.streams import States, branch, uniforms
from nestspec.plan.types import Floats, Indices

_DENSE = 4  # from one in this many on, ranking all candidates is faster than drawing repeats again


def cost(mean_count: float, size: int, replace: bool) -> float:
    """About how many numbers `choose` holds for each stream."""
    return size if _is_dense(mean_count, size, replace) else mean_count + 3 * mean_count**0.5


def choose(
    states: States, counts: Indices, size: int, barred: Indices, replace: bool, mean_count: float
) -> Indices:
    """For each stream in turn, `counts` ascending numbers below `size`, and never its `barred` one.

    `mean_count` picks the method, so it must not depend on which streams are given.
    """
    available = (size - (barred >= 0))[:, None]
    if not counts.any():
        return np.empty(0, np.int64)
    if _is_dense(mean_count, size, replace):
        chosen = _by_ranking(states, counts, size, available)
    else:
        chosen = _by_drawing(states, counts, size, available, replace)
    if (barred >= 0).any():
        chosen += chosen >= np.repeat(np.where(barred >= 0, barred, size), counts)
    return chosen


def choose_by_shares(
    states: States, count: int, candidates: Indices, shares: Floats, sizes: Indices, replace: bool
) -> Indices:
    """For each stream in turn, `count` of its `sizes` candidates, in their order.

    They are drawn one after another, each with a chance in proportion to its share, which is above 0.
    """
    ends = np.cumsum(sizes)
    if replace:
        chances = np.sort(uniforms(states[:, None], np.arange(count)), axis=1)
    else:  # the first to fire of exponential clocks with these rates; in logarithms, as a share may be tiny
        times = np.log(-np.log(uniforms(np.repeat(states, sizes), candidates))) - np.log(shares)
    chosen = np.empty((len(states), count), np.int64)
    for row, (start, end) in enumerate(zip((ends - sizes).tolist(), ends.tolist(), strict=True)):
        if replace:
            sums = np.cumsum(shares[start:end] / shares[start:end].max())
            chosen[row] = start + np.searchsorted(sums, chances[row] * sums[-1])
        else:
            chosen[row] = start + np.argpartition(times[start:end], count - 1)[:count]
    chosen.sort(axis=1)
    return candidates[chosen.ravel()]


def _is_dense(mean_count: float, size: int, replace: bool) -> bool:
    return not replace and mean_count * _DENSE > size


def _by_ranking(states: States, counts: Indices, size: int, available: Indices) -> Indices:
    candidates = np.arange(size)
    scores = uniforms(states[:, None], candidates)
    scores[candidates >= available] = 2
    first = np.zeros(scores.shape, bool)
    np.put_along_axis(first, np.argsort(scores, axis=1), candidates < counts[:, None], axis=1)
    return np.nonzero(first)[1]


def _by_drawing(states: States, counts: Indices, size: int, available: Indices, replace: bool) -> Indices:
    """Drawing repeats again favours no number, so all subsets are equally likely."""
    places = np.arange(counts.max())
    wanted = places < counts[:, None]
    # 32 bits sort twice as fast; the limit on neurons keeps them enough.
    drawn = uniforms(states[:, None], places)
    table = np.multiply(drawn, available.astype(np.float64), out=drawn).astype(np.int32)
    table[~wanted] = size
    table.sort(axis=1)
    pending, attempt = np.arange(0 if replace else len(table)), 0
    while len(pending):
        rows = table[pending]
        row, place = np.nonzero((rows[:, 1:] == rows[:, :-1]) & (rows[:, 1:] < size))
        row = pending[row]
        table[row, place] = uniforms(branch(states[row], attempt), place) * available[row, 0]
        pending, attempt = np.unique(row), attempt + 1
        table[pending] = np.sort(table[pending], axis=1)
    return table[wanted].astype(np.int64)
