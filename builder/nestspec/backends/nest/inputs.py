"""Hands a phase's inputs and triggers to the kernel, which plays them without returning to Python."""

from dataclasses import replace
from typing import Any

import numpy as np

from nestspec import limits
from nestspec.backends.nest import formulas
from nestspec.backends.nest.kernel import Kernel, integers, reals
from nestspec.backends.nest.lookup import populations_of, route
from nestspec.backends.nest.simulator import located
from nestspec.errors import Problem, RunError
from nestspec.plan import seeds
from nestspec.plan.types import (
    Floats,
    Indices,
    Input,
    NetworkPlan,
    Phase,
    Population,
    SpikeCounter,
    SpikeTrains,
    Trigger,
)


class Inputs:
    def __init__(self, kernel: Kernel, network_plan: NetworkPlan) -> None:
        """Make it before the kernel's `finish_network`, which connects the counted neurons."""
        self._kernel, self._network_plan = kernel, network_plan
        self._playing: Phase | None = None
        self._drawn: list[Input] = []  # those of its inputs whose spikes each trial draws
        self.spike_counters: dict[SpikeCounter, int] = {}  # with their numbers in the kernel
        for counter in (trigger.spike_counter for phase in network_plan.phases for trigger in phase.triggers):
            if counter not in self.spike_counters:
                self.spike_counters[counter] = len(self.spike_counters)
                neuron = integers(np.concatenate(counter.groups))
                group = integers(np.repeat(range(len(counter.groups)), [*map(len, counter.groups)]))
                kernel.add_spike_counter(groups={"neuron": neuron, "group": group}, window=counter.window)

    def start_trial(self, phase: Phase, start: int) -> None:
        """`start` is the trial's, on the run's clock."""
        if phase is not self._playing:
            self._install(phase)
        for input_ in self._drawn:
            assert input_.draws
            self._give(input_, input_.draws.draw(start, phase.steps))

    def _install(self, phase: Phase) -> None:
        self._playing = phase
        self._kernel.clear_inputs()
        for trigger in phase.triggers:
            self._kernel.add_trigger(
                spike_counter=self.spike_counters[trigger.spike_counter],
                fewest=trigger.fewest,
                most=trigger.most,
                armed=_timing(trigger),
                length=trigger.length,
            )
        numbers = {trigger: k for k, trigger in enumerate(phase.triggers)}
        for number, input_ in enumerate(phase.inputs):
            if formulas.brings_too_many_spikes(input_, self._network_plan.dt):
                too_much = f"{np.max(input_.amount):.6g} Hz is too much: {formulas.TOO_MANY_SPIKES}"
                raise RunError(str(Problem(input_.origin, too_much)))  # a check sees only the first trial
            with located(input_.origin):
                self._add(input_, number, numbers[input_.trigger] if input_.trigger else -1)
            if input_.trains:
                self._give(input_, input_.trains.between(0, phase.steps - input_.start))
        self._drawn = [input_ for input_ in phase.inputs if input_.draws]

    def named(self, numbers: Indices, steps: Indices) -> tuple[tuple[str, int], ...]:
        """Onsets, with their triggers' names in place of the kernel's numbers."""
        triggers = self._playing.triggers if self._playing else ()
        return tuple((triggers[k].name, step) for k, step in zip(numbers, steps.tolist(), strict=True))

    def check(self) -> None:
        """Raises `RunError` if a formula has had a value that its input cannot play."""
        if self._playing and (faults := self._kernel.read_faults().faults).step.size:
            raise formulas.first_fault(faults, self._playing.inputs, self._network_plan)

    def _add(self, input_: Input, number: int, trigger: int) -> None:
        network_plan = self._network_plan
        for k, population, positions in populations_of(network_plan, input_.targets):
            positions = positions[np.argsort(input_.targets[positions])]
            frames, weights = _frames(input_, positions), np.zeros(len(positions))
            if input_.delivery == "poisson" and not (frames.any() or input_.formula):
                continue  # switched off, as by `with`; drawing no spikes costs as much as drawing some
            if input_.delivery == "current":
                port = list(population.model.currents).index(input_.receptor)
            else:
                way = route(population, input_.receptor)
                port, weights = way.port, way.sign * reals(input_.weight, len(input_.targets))[positions]
                frames = frames * network_plan.dt / 1000  # Hz to spikes per step
            formula: dict[str, Any] = formulas.NO_FORMULA
            if input_.formula:
                formula, frames = formulas.for_kernel(input_, number, population, positions, network_plan)
            indices = integers(input_.targets[positions] - population.first)
            every = input_.time_series.every if input_.time_series else 0
            self._kernel.add_input(
                kind=input_.delivery,
                population=k,
                port=port,
                targets={"index": indices, "value": reals(weights)},
                frames={"values": reals(frames).ravel(), "width": frames.shape[1], "every": every},
                key=self._key(input_, population),
                trigger=trigger,
                timing=_timing(input_),
                stamps=integers(input_.stamps),
                formula=formula,
            )
            if correlation := float(input_.params.get("correlation", 0.0)):
                self._kernel.correlate_spikes(
                    population=k,
                    key=self._key(input_, population),
                    common_key=seeds.key(network_plan.seed, "common train", input_.name),
                    probability=correlation,
                )

    def _key(self, input_: Input, population: Population) -> int:
        return seeds.key(self._network_plan.seed, "poisson", input_.name, population.name)

    def _give(self, input_: Input, trains: SpikeTrains) -> None:
        for k, population, positions in populations_of(self._network_plan, input_.targets):
            indices, stamps = (input_.targets - population.first)[trains.positions], trains.stamps
            if len(positions) < len(input_.targets):
                inside = (indices >= 0) & (indices < population.size)
                indices, stamps = indices[inside], stamps[inside]
            spikes = {"index": integers(indices), "stamp": integers(stamps)}
            self._kernel.give_spikes(population=k, key=self._key(input_, population), spikes=spikes)


def _frames(input_: Input, positions: Indices) -> Floats:
    """(frames, these targets), or one column if they all get the same."""
    values = input_.time_series.columns if input_.time_series else np.atleast_2d(input_.amount)
    if values.shape[1] == 1:
        return values
    values = values[:, positions]
    return values[:, :1] if np.all(values == values[:, :1]) else values


def _timing(part: Input | Trigger) -> dict[str, Any]:
    if isinstance(part, Input) and part.draws:  # its spikes come with their repeats
        part = replace(part, duration=limits.WHOLE_NUMBER, loops=())
    period, count = [loop.period for loop in part.loops], [loop.count for loop in part.loops]
    loops = {"period": integers(period), "count": integers(count)}
    return {"start": part.start, "duration": part.duration, "loops": loops}
