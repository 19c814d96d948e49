"""Adds a trial's inputs to the units' receptors, as they begin and end."""

import heapq
import math

import numpy as np

from nestspec.backends.ode.machine import Machine
from nestspec.backends.ode.structure import spans_of
from nestspec.plan.types import Floats, Indices, Input, Phase


class Inputs:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._blocks = [block for units in machine.system.units.values() for block in units.inputs.values()]
        self._effects: dict[Input, tuple[Indices, Floats]] = {}  # places in `c`, and what is added there
        self._inputs: tuple[Input, ...] = ()
        self._changes: list[tuple[float, int]] = []  # a heap: each input's next change, and its position
        self._active: set[int] = set()
        self._stale = True

    def start(self, phase: Phase) -> None:
        self._inputs, self._active, self._stale = phase.inputs, set(), True
        self._changes = [(0, k) for k in range(len(phase.inputs))]

    def apply(self, step: int) -> float:
        """Sets the inputs of this step of the trial, and gives the next step at which one changes."""
        while self._changes and self._changes[0][0] <= step:
            k = self._changes[0][1]
            active, change = status(self._inputs[k], step)
            heapq.heapreplace(self._changes, (change, k))
            (self._active.add if active else self._active.discard)(k)
            self._stale = True
        if self._stale:  # summed afresh, as taking an input away again would leave a rounding error
            for block in self._blocks:
                self._machine.view(block)[:] = 0
            for k in sorted(self._active):
                places, values = self._effect(self._inputs[k])
                self._machine.c[places] += values
            self._stale = False
        return self._changes[0][0] if self._changes else math.inf

    def _effect(self, input_: Input) -> tuple[Indices, Floats]:
        if input_ not in self._effects:
            system = self._machine.system
            spans = spans_of(input_.targets, system.network_plan.populations)
            blocks = [system.units[span.population].inputs[input_.receptor] for span in spans]
            places = [
                b.start + np.arange(span.start, span.stop) for b, span in zip(blocks, spans, strict=True)
            ]
            self._effects[input_] = np.concatenate(places), np.asarray(input_.amount) * blocks[0].scale
        return self._effects[input_]


def status(input_: Input, step: int) -> tuple[bool, float]:
    """Whether it acts in a step, and the next step at which it ends or begins."""
    start, following = input_.start, math.inf
    if step < start:
        return False, start
    for loop in input_.loops:
        done = min((step - start) // loop.period, loop.count - 1)
        start += done * loop.period
        if done < loop.count - 1:
            following = start + loop.period
    return (True, start + input_.duration) if step < start + input_.duration else (False, following)
