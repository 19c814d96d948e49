"""Neurons by group, and the smoothed rate of each group."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from nestspec.plan.types import Floats, Indices
from nestspec.results import Run, SavedTrial
from nestspec.results.activity import whole_trials
from nestspec.results.layout import Layout

_BINS_PER_SD = 7  # of the smoothing


@dataclass(frozen=True, eq=False)
class Groups:
    """The groups that some neurons fall into, in the order of their first members.

    A population without groups counts as one.
    """

    names: list[str]
    rows: Indices  # for each neuron of the network its group, or -1 if it is not among these
    sizes: Indices  # counting these neurons only

    @classmethod
    def of(cls, layout: Layout, neurons: Indices) -> "Groups":
        names: list[str] = []
        codes = np.empty(layout.size, np.int64)
        for p in layout.populations:
            codes[p.first : p.first + p.size] = (
                len(names) + np.arange(p.size) * max(len(p.groups), 1) // p.size
            )
            names += [f"{p.name}.group[{g}]" if g.isdecimal() else f"{p.name}.{g}" for g in p.groups] or [
                p.name
            ]
        present, firsts, inverse = np.unique(codes[neurons], return_index=True, return_inverse=True)
        order = np.argsort(firsts)
        rows = np.full(layout.size, -1)
        rows[neurons] = np.argsort(order)[inverse]
        return cls([names[code] for code in present[order]], rows, np.bincount(rows[neurons]))


def bin_steps(smoothing: float, dt: float) -> int:
    """The steps in one bin of `rates`."""
    return max(round(smoothing / _BINS_PER_SD / dt), 1)


def rates(run: Run, groups: Groups, trials: Sequence[SavedTrial], smoothing: float) -> Iterator[Floats]:
    """For each trial, (groups, bins) in Hz per neuron. `smoothing` is the Gaussian's sd in ms."""
    from scipy.ndimage import gaussian_filter1d  # slow to import, and most runs never need it

    run.places_among(np.flatnonzero(groups.rows >= 0), "the measure")  # refuses what was not recorded
    steps = bin_steps(smoothing, run.layout.dt)
    width = steps * run.layout.dt
    for fragment in whole_trials(run.fragments(trials)):
        count = math.ceil((fragment.trial.stop - fragment.trial.start) / steps)
        rows = groups.rows[fragment.neurons]
        cells = rows * count + (fragment.stamps - fragment.trial.start - 1) // steps
        spikes = np.bincount(cells[rows >= 0], minlength=len(groups.names) * count).reshape(-1, count)
        raw = spikes * 1000 / (width * groups.sizes[:, None])
        yield gaussian_filter1d(raw, smoothing / width, mode="constant")
