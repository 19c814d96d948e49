"""The dynamic-time-warping error between the rates of some groups and a pattern."""

import itertools
import math
from typing import Annotated

import numpy as np

from nestspec.analysis import Duration, Measure, Neurons, Reading, Real, key
from nestspec.analysis.groups import Groups, bin_steps, rates
from nestspec.plan.inputs import Footprint
from nestspec.plan.types import Floats
from nestspec.results import Run
from nestspec.spec import Argument, InputTree, MeasureReader, Node, as_scalar, error

_BINS_AT_ONCE = 64  # so that the table of distances is never held whole


def _pattern(reader: MeasureReader, node: Node) -> InputTree:
    neurons, node = reader.get("of"), as_scalar(node, "a pattern's name")
    (pattern,) = reader.measurable.patterns.items([node], [reader.scope], {})
    if pattern.has_trigger:
        advice = 'name a pattern without one, which the triggered one can "play"'
        raise error(node.origin, f"a target needs fixed times, and this pattern has a trigger; {advice}")
    inputs, waiting = [], [pattern]
    while waiting:
        tree = waiting.pop()
        if tree.repeat and tree.length:
            inputs += [tree.input] if tree.input else []
            waiting += tree.children
    reaching = [source for source in inputs if neurons and source.targets.shared_with(neurons)]
    if neurons and not reaching:
        raise error(node.origin, 'this pattern has no input to the neurons in "of"')
    if any(source.delivery == "spikes" for source in reaching):
        raise error(node.origin, 'a target is made of inputs that last: "poisson" or "current"')
    return pattern


class Dtw(Measure):
    """The dynamic-time-warping error between the groups' rates and a pattern, averaged over trials."""

    kind = "dtw"
    least = 0

    of: Neurons = key("The neurons. Each of their groups is one row of the comparison.", ...)
    pattern: Annotated[Footprint, Argument(_pattern, str)] = key(
        "The target: a group should fire while this pattern has an input to it.", ...
    )
    smoothing: Duration = key("The standard deviation of the Gaussian that turns spikes into rates.", "10 ms")
    cap: Annotated[float | None, Real("Hz", above=0)] = key(
        "Rates above this count as this, so that one burst does not set the scale."
    )

    def compute(self, run: Run) -> Reading:
        trials = run.trials(self.phase)
        groups = Groups.of(run.layout, self.of)
        steps = bin_steps(self.smoothing, run.layout.dt)
        targets: dict[int, Floats] = {}  # by the number of bins
        errors = []
        for rate in rates(run, groups, trials, self.smoothing):
            count = rate.shape[1]
            if count not in targets:
                targets[count] = target(self.pattern, groups, steps, count)
            rate = np.minimum(rate, self.cap or math.inf)
            scaled = (rate - rate.min()) / (np.ptp(rate) or 1)
            errors.append(distance(scaled, targets[count]) / rate.size)
        mean = float(np.mean(errors))
        return Reading(mean, details={"errors": errors, "groups": groups.names})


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
        if placed.tree.input and (time_series := placed.tree.input.time_series):
            values = time_series.within(placed.duration)
            frames = (time // time_series.every).clip(0, len(values) - 1)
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
