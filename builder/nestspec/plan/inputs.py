"""Lays the inputs and patterns of a phase out in time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from nestspec import limits
from nestspec.diagnostics import error
from nestspec.plan.by_trial import settings_in
from nestspec.plan.formulas import TimeFormula
from nestspec.plan.neurons import Neurons, Numbering
from nestspec.plan.sampling import per_neuron, rows_per_neuron
from nestspec.plan.spike_counters import SpikeCounters
from nestspec.plan.types import Floats, Indices, Input, Loop, TimeSeries, Trigger, Values
from nestspec.spec import (
    InputTree,
    PhaseSpec,
    SpikeFormulas,
    SpikeTrains,
    TimeFormulaSpec,
    TimeSeriesSpec,
    stamps_of,
)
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
    def _stamps(self) -> Indices | tuple[int, ...]:
        """Of its spikes, where the spec has them outright."""
        source = self.tree.input
        assert source
        return source.trains.between(0, self.duration).stamps if source.trains else source.stamps or ()

    @property
    def first_step(self) -> int:
        """In which it acts."""
        return self._earliest_onset + self.start + (int(self._stamps[0]) - 1 if len(self._stamps) else 0)

    @property
    def end(self) -> int:
        """Of its last occurrence."""
        stamps = self._stamps
        last_start = self.start + sum(loop.period * (loop.count - 1) for loop in self.loops)
        return self._earliest_onset + last_start + (int(stamps[-1]) if len(stamps) else self.duration)


def place(phase: PhaseSpec) -> Iterator[PlacedInput]:
    """All of a phase's inputs, also those that would begin after its end."""
    for prefix, trees in (("inputs", phase.inputs), ("play", phase.played)):
        for tree in trees:
            yield from _place(tree, prefix, 0, phase.steps, ())


def inputs(
    phase: PhaseSpec,
    numbering: Numbering,
    spike_counters: SpikeCounters,
    seed: int,
    dt: float,
    trial: int = 0,
) -> tuple[Input, ...]:
    """As they are in the phase's first trial, whose number is `trial`."""
    triggers: dict[str, Trigger] = {}
    found = []
    for placed in place(phase):
        if placed.first_step < phase.steps:
            if (armed := placed.armed) and armed.name not in triggers:
                triggers[armed.name] = _trigger(armed, spike_counters)
            make = partial(_input, placed, triggers[armed.name] if armed else None, numbering, seed, dt)
            if any(settings_in(placed.tree.input)):
                found.append(replace(make(trial), in_trial=make))
            else:
                found.append(make(None))
            if draws := found[-1].draws:
                draws.count(phase.steps)  # which refuses too many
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


def _input(
    placed: PlacedInput,
    trigger: Trigger | None,
    numbering: Numbering,
    seed: int,
    dt: float,
    trial: int | None,
) -> Input:
    source = placed.tree.input
    assert source
    neurons = numbering(source.targets)
    neurons = neurons if trial is None else neurons.in_trial(trial)

    def values(setting: Setting | None, purpose: str) -> Values:
        return per_neuron(setting, neurons, seed, "stimulus", placed.name, purpose) if setting else 0.0

    time_series, mean = (
        _cut(source.time_series, placed.duration, neurons.size) if source.time_series else (None, None)
    )
    trains, draws = source.trains, None
    if formulas := source.spike_formulas:
        draws = _SpikeDraws(formulas, placed, neurons, seed, dt)
        if not formulas.is_random:  # the backend loops them, as it does listed ones
            trains, draws = (
                replace(draws, placed=replace(placed, loops=())).draw(0, limits.WHOLE_NUMBER),
                None,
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
        trains=trains and trains.between(0, placed.duration),
        draws=draws,
        time_series=time_series,
        trigger=trigger,
        params={name: values(setting, f"params.{name}") for name, setting in source.params.items()},
        formula=_drawn(source.formula, neurons, seed, placed.name) if source.formula else None,
    )


def _drawn(formula: TimeFormulaSpec, neurons: Neurons, seed: int, name: str) -> TimeFormula:
    terms = {
        key: per_neuron(term.setting, neurons, seed, "stimulus", name, term.purpose, checked=term.checked)
        for key, term in formula.terms.items()
    }
    return TimeFormula(formula, terms)


@dataclass(frozen=True)
class _SpikeDraws:
    """See `SpikeDraws`."""

    formulas: SpikeFormulas
    placed: PlacedInput
    neurons: Neurons
    seed: int
    dt: float

    def count(self, steps: int) -> int:
        return self._count(len(self._offsets(steps)))

    def draw(self, start: int, steps: int) -> SpikeTrains:
        offsets, duration = self._offsets(steps), self.placed.duration
        positions, stamps = [], []
        for k, setting in enumerate(self.formulas.times):
            shifts = np.repeat(offsets, self._each(setting))
            names = "stimulus", self.placed.name, "spike_times", k, start
            drawn = stamps_of(rows_per_neuron(setting, self.neurons, len(shifts), self.seed, *names), self.dt)
            rows, columns = np.nonzero(drawn <= duration)
            positions.append(columns)
            stamps.append(drawn[rows, columns] + shifts[rows])
        return SpikeTrains.sorted(
            np.concatenate(positions), np.concatenate(stamps), int(offsets[-1]) + duration
        )

    def _each(self, setting: Setting) -> int:
        return self.formulas.count if setting.is_random else 1

    def _count(self, repeats: int) -> int:
        count = repeats * self.neurons.size * sum(map(self._each, self.formulas.times))
        if count > limits.GIVEN_SPIKES:
            limit = f"the limit of {limits.GIVEN_SPIKES:,} for one input in one trial"
            raise error(self.placed.tree.origin, f"{count:,} spikes exceed {limit}; take shorter trials")
        return count

    def _offsets(self, steps: int) -> Indices:
        """The starts of its repeats within a trial, counted from that of the first."""
        offsets, left = np.zeros(1, np.int64), max(steps - self.placed.start, 1)
        self._count(1)
        for loop in self.placed.loops:
            rounds = min(loop.count, -(-left // loop.period))
            self._count((len(offsets) - 1) * rounds or rounds)  # all but the last are played whole
            offsets = np.add.outer(offsets, loop.period * np.arange(rounds)).ravel()
            offsets = offsets[offsets < left]
        return offsets


def _cut(time_series: TimeSeriesSpec, duration: int, targets: int) -> tuple[TimeSeries, Floats]:
    """The frames that begin within the duration, and each target's mean over it."""
    values, every = time_series.within(duration), time_series.every
    unplayed = len(values) * every - duration  # steps of the last frame
    mean = (values[:-1].sum(axis=0) * every + values[-1] * (every - unplayed)) / duration
    return TimeSeries(np.broadcast_to(values, (len(values), targets)), every), np.broadcast_to(mean, targets)
