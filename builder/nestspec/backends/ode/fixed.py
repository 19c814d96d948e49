"""Steps of `dt`: those of update rules, and of Euler, Euler–Maruyama and Runge–Kutta."""

import numpy as np

from nestspec.backends.ode import stepping
from nestspec.backends.ode.inputs import Inputs
from nestspec.backends.ode.machine import Breakdown, Machine, Stretch
from nestspec.backends.ode.noise import Noise
from nestspec.backends.ode.stepping import Tape
from nestspec.backends.ode.system import CLOCK
from nestspec.plan.types import Floats, Phase


class FixedSteps:
    def __init__(self, machine: Machine, one_stage: bool, inputs: Inputs) -> None:
        self._machine, self._inputs = machine, inputs
        self._noise = Noise(machine)
        self._spare = np.zeros_like(machine.y)
        self._stages = np.zeros((0 if one_stage else 2, len(machine.y)))
        self._until = False
        self._take = stepping.take_updates if machine.system.discrete else stepping.take_steps

    def enter(self, phase: Phase) -> None:
        self._noise.enter(phase)
        self._stages[:] = 0  # the slope of weights that are now frozen
        self._until = phase.until is not None

    def restart(self) -> None:
        pass

    def run(self, stretch: Stretch, tape: Tape) -> tuple[int, bool]:
        machine, first = self._machine, stretch.first
        noise = self._noise.rows(stretch.trial_start + first, stretch.last - first)
        places, driven = self._noise.places, len(self._inputs.places) > 0
        if driven:  # inputs that change in each step take the same way as noise
            values = self._inputs.rows(first, len(noise))
            noise, places = np.hstack([noise[: len(values)], values]), np.append(places, self._inputs.places)
        before, cursors = machine.y.copy(), tape.signals.copy()
        # To look for NaN after each step would take a fifth of the time. It stays, so one look at the end
        # will do, and only then are the steps taken again with care. What delays hold could not be
        # put back as cheaply, so there care is taken at once.
        for careful in (True,) if machine.program.whole_steps else (False, True):
            machine.links[CLOCK] = stretch.trial_start + first
            machine.c[self._inputs.places] = noise[0, len(self._noise.places) :]
            reached, outcome = self._take(
                machine.program,
                tape,
                machine.y,
                self._spare,
                self._stages,
                noise,
                places,
                driven,
                self._until,
                careful,
                machine.dt,
                first,
                first + len(noise),
            )
            if stepping.is_finite(machine.y):
                break
            machine.y[:], tape.signals[:] = before, cursors
        if reached == first:
            culprit = int(np.argmin(np.isfinite(self._spare)))
            what = f"{machine.system.describe(culprit)} is no longer finite"
            advice = f"A step earlier it was {machine.y[culprit]:.6g}. Check the equations"
            advice += ", or try a smaller dt" * (not machine.system.discrete)
            raise Breakdown(what, (first + 1) * machine.dt, advice)
        return reached, outcome == stepping.MET

    def save(self) -> Floats:
        return np.empty(0)

    def load(self, saved: Floats) -> None:
        pass
