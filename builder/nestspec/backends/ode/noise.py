"""White noise as a function of the seed, its owner's name and the run's clock, so that it has no state."""

import math

import numpy as np

from nestspec.backends.ode.machine import Machine
from nestspec.backends.ode.structure import active_noises
from nestspec.backends.ode.system import VariableBlock
from nestspec.plan import seeds
from nestspec.plan.types import Floats, Phase

_VALUES_AT_ONCE = 1 << 14


class _Source:
    def __init__(self, block: VariableBlock, seed: int, names: tuple[str, ...], dt: float) -> None:
        self.block, self._seed, self._names, self._dt = block, seed, names, dt
        self._steps = max(_VALUES_AT_ONCE // block.size, 1)
        self._batch, self._values = -1, np.empty((0, block.size))

    def ahead(self, step: int) -> Floats:
        """(steps, size) from this step to the end of its batch. Held over a step, it adds √dt × N(0, 1)."""
        batch, row = divmod(step, self._steps)
        if batch != self._batch:
            bits = np.random.SFC64(seeds.key(self._seed, "noise", *self._names, batch))
            self._values = np.random.Generator(bits).standard_normal((self._steps, self.block.size))
            self._values *= 1 / math.sqrt(self._dt)
            self._batch = batch
        return self._values[row:]


class Noise:
    def __init__(self, machine: Machine) -> None:
        self._machine, system = machine, machine.system
        seed = system.network_plan.seed
        self._sources = {
            (name, role, noise): _Source(owner.blocks[noise], seed, (name, role, noise), machine.dt)
            for name, role, owner in system.owners()
            for noise in owner.equations.noises
        }
        self._by_phase: dict[str, list[_Source]] = {}
        self._active: list[_Source] = []
        self.places = np.empty(0, np.int64)  # in `c`, of the columns of `rows`

    def enter(self, phase: Phase) -> None:
        if phase.name not in self._by_phase:
            active = active_noises(self._machine.system.network_plan, phase)
            self._by_phase[phase.name] = [self._sources[key] for key in active]
        self._active = self._by_phase[phase.name]
        blocks = [source.block for source in self._active]
        self.places = np.concatenate([self.places[:0], *(b.start + np.arange(b.size) for b in blocks)])

    def rows(self, step: int, most: int) -> Floats:
        """A row for each of the next steps: at least one, and at most `most`."""
        parts = [source.ahead(step) for source in self._active]
        count = min([most, *map(len, parts)])
        return np.concatenate([np.empty((count, 0)), *(part[:count] for part in parts)], axis=1)
