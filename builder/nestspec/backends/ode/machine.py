"""A network's compiled functions with their arrays, and what an integrator must be able to do."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from nestspec.backends.ode import compiler, stepping
from nestspec.backends.ode.codegen import source
from nestspec.backends.ode.stepping import Program, Tape
from nestspec.backends.ode.system import TAKEN, System, VariableBlock
from nestspec.errors import RunError
from nestspec.plan import seeds
from nestspec.plan.types import Floats, Indices, Phase


class Machine:
    def __init__(self, system: System, one_stage: bool, say: Callable[[str], None]) -> None:
        self.system, self.dt = system, system.network_plan.dt
        self.source = source.write(system, one_stage)
        module = compiler.load(self.source.text, say)
        sizes = system.space.sizes
        self.y, self.c = np.zeros(sizes["y"]), np.zeros(sizes["c"])
        self.links = np.zeros(sizes["links"], np.int64)
        derive, move, confine, test = (getattr(module, name).address for name in source.FUNCTIONS)
        self.program = Program(derive, move, confine, test, self.c, self.links, bool(system.pasts()))
        for synapses in system.synapses.values():
            edges, weight = synapses.edges, synapses.weight
            self.view(weight)[synapses.slots] = edges.weight * weight.scale
            if not synapses.dense:
                rows, partners = (edges.pre, edges.post) if synapses.by_source else (edges.post, edges.pre)
                counts = np.bincount(rows + 1, minlength=synapses.row_starts.size)
                self.links[synapses.row_starts.slice] = np.cumsum(counts)
                self.links[synapses.partners.slice][synapses.slots] = partners
            for receptor, block in synapses.factors.items():
                self.view(block)[:] = synapses.projection.factors[receptor]
            if delays := synapses.delays:
                places = slice(None) if delays.common else synapses.slots
                self.links[delays.steps.slice][places] = edges.delay[: delays.steps.size]
            for key, rule in synapses.rules.items():
                for name, values in edges.params[key].items():
                    block = rule.blocks[name]
                    self.view(block)[:] = values[:1].sum() * block.scale  # also where there is no synapse
                    self.view(block)[synapses.slots] = values * block.scale
        for block, names in system.draw_keys():
            self.links.view(np.uint64)[block.start] = seeds.key(system.network_plan.seed, "draw", *names)

    def view(self, block: VariableBlock) -> Floats:
        return (self.y if block.array == "y" else self.c)[block.slice]

    def past(self) -> Floats:
        """A copy of what the delays hold; empty if there are none."""
        parts = [self.view(block) for block in self.system.pasts()]
        return np.concatenate([*parts, [self.links[TAKEN]]]) if parts else np.empty(0)

    def set_past(self, past: Floats) -> None:
        done = 0
        for block in self.system.pasts():
            self.view(block)[:] = past[done : done + block.size]
            done += block.size
        if done:
            self.links[TAKEN] = past[done]

    def call(self, address: int, t: float, y: Floats, out: Floats) -> float:
        return float(stepping.call(address, t, y, out, self.c, self.links))

    def moving(self, phase: Phase | None = None) -> Indices:
        """The places in `y` that have an equation; with the phase that is entered, but for those it holds."""
        places = [np.empty(0, np.int64)]
        for units in self.system.units.values():
            for name, free in units.free.items():
                indices = np.flatnonzero(self.view(free)) if phase else np.arange(free.size)
                places.append(units.blocks[name].start + indices)
        for synapses, _, rule in self.system.rules():
            frozen = phase is not None and synapses.projection.name not in phase.learning
            for block in (rule.blocks[name] for name in rule.equations.changes):
                if not (frozen and block is synapses.weight):
                    places.append(block.start + synapses.slots)
        return np.concatenate(places)


class Breakdown(RunError):
    """An integrator cannot go on. The network adds where in the protocol that is."""

    def __init__(self, what: str, time: float, advice: str) -> None:
        super().__init__(what, time, advice)
        self.what, self.time, self.advice = what, time, advice  # ms from the trial's start


@dataclass(frozen=True)
class Stretch:
    """Steps of a trial, within which no input changes but by the rows that a fixed step takes."""

    first: int
    last: int
    horizon: int  # the next step at which one does, or at which the trial ends
    trial_start: int  # on the run's clock


class Integrator(Protocol):
    def enter(self, phase: Phase) -> None: ...

    def restart(self) -> None:
        """A trial begins."""

    def run(self, stretch: Stretch, tape: Tape) -> tuple[int, bool]:
        """The step reached, and whether `until` is met. Raises `Breakdown` if it cannot take one step."""

    def save(self) -> Floats:
        """What it needs beside the state to go on as if it had never stopped."""

    def load(self, saved: Floats) -> None: ...
