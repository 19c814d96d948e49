"""The clock's laps, and what the read-out neurons spell in each."""

import itertools

import numpy as np

from nestspec.analysis import ring
from nestspec.analysis.groups import Groups, bin_steps, rates
from nestspec.plan.parts import Floats
from nestspec.results import Run

_SMOOTHING = 5.0  # ms


def turns(run: Run, phase: str) -> ring.Activations:
    """In the phase's first trial."""
    groups = Groups.of(run.layout, run.select("E"))
    rate = next(rates(run, groups, run.trials(phase, 0), _SMOOTHING))
    return ring.activations(rate, bin_steps(_SMOOTHING, run.layout.dt) * run.layout.dt)


def starts(run: Run, phase: str) -> Floats:
    """When the first cluster is active, in ms."""
    found = turns(run, phase)
    times: Floats = found.centres[found.groups == 0]
    return times


def period(run: Run, phase: str) -> float:
    return ring.measure(run, run.select("E"), _SMOOTHING, phase).value


def letters(run: Run, phase: str) -> list[str]:
    """For each whole lap, a letter for each spike of the read-out neurons."""
    names = next(population.groups for population in run.layout.populations if population.name == "R")
    spikes = run.spikes("R", phase, 0)
    borders = np.searchsorted(spikes.times, starts(run, phase))
    return ["".join(names[k] for k in spikes.neurons[a:b]) for a, b in itertools.pairwise(borders)]


def spelled(run: Run, phase: str, word: str) -> float:
    """The share of laps whose spikes spell the word, a letter's repeats counted once. 0 without a lap."""
    words = ["".join(letter for letter, _ in itertools.groupby(lap)) for lap in letters(run, phase)]
    return words.count(word) / max(len(words), 1)
