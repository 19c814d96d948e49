"""Hands a phase's stimuli and triggers to the kernel, which plays them without returning to Python."""

import ctypes

import numpy as np

from nestspec.backends.nest.kernel import Kernel, integers, reals
from nestspec.backends.nest.lookup import populations_of, route
from nestspec.backends.nest.simulator import located
from nestspec.plan import seeds
from nestspec.plan.parts import Blueprint, Floats, Indices, Phase, Stimulus, Trigger, Watch

_KINDS = {"poisson": 0, "spikes": 1, "current": 2}


class Drives:
    def __init__(self, kernel: Kernel, blueprint: Blueprint) -> None:
        """Make it before the kernel's `finish_network`, which connects the watched neurons."""
        self._kernel, self._blueprint = kernel, blueprint
        self._playing: Phase | None = None
        self.watches: dict[Watch, int] = {}  # with their numbers in the kernel
        for watch in (trigger.watch for phase in blueprint.phases for trigger in phase.triggers):
            if watch not in self.watches:
                self.watches[watch] = len(self.watches)
                neurons = integers(np.concatenate(watch.groups))
                groups = integers(np.repeat(range(len(watch.groups)), [*map(len, watch.groups)]))
                kernel("add_watch", neurons, groups, len(neurons), watch.window)

    def install(self, phase: Phase) -> None:
        if phase is self._playing:
            return
        self._playing = phase
        self._kernel("clear_drives")
        for trigger in phase.triggers:
            counts = self.watches[trigger.watch], trigger.fewest, trigger.most
            self._kernel("add_trigger", *counts, *_schedule(trigger), trigger.length)
        numbers = {trigger: k for k, trigger in enumerate(phase.triggers)}
        for stimulus in phase.stimuli:
            with located(stimulus.origin):
                self._add(stimulus, numbers[stimulus.trigger] if stimulus.trigger else -1)

    def named(self, onsets: Indices) -> tuple[tuple[str, int], ...]:
        """The kernel's pairs of a trigger's number and a step, with the trigger's name."""
        triggers = self._playing.triggers if self._playing else ()
        return tuple((triggers[k].name, step) for k, step in onsets.reshape(-1, 2).tolist())

    def _add(self, stimulus: Stimulus, trigger: int) -> None:
        blueprint = self._blueprint
        for k, population, positions in populations_of(blueprint, stimulus.targets):
            positions = positions[np.argsort(stimulus.targets[positions])]
            frames, weights = _frames(stimulus, positions), np.zeros(len(positions))
            if stimulus.kind == "poisson" and not frames.any():
                continue  # switched off, as by `with`; drawing no spikes costs as much as drawing some
            if stimulus.kind == "current":
                port = list(population.model.currents).index(stimulus.receptor)
            else:
                way = route(population, stimulus.receptor)
                port, weights = way.port, way.sign * reals(stimulus.weight, len(stimulus.targets))[positions]
                frames = frames * blueprint.dt / 1000  # Hz to spikes per step
            self._kernel(
                "add_drive",
                _KINDS[stimulus.kind],
                k,
                port,
                integers(stimulus.targets[positions] - population.first),
                len(positions),
                reals(weights),
                reals(frames),
                *frames.shape,
                stimulus.course.every if stimulus.course else 0,
                ctypes.c_uint64(seeds.key(blueprint.seed, "poisson", stimulus.name, population.name)),
                trigger,
                *_schedule(stimulus),
                integers(stimulus.stamps),
                len(stimulus.stamps),
            )


def _frames(stimulus: Stimulus, positions: Indices) -> Floats:
    """(frames, these targets), or one column if they all get the same."""
    values = stimulus.course.columns if stimulus.course else np.atleast_2d(stimulus.amount)
    if values.shape[1] == 1:
        return values
    values = values[:, positions]
    return values[:, :1] if np.all(values == values[:, :1]) else values


def _schedule(part: Stimulus | Trigger) -> tuple[Indices, int]:
    numbers = [part.start, part.duration, *(n for loop in part.loops for n in (loop.period, loop.count))]
    return integers(numbers), len(numbers)
