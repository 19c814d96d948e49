"""Whether activity follows the chains that a projection's strong weights form."""

import math
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np

from nestspec.analysis import Duration, Phase, Reading, Real, key
from nestspec.analysis.links import Linked, Links
from nestspec.analysis.reading import without_weights
from nestspec.analysis.sequence import quorum
from nestspec.plan.types import Indices
from nestspec.results import Run, SavedTrial
from nestspec.results.activity import whole_trials
from nestspec.spec import Argument, MeasureReader, Node
from nestspec.spec.keys import schema
from nestspec.spec.values.quantities import in_ms


def _participation(reader: MeasureReader, _: Node) -> Any:
    share = reader.number("participation")
    if reader["by"] != "groups":
        reader.section.refuse(["participation"], 'goes with "by: groups"')
    return share


def _signal(reader: MeasureReader, *_: Node) -> Any:
    """That of rate units. None for spiking neurons, whose spikes must be recorded instead."""
    neurons, record = reader["projection"].pre, reader.measurable.record
    if not reader.context.rates:
        reason = "goes with rate units; here the projection's spikes are read"
        reader.section.refuse(["of", "threshold"], reason)
        if record.spikes is not None and neurons.shared_with(record.spikes) < neurons.size:
            message = 'not all of its neurons have their spikes recorded; add them to "record.spikes"'
            raise reader.error("projection", message)
        reader.require_spikes(reader.section["projection"])
        return None
    signal = reader.signal(reader.section["of"])
    if {span.population for span in neurons.spans} != {signal.population}:
        raise reader.error("of", f'the projection\'s units must all be in "{signal.population}"')
    longest = min(reader["within"], reader["gap"] or math.inf)  # beyond it, links or activations break up
    for name in reader.innermost_phases():
        every = (reader.context.dt or 0) * min(
            other.every
            for other in record.signals
            if (other.span, other.variable) == (signal.span, signal.variable) and other.covers(name)
        )
        if every > longest * (1 + 1e-9):
            message = f'is sampled every {in_ms(every)} in "{name}", which exceeds "within" or "gap"'
            raise reader.error("of", message)
    return signal


def _threshold(reader: MeasureReader, *_: Node) -> Any:
    return reader["of"] and reader.number("threshold", reader["of"].unit)


class Playback(Linked):
    """The share of activations that come from the link before them, and are passed on by the link after."""

    kind = "playback"
    least, most = 0, 1

    within: Duration = key("The longest time that a link may take.", ...)
    gap: Duration | None = key("The longest pause inside one activation; by default the same as within.")
    start: Annotated[float, Real("ms")] = key(
        "The time in each trial up to which activations need no cause.", "0 ms"
    )
    participation: Annotated[float, schema.SHARE, Argument(_participation)] = key(
        "The share of a group's neurons that makes an activation.", 0.5
    )
    taught: Phase | None = key("The phase after which the weights were saved; by default the measure's own.")
    of: Annotated[str | None, Argument(_signal, absent=_signal)] = key(
        "For rate units: their recorded variable, such as cells.x."
    )
    threshold: Annotated[
        float | None, Real(unit_of="the variable"), Argument(_threshold, absent=_threshold)
    ] = key("For rate units: the value above which one is active.")

    def compute(self, run: Run) -> Reading:
        if reading := without_weights(run, self.taught or self.phase):
            return reading
        links = Links.of(run, self.projection, self.strong, self.by, self.taught or self.phase)
        spans = self.within, self.gap or self.within, self.start
        reach, pause, free = (int(round(time / run.layout.dt, 6)) for time in spans)
        sizes = np.bincount(links.members[links.members >= 0])
        needed = np.array([quorum(size, self.participation) for size in sizes])
        counts, followed, lasted, lags, periods = [], [], [], [], []
        for trial, neurons, steps in _events(run, self.of, self.threshold, self.phase):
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
            return Reading(0.0, "nothing was active", details=details)
        summary = f"{sum(followed)} of {sum(counts)} activations follow the chains"
        return Reading(sum(followed) / sum(counts), summary, details=details)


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
