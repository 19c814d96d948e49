"""Lays the inputs and patterns of a phase out in time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from nestspec import limits
from nestspec.plan.neurons import Numbering
from nestspec.plan.sampling import per_neuron
from nestspec.plan.spike_counters import SpikeCounters
from nestspec.plan.types import Floats, Indices, Input, Loop, TimeSeries, Trigger, Values
from nestspec.spec import InputTree, PhaseSpec, TimeSeriesSpec
from nestspec.spec.values.settings import Setting


@dataclass(frozen=True)
class PlacedInput:
    """An input's first occurrence in a trial, or after its trigger."""

    name: str
    tree: InputTree
    start: int
    duration: int
    loops: tuple[Loop, ...]
    armed: "PlacedInput | None" = None  # the tree with its trigger

    @property
    def _earliest_onset(self) -> int:
        return self.armed.start if self.armed else 0

    @property
    def first_step(self) -> int:
        """In which it acts."""
        assert self.tree.input
        stamps = self.tree.input.stamps
        return self._earliest_onset + self.start + (stamps[0] - 1 if stamps else 0)

    @property
    def end(self) -> int:
        """Of its last occurrence."""
        assert self.tree.input
        stamps = self.tree.input.stamps
        last_start = self.start + sum(loop.period * (loop.count - 1) for loop in self.loops)
        return self._earliest_onset + last_start + (stamps[-1] if stamps else self.duration)


def place(phase: PhaseSpec) -> Iterator[PlacedInput]:
    """All of a phase's inputs, also those that would begin after its end."""
    for prefix, trees in (("inputs", phase.inputs), ("play", phase.played)):
        for tree in trees:
            yield from _place(tree, prefix, 0, phase.steps, ())


def inputs(
    phase: PhaseSpec, numbering: Numbering, spike_counters: SpikeCounters, seed: int
) -> tuple[Input, ...]:
    triggers: dict[str, Trigger] = {}
    found = []
    for placed in place(phase):
        if placed.first_step < phase.steps:
            if (armed := placed.armed) and armed.name not in triggers:
                triggers[armed.name] = _trigger(armed, spike_counters)
            found.append(_input(placed, triggers[armed.name] if armed else None, numbering, seed))
    return tuple(found)


Footprint = list[tuple[Indices, PlacedInput]]


def footprint(pattern: InputTree, numbering: Numbering) -> Footprint:
    """Which neurons a pattern reaches, and when. What has no duration lasts beyond any trial."""
    return [
        (numbering(placed.tree.input.targets).numbers, placed)
        for placed in _place(pattern, "", 0, limits.WHOLE_NUMBER, ())
        if placed.tree.input
    ]


def _place(
    tree: InputTree, path: str, offset: int, limit: int, loops: tuple[Loop, ...]
) -> Iterator[PlacedInput]:
    """`limit` is the end of whatever holds the tree."""
    if not tree.repeat or not tree.length:
        return
    name = f"{path}/{tree.label}" if tree.label else path
    start = offset + tree.start
    end = max(limit, start + 1) if tree.open else start + tree.length
    if tree.repeat > 1:
        loops = (*loops, Loop(tree.period, tree.repeat))
    if tree.input and tree.input.stamps != ():
        yield PlacedInput(name, tree, start, end - start, loops)
    for child in tree.children:
        if tree.trigger:
            armed = PlacedInput(name, tree, start, end - start, loops)
            yield from (replace(placed, armed=armed) for placed in _place(child, name, 0, child.end, ()))
        else:
            yield from _place(child, name, start, end, loops)


def _trigger(armed: PlacedInput, spike_counters: SpikeCounters) -> Trigger:
    condition, (pattern,) = armed.tree.trigger, armed.tree.children
    assert condition
    return Trigger(
        name=armed.name.removeprefix("play/"),
        spike_counter=spike_counters(condition),
        fewest=condition.fewest,
        most=condition.most,
        length=pattern.end,
        start=armed.start,
        duration=armed.duration,
        loops=armed.loops,
    )


def _input(placed: PlacedInput, trigger: Trigger | None, numbering: Numbering, seed: int) -> Input:
    source = placed.tree.input
    assert source
    neurons = numbering(source.targets)

    def values(setting: Setting | None, purpose: str) -> Values:
        return per_neuron(setting, neurons, seed, "stimulus", placed.name, purpose) if setting else 0.0

    time_series, mean = (
        _cut(source.time_series, placed.duration, neurons.size) if source.time_series else (None, None)
    )
    return Input(
        name=placed.name,
        delivery=source.delivery,
        targets=neurons.numbers,
        receptor=source.receptor,
        amount=values(source.amount, "amount") if mean is None else mean,
        weight=values(source.weight, "weight"),
        signed=source.signed,
        start=placed.start,
        duration=placed.duration,
        loops=placed.loops,
        stamps=np.array(source.stamps or (), np.int64),
        origin=placed.tree.origin,
        time_series=time_series,
        trigger=trigger,
        params={name: values(setting, f"params.{name}") for name, setting in source.params.items()},
    )


def _cut(time_series: TimeSeriesSpec, duration: int, targets: int) -> tuple[TimeSeries, Floats]:
    """The frames that begin within the duration, and each target's mean over it."""
    values, every = time_series.within(duration), time_series.every
    unplayed = len(values) * every - duration  # steps of the last frame
    mean = (values[:-1].sum(axis=0) * every + values[-1] * (every - unplayed)) / duration
    return TimeSeries(np.broadcast_to(values, (len(values), targets)), every), np.broadcast_to(mean, targets)
