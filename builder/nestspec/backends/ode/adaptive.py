"""SciPy's adaptive solvers.

A solver runs from one change of input to the next, however the runner cuts that time up. Samples and
conditions are taken from its interpolant, on the grid of `dt`.
"""

import math
import warnings
from collections import deque
from typing import Any

import numpy as np
import scipy.integrate

from nestspec.backends.ode import stepping
from nestspec.backends.ode.machine import Breakdown, Machine, Stretch
from nestspec.backends.ode.stepping import Tape
from nestspec.expressions import Name, nodes
from nestspec.plan.types import Floats, Phase
from nestspec.spec.equations import TIME

_LEG = 100_000  # steps after which a solver starts anew, since a resumed run must repeat its leg
_BATCH_VALUES = 1 << 16  # interpolated at once
_MOST_STEPS_IN_ONE = 20_000  # of the solver, within one `dt`


class AdaptiveSteps:
    def __init__(self, machine: Machine, method: str) -> None:
        self._machine, self._method, system = machine, method, machine.system
        self._options = dict(system.network_plan.tolerances)
        models = [owner.equations for *_, owner in system.owners()]
        if any(node == Name(TIME) for model in models for tree in model.trees() for node in nodes(tree)):
            self._options["max_step"] = machine.dt  # a pulse written in terms of t announces itself to no one
        self._trial, self._slope = np.zeros_like(machine.y), np.zeros_like(machine.y)
        self._moving = np.empty(0, np.int64)
        self._until = False
        self.restart()

    def enter(self, phase: Phase) -> None:
        self._moving, self._until = self._machine.moving(phase), phase.until is not None
        self._slope[:] = 0

    def restart(self) -> None:
        self._solver: Any = None
        self._origin = np.empty(0)  # the step at which the solver started, and then the state
        self._pieces: deque[Any] = deque()  # the interpolants of its steps since the last point of the grid
        self._breakdown: Breakdown | None = None

    def save(self) -> Floats:
        return self._origin

    def load(self, saved: Floats) -> None:
        self.restart()
        self._origin = saved

    def run(self, stretch: Stretch, tape: Tape) -> tuple[int, bool]:
        machine, step = self._machine, stretch.first
        if self._breakdown:
            raise self._breakdown
        if not len(self._origin):
            if self._holds(step * machine.dt):
                stepping.sample(tape, step + 1, machine.y, machine.c)
                return step + 1, True
            self._origin = np.append(step, machine.y[self._moving])
        horizon = min(stretch.horizon, (step // _LEG + 1) * _LEG)
        last, met = min(stretch.last, horizon), False
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")  # a solver that gives up says so in its status
            while step < last and not met:
                try:
                    covered = self._cover(step + 1, horizon)
                except Breakdown as breakdown:
                    if step == stretch.first:
                        raise
                    self._breakdown = breakdown
                    break
                step, met = self._follow(step, covered, last, tape)
        if step == horizon and not met:
            self._take(self._solver.y)
            self.restart()
        elif not met:
            self._take(self._interpolate(step * machine.dt))
        return step, met

    def _cover(self, step: int, horizon: int) -> int:
        """Lets the solver reach a step. Gives the last point of the grid within its latest piece."""
        dt = self._machine.dt
        if self._solver is None:
            self._start(horizon)
        solver, since = self._solver, 0
        while solver.t < step * dt:
            before = solver.t
            try:
                solver.step()
            except ValueError:  # from the linear algebra of an implicit method, on meeting NaN
                raise self._broken(before) from None
            since = since + 1 if math.floor(before / dt) == math.floor(solver.t / dt) else 0
            if solver.status == "failed" or not np.isfinite(solver.y).all() or since > _MOST_STEPS_IN_ONE:
                raise self._broken(before)
            if solver.t > before:
                while self._pieces and self._pieces[0].t < (step - 1) * dt:
                    self._pieces.popleft()
                self._pieces.append(solver.dense_output())
        nearest = round(solver.t / dt)
        return int(nearest if nearest * dt <= solver.t else nearest - 1)

    def _start(self, horizon: int) -> None:
        start, state = self._origin[0] * self._machine.dt, self._origin[1:]
        self._trial[:] = self._machine.y
        if not np.isfinite(self._derivative(start, state)).all():
            raise self._broken(start)
        solver = getattr(scipy.integrate, self._method)
        self._solver = solver(
            self._derivative, start, state.copy(), horizon * self._machine.dt, **self._options
        )

    def _derivative(self, t: float, state: Floats) -> Floats:
        machine, y = self._machine, self._trial
        y[self._moving] = state
        machine.call(machine.program.confine, t, y, y)
        machine.call(machine.program.derive, t, y, y)
        machine.call(machine.program.move, t, y, self._slope)
        return self._slope[self._moving]

    def _follow(self, step: int, covered: int, last: int, tape: Tape) -> tuple[int, bool]:
        """Samples and tests one batch of the latest piece's points."""
        machine, piece = self._machine, self._pieces[-1]
        # A batch owes nothing to `step` and `last`, as the last bits of a value may depend on its batch.
        size = max(_BATCH_VALUES // max(len(self._moving), 1), 1)
        low = step // size * size
        steps = np.arange(max(low, math.floor(piece.t_old / machine.dt) - 1), min(low + size, covered)) + 1
        if not self._until:
            steps = steps[(steps[:, None] % tape.signals[:, 0] == 0).any(axis=1)]
        reached = min(low + size, covered, last)
        wanted = (steps > step) & (steps <= reached)
        if not wanted.any():
            return reached, False
        rows, steps = np.ascontiguousarray(piece(steps * machine.dt).T[wanted]), steps[wanted]
        found = stepping.scan(
            machine.program, tape, machine.y, self._moving, rows, steps, self._until, machine.dt
        )
        if found == len(steps):
            return reached, False
        self._locate(int(steps[found]))
        stepping.sample(tape, int(steps[found]), machine.y, machine.c)
        return int(steps[found]), True

    def _locate(self, step: int) -> None:
        """Leaves the state at the instant, within the step before, at which the condition turned true."""
        early, late = (step - 1) * self._machine.dt, step * self._machine.dt
        for halving in range(stepping.HALVINGS + 1):
            t = (early + late) / 2 if halving < stepping.HALVINGS else late
            self._take(self._interpolate(t))
            early, late = (early, t) if self._holds(t) else (t, late)

    def _interpolate(self, t: float) -> Floats:
        values: Floats = next((piece for piece in self._pieces if t <= piece.t), self._pieces[-1])(t)
        return values

    def _take(self, state: Floats) -> None:
        machine = self._machine
        machine.y[self._moving] = state
        machine.call(machine.program.confine, 0.0, machine.y, machine.y)

    def _holds(self, t: float) -> bool:
        machine = self._machine
        machine.call(machine.program.derive, t, machine.y, machine.y)
        return self._until and machine.call(machine.program.test, t, machine.y, machine.y) != 0

    def _broken(self, t: float) -> Breakdown:
        """Blames the variable whose slope, at the solver's last try, was not finite or else the steepest."""
        slopes = np.nan_to_num(np.abs(self._slope[self._moving]), nan=np.inf)
        place = int(self._moving[np.argmax(slopes)])
        name = self._machine.system.describe(place)
        if np.isfinite(self._slope[place]):
            what = f"{name} changes too abruptly for {self._method}, at a value of {self._trial[place]:.6g}"
        else:
            what = f"{name} is no longer finite"
        return Breakdown(
            what, t, "Check the equations. If they switch abruptly, try a method with a fixed step"
        )
