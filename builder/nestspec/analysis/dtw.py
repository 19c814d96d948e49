"""The dynamic-time-warping error between the rates of some groups and a pattern."""

import itertools

import numpy as np

from nestspec.analysis.groups import Groups, bin_steps, rates
from nestspec.analysis.reading import Reading, without_trials
from nestspec.plan.inputs import Footprint
from nestspec.plan.parts import Floats, Indices
from nestspec.results import Run

_BINS_AT_ONCE = 64  # so that the table of distances is never held whole


def measure(
    run: Run, of: Indices, pattern: Footprint, smoothing: float, cap: float, phase: str | None
) -> Reading:
    trials = run.trials(phase)
    if not trials:
        return without_trials(phase, "")
    groups = Groups.of(run.layout, of)
    steps = bin_steps(smoothing, run.layout.dt)
    targets: dict[int, Floats] = {}  # by the number of bins
    errors = []
    for rate in rates(run, groups, trials, smoothing):
        count = rate.shape[1]
        if count not in targets:
            targets[count] = target(pattern, groups, steps, count)
        rate = np.minimum(rate, cap)
        scaled = (rate - rate.min()) / (np.ptp(rate) or 1)
        errors.append(distance(scaled, targets[count]) / rate.size)
    mean = float(np.mean(errors))
    return Reading(mean, "", f"{mean:.4g}", details={"errors": errors, "groups": groups.names})


def target(pattern: Footprint, groups: Groups, steps: int, count: int) -> Floats:
    """(groups, bins): the share of each group that has an input in the middle of each bin of `steps`.

    An input from data counts as much as it gives then, as a share of the most that it gives.
    """
    middles = np.arange(count) * steps + steps // 2
    members = np.flatnonzero(groups.rows >= 0)
    reached = np.zeros((len(members), count))
    for neurons, placed in pattern:
        time = middles - placed.start
        on = time >= 0
        for loop in placed.loops:  # the outermost first
            on &= time < loop.period * loop.count
            time = time % loop.period
        inside = groups.rows[neurons] >= 0
        levels = (on & (time < placed.duration)).astype(float)
        if placed.tree.input and (course := placed.tree.input.course):
            values = course.within(placed.duration)
            frames = (time // course.every).clip(0, len(values) - 1)
            given = np.broadcast_to(values[frames], (count, len(neurons)))[:, inside].T
            levels = levels * given / (values.max() if values.max() > 0 else np.inf)
        rows = members.searchsorted(neurons[inside])
        reached[rows] = np.maximum(reached[rows], levels)
    return np.array([reached[groups.rows[members] == row].mean(axis=0) for row in range(len(groups.names))])


def distance(a: Floats, b: Floats) -> float:
    """The least sum of Euclidean distances between columns, over all warping paths from first to last."""
    from scipy.spatial.distance import cdist  # slow to import, and most runs never need it

    blocks = (cdist(a.T[start : start + _BINS_AT_ONCE], b.T) for start in range(0, a.shape[1], _BINS_AT_ONCE))
    previous = np.full(b.shape[1] + 1, np.inf)
    previous[0] = 0
    for cost in itertools.chain.from_iterable(blocks):
        entered = cost + np.minimum(previous[1:], previous[:-1])
        # total[j] = min(entered[j], total[j - 1] + cost[j]), a running minimum once costs are taken off.
        summed = np.cumsum(cost)
        previous[0], previous[1:] = np.inf, np.minimum.accumulate(entered - summed) + summed
    return max(float(previous[-1]), 0.0)
