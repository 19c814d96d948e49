"""Hands a phase's stimuli to the kernel, which plays them without returning to Python."""

import ctypes
from collections.abc import Sequence

import numpy as np

from nestspec.backends.nest.kernel import Kernel, integers, reals
from nestspec.backends.nest.lookup import populations_of, route
from nestspec.backends.nest.simulator import located
from nestspec.plan import seeds
from nestspec.plan.parts import Blueprint, Stimulus

_KINDS = {"poisson": 0, "spikes": 1, "current": 2}


def install(kernel: Kernel, blueprint: Blueprint, stimuli: Sequence[Stimulus]) -> None:
    kernel("clear_drives")
    for stimulus in stimuli:
        for k, population, positions in populations_of(blueprint, stimulus.targets):
            positions = positions[np.argsort(stimulus.targets[positions])]
            amount, weight = (
                reals(values, len(stimulus.targets))[positions]
                for values in (stimulus.amount, stimulus.weight)
            )
            if stimulus.kind == "current":
                port, amounts = list(population.model.currents).index(stimulus.receptor), amount
            else:
                way = route(population, stimulus.receptor)
                port, amounts = way.port, way.sign * weight
            loops = integers([(loop.period, loop.count) for loop in stimulus.loops])
            with located(stimulus.origin):
                kernel(
                    "add_drive",
                    _KINDS[stimulus.kind],
                    k,
                    port,
                    integers(stimulus.targets[positions] - population.first),
                    len(positions),
                    reals(amounts),
                    reals(amount * blueprint.dt / 1000),  # Hz to spikes per step
                    int(np.ptp(amount) == 0),
                    ctypes.c_uint64(seeds.key(blueprint.seed, "poisson", stimulus.name, population.name)),
                    stimulus.start,
                    stimulus.duration,
                    loops,
                    len(loops),
                    integers(stimulus.stamps),
                    len(stimulus.stamps),
                )
