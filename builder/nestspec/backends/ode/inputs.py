"""Adds a trial's inputs to the units' receptors, as they begin, change and end."""

import heapq
import math
from weakref import WeakKeyDictionary

import numpy as np

from nestspec.backends.ode.courses import Course
from nestspec.backends.ode.machine import Machine
from nestspec.backends.ode.structure import spans_of
from nestspec.plan.types import Floats, Indices, Input, Phase


class Inputs:
    def __init__(self, machine: Machine, by_rows: bool) -> None:
        """With `by_rows`, the integrator itself follows what changes within an input, by calling `rows`."""
        self._machine, self._by_rows = machine, by_rows
        self._blocks = [block for units in machine.system.units.values() for block in units.inputs.values()]
        # Places in `c`, and the amount's factor. Weak, since each trial may bring new inputs.
        self._effects: WeakKeyDictionary[Input, tuple[Indices, float]] = WeakKeyDictionary()
        self._inputs: tuple[Input, ...] = ()
        self._changes: list[tuple[float, int]] = []  # a heap: each input's next change, and its position
        self._active: set[int] = set()
        self._stale = True
        self._courses: dict[int, Course] = {}  # of the active inputs that change, by position
        self.places = np.empty(0, np.int64)  # in `c`, ascending: those that these inputs reach
        self._constant = np.empty(0)  # what the others add there
        self._columns: dict[int, Indices] = {}  # the positions of each one's targets along `places`

    def start(self, phase: Phase) -> None:
        if phase.inputs is not self._inputs:
            self._courses = {}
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
            self._sum()
            self._stale = False
        change = self._changes[0][0] if self._changes else math.inf
        if self._courses:
            self._machine.c[self.places] = self.rows(step, 1)[0]
            for k, course in self._courses.items() if not self._by_rows else ():
                change = min(change, step + course.every - _position(self._inputs[k], step) % course.every)
        return change

    def rows(self, step: int, most: int) -> Floats:
        """What `places` hold in the next steps, during which no input begins or ends: 1 to `most` rows."""
        parts = {k: course.ahead(_position(self._inputs[k], step)) for k, course in self._courses.items()}
        rows = np.tile(self._constant, (min([most, *map(len, parts.values())]), 1))
        for k, part in parts.items():
            rows[:, self._columns[k]] += part[: len(rows)] * self._effect(self._inputs[k])[1]
        return rows

    def _sum(self) -> None:
        for block in self._blocks:
            self._machine.view(block)[:] = 0
        known, self._courses, reached = self._courses, {}, {}
        for k in sorted(self._active):
            input_ = self._inputs[k]
            places, scale = self._effect(input_)
            if input_.formula or input_.time_series:
                self._courses[k] = known.get(k) or Course(input_, self._machine.system.network_plan)
                reached[k] = places
            else:
                self._machine.c[places] += np.asarray(input_.amount) * scale
        if reached or self.places.size:
            self.places = np.unique(np.concatenate([self.places[:0], *reached.values()]))
            self._constant = self._machine.c[self.places]
            self._columns = {k: self.places.searchsorted(places) for k, places in reached.items()}

    def _effect(self, input_: Input) -> tuple[Indices, float]:
        if input_ not in self._effects:
            system = self._machine.system
            spans = spans_of(input_.targets, system.network_plan.populations)
            blocks = [system.units[span.population].inputs[input_.receptor] for span in spans]
            places = [
                b.start + np.arange(span.start, span.stop) for b, span in zip(blocks, spans, strict=True)
            ]
            self._effects[input_] = np.concatenate(places), blocks[0].scale
        return self._effects[input_]


def status(input_: Input, step: int) -> tuple[bool, float]:
    """Whether it acts in a step, and the next step at which it ends or begins."""
    if step < input_.start:
        return False, input_.start
    start, following = _starts(input_, step)
    return (True, start + input_.duration) if step < start + input_.duration else (False, following)


def _position(input_: Input, step: int) -> int:
    return step - _starts(input_, step)[0]


def _starts(input_: Input, step: int) -> tuple[int, float]:
    """The steps at which it last began, and at which it next begins."""
    start, following = input_.start, math.inf
    for loop in input_.loops:
        done = min((step - start) // loop.period, loop.count - 1)
        start += done * loop.period
        if done < loop.count - 1:
            following = start + loop.period
    return start, following
