"""When the groups of a ring become active, and how long a lap takes."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from nestspec.analysis import Duration, Measure, Reading, key
from nestspec.analysis.groups import Groups, bin_steps, rates
from nestspec.analysis.reading import without_trials
from nestspec.plan.types import Floats, Indices
from nestspec.results import Run
from nestspec.spec import Argument, MeasureReader, Node, error
from nestspec.spec.keys import schema
from nestspec.spec.values.selections import Selection

# As shares of the typical group's peak rate: an activation stays above the first, and reaches the second.
_FLOOR, _HEIGHT = 0.2, 0.5
_IN_ORDER = 0.75  # the share of activations that must be followed by the next group's, for a period


@dataclass(frozen=True, eq=False)
class Activations:
    """Those of one trial, in the order of their centres. Times are in ms."""

    groups: Indices
    peaks: Floats
    centres: Floats


def _groups(reader: MeasureReader, node: Node) -> Selection:
    neurons = reader.spiking(node)
    groups = set()
    for span in neurons.spans:
        _, size, names, _ = reader.context.layout[span.population]
        first, last = (index * max(len(names), 1) // size for index in (span.start, span.stop - 1))
        groups |= {(span.population, group) for group in range(first, last + 1)}
    if len(groups) < 3:
        raise error(node.origin, f"a ring needs at least 3 groups; these make {len(groups)}")
    return neurons


class Ring(Measure):
    """The period with which groups take turns to fire."""

    kind = "ring"
    unit = "ms"
    least = 0

    of: Annotated[Indices, Argument(_groups, schema.Selection)] = key(
        "The neurons, with their groups in the ring's order.", ...
    )
    smoothing: Duration = key("The standard deviation of the Gaussian that turns spikes into rates.", "10 ms")

    def compute(self, run: Run) -> Reading:
        return measure(run, self.of, self.smoothing, self.phase)


def measure(run: Run, of: Indices, smoothing: float, phase: str | None) -> Reading:
    trials = run.trials(phase)
    if not trials:
        return without_trials(phase)
    groups = Groups.of(run.layout, of)
    size, width = len(groups.names), bin_steps(smoothing, run.layout.dt) * run.layout.dt
    times: list[list[float | None]] = []
    periods: list[float] = []
    moves = forward = 0
    for rate in rates(run, groups, trials, smoothing):
        found = activations(rate, width)
        steps = (np.diff(found.groups) + (size - 1) // 2) % size - (size - 1) // 2  # the short way round
        moves, forward = moves + len(steps), forward + int(np.count_nonzero(steps == 1))
        # Positions count on from lap to lap. Each keeps the first activation that reached it.
        positions = np.cumsum(np.concatenate([found.groups[:1], steps]))
        reached, firsts = np.unique(positions, return_index=True)
        when = dict(zip(reached.tolist(), found.peaks[firsts].tolist(), strict=True))
        periods += [when[k + size] - when[k] for k in when if when.get(k + size, 0) > when[k]]
        # The first lap is the first to start within a quarter of the ring from the first group.
        start = 0 if not len(positions) or positions[0] <= size // 4 else size
        times.append([when.get(start + k) for k in range(size)])

    columns = [[lap[k] for lap in times if lap[k] is not None] for k in range(size)]
    order = forward / moves if moves else 0.0
    details = {
        "groups": groups.names,
        "times": times,
        "spread": [float(np.std(np.array(c), ddof=1)) if len(c) > 1 else None for c in columns],
        "order": order,
    }
    if order < _IN_ORDER:
        why = f"only {forward} of {moves} activations are followed by the next group's"
        return Reading(math.nan, f"no period: {why}", details=details)
    if not periods:
        return Reading(math.nan, "no period: no trial lasts longer than a lap", details=details)
    period = float(np.mean(periods))
    return Reading(period, f"{period:.4g} ms, with {order:.0%} of the turns in order", details=details)


def activations(rate: Floats, width: float) -> Activations:
    """`rate` is (groups, bins), with bins of `width` ms. One that the trial's end cuts off is left out."""
    typical = np.median(rate.max(axis=1))
    times = (np.arange(rate.shape[1]) + 0.5) * width
    found = []
    for group, row in enumerate(rate if typical else ()):
        edges = np.flatnonzero(np.diff(row > _FLOOR * typical, prepend=False))
        for start, stop in zip(edges[::2], edges[1::2], strict=False):
            if (part := row[start:stop]).max() >= _HEIGHT * typical:
                centre = np.average(times[start:stop], weights=part)
                found.append((centre, times[start + part.argmax()], group))
    centres, peaks, groups = np.array(sorted(found)).reshape(-1, 3).T
    return Activations(groups.astype(np.int64), peaks, centres)
