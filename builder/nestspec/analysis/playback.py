"""Whether activity follows the chains that a projection's strong weights form."""

from collections.abc import Iterator

import numpy as np

from nestspec.analysis.links import Links
from nestspec.analysis.reading import Reading, without_trials, without_weights
from nestspec.analysis.sequence import quorum
from nestspec.plan.parts import Indices
from nestspec.results import Run, SavedTrial
from nestspec.results.activity import whole_trials


def measure(
    run: Run,
    projection: str,
    strong: float,
    by: str,
    of: str | None,
    threshold: float | None,
    within: float,
    gap: float,
    start: float,
    participation: float,
    taught: str | None,
    phase: str | None,
) -> Reading:
    if not run.trials(phase):
        return without_trials(phase, "")
    if reading := without_weights(run, taught or phase):
        return reading
    links = Links.of(run, projection, strong, by, taught or phase)
    reach, pause, free = (int(round(time / run.layout.dt, 6)) for time in (within, gap, start))
    sizes = np.bincount(links.members[links.members >= 0])
    needed = np.array([quorum(size, participation) for size in sizes])
    counts, followed, lasted, lags, periods = [], [], [], [], []
    for trial, neurons, steps in _events(run, of, threshold, phase):
        onsets = _onsets(links.members[neurons], neurons, steps, needed, pause)
        in_order, taken = _in_order(onsets, links.successors, reach, free, trial.stop - trial.start)
        counts.append(sum(map(len, onsets)))
        followed.append(in_order)
        lasted.append(run.layout.time(max(int(times.max(initial=0)) for times in onsets)))
        lags += taken
        periods += [interval for times in onsets for interval in np.diff(times).tolist()]
    details = {
        "activations": counts,
        "followed": followed,
        "lasted": lasted,
        "lag": float(np.mean(lags)) * run.layout.dt if lags else None,
        "period": float(np.median(periods)) * run.layout.dt if periods else None,
    }
    if not sum(counts):
        return Reading(0.0, "", "nothing was active", details=details)
    summary = f"{sum(followed)} of {sum(counts)} activations follow the chains"
    return Reading(sum(followed) / sum(counts), "", summary, details=details)


def _events(
    run: Run, of: str | None, threshold: float | None, phase: str | None
) -> Iterator[tuple[SavedTrial, Indices, Indices]]:
    """Each trial's spikes, or samples above the threshold: the neuron, and the step in the trial."""
    if of is None or threshold is None:
        for part in whole_trials(run.fragments(run.trials(phase))):
            yield part.trial, part.neurons, part.stamps - part.trial.start
        return
    first = next(p.first for p in run.layout.populations if p.name == of.rpartition(".")[0])
    for trace in run.traces(of, phase):
        samples, columns = np.nonzero(trace.values > threshold)
        steps = np.rint(trace.times[samples] / run.layout.dt).astype(np.int64)
        yield trace.trial, first + trace.indices[columns], steps


def _onsets(members: Indices, neurons: Indices, steps: Indices, needed: Indices, pause: int) -> list[Indices]:
    """By member: in each stretch of its events without a longer pause, when enough neurons have joined."""
    order = np.argsort(members, kind="stable")[np.count_nonzero(members < 0) :]
    members, neurons, steps = members[order], neurons[order], steps[order]
    stretches = np.cumsum((np.diff(steps, prepend=0) > pause) | (np.diff(members, prepend=-1) != 0))
    firsts = np.sort(np.unique(stretches * (neurons.max(initial=0) + 1) + neurons, return_index=True)[1])
    joined = np.arange(1, len(firsts) + 1) - np.searchsorted(stretches[firsts], stretches[firsts])
    onsets = firsts[joined == needed[members[firsts]]]
    return np.split(steps[onsets], np.searchsorted(members[onsets], np.arange(1, len(needed))))


def _in_order(
    onsets: list[Indices], successors: Indices, reach: int, free: int, end: int
) -> tuple[int, list[int]]:
    """How many activations follow the links, and the steps that the links took."""
    caused = [times <= free for times in onsets]
    passed_on = [np.zeros(len(times), bool) for times in onsets]
    lags: list[int] = []
    for source in np.flatnonzero(successors >= 0):
        target = successors[source]
        early, late = onsets[source], onsets[target]
        following = np.searchsorted(late, early, "right")
        lag = np.append(late, end + reach + 1)[following] - early
        caused[target][following[lag <= reach]] = True
        passed_on[source] = (lag <= reach) | (early + reach > end)
        lags += lag[lag <= reach].tolist()
        if successors[target] < 0:  # an open chain's end
            passed_on[target][:] = True
    return sum(int(np.count_nonzero(a & b)) for a, b in zip(caused, passed_on, strict=True)), lags
