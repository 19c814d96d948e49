"""Finds the populations of a run that were silent, or fired near their limit."""

from collections.abc import Iterator

import numpy as np

from nestspec.diagnostics import listing
from nestspec.plan.types import Floats
from nestspec.results.network_summary import NetworkSummary
from nestspec.results.run import Run

_NEAR = 0.8  # of the limit
_LEAST_INTERVALS = 10  # at the limit, in a phase's trial; a shorter one says nothing of a lasting rate


def extremes(run: Run) -> list[str]:
    """Sentences on the recorded neurons, as far as the run has got."""
    layout = run.layout
    trials = [trial for trial in run.trials() if layout.has_spikes(trial.phase)]
    if not trials:
        return []
    firsts = [population.first for population in layout.populations]
    owners = np.searchsorted(firsts, np.arange(layout.size), "right") - 1
    recorded = np.bincount(owners[layout.recorded], minlength=len(firsts))
    spikes = {trial.phase: np.zeros(len(firsts)) for trial in trials}
    for fragment in run.fragments(trials):
        spikes[fragment.trial.phase] += np.bincount(owners[fragment.neurons], minlength=len(firsts))
    total = np.sum(list(spikes.values()), axis=0)
    if not total.any():
        return ["No recorded neuron fired: the run has no spikes."]
    silent = [f'"{p.name}"' for k, p in enumerate(layout.populations) if recorded[k] and not total[k]]
    found = [f"No recorded neuron of {listing(silent, 'or')} fired."] if silent else []
    per_neuron = {phase: counts / np.maximum(recorded, 1) for phase, counts in spikes.items()}
    return [*found, *_saturated(run, per_neuron)]


def _saturated(run: Run, spikes: dict[str, Floats]) -> Iterator[str]:
    """`spikes` has, by phase, each population's spikes per recorded neuron."""
    layout, summary = run.layout, NetworkSummary.load(run.directory)
    lengths: dict[str, list[float]] = {}  # of each trial, in s
    for trial in run.trials():
        lengths.setdefault(trial.phase, []).append((trial.stop - trial.start) * layout.dt / 1000)
    for k, population in enumerate(layout.populations):
        # A run that does not know its refractory periods still knows one spike in each step.
        limit = (summary.rate_limits if summary else {}).get(population.name, 1000 / layout.dt)
        rates = {
            phase: spikes[phase][k] / sum(seconds)
            for phase, seconds in lengths.items()
            if phase in spikes and max(seconds) * limit >= _LEAST_INTERVALS
        }
        if high := [phase for phase, rate in rates.items() if rate >= _NEAR * limit]:
            top = max(high, key=lambda phase: rates[phase])
            others = listing((f'"{phase}"' for phase in high if phase != top), most=3)
            yield (
                f'"{population.name}" fired at {rates[top]:,.0f} Hz in phase "{top}", near its limit of '
                f"{limit:,.0f} Hz{f'; also in {others}' if others else ''}. Such a rate says little about "
                "its input: look for runaway excitation, or a weight that is too large."
            )
