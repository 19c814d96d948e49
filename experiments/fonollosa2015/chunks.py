"""Which mode stands for each item, where the chunks lie, and how long each item stays in recall."""

import numpy as np

from nestspec import Run
from nestspec.analysis.words import winners
from nestspec.plan.parts import Floats, Indices

CUE = 100  # time units for which the first image is shown before a recall


def owners(run: Run, layer: str) -> Indices:
    """(epochs, items): the most active mode at the end of each presentation."""
    items = len(run.vector("images"))
    samples = np.array([trace.values for trace in run.traces(f"{layer}.x", "learn.train")])
    leaders: Indices = samples.reshape(len(samples), items, -1, samples.shape[2])[:, :, -1].argmax(axis=2)
    return leaders


def chunk_ends(chunks: Indices) -> Indices:
    """The items after which, going round the loop, another chunking mode takes over."""
    return np.flatnonzero(chunks != np.roll(chunks, -1))


def recalled(run: Run, layer: str) -> tuple[Indices, Floats]:
    """The leading modes after the cue of the last recall, and when each took the lead."""
    (trace,) = run.traces(f"{layer}.x", "learn.recall", -1)
    kept = trace.times >= CUE
    modes, samples = winners(trace.values[kept])
    return modes, trace.times[kept][samples]


def stays(run: Run) -> Floats:
    """For each item, the mean time that its mode leads after the first pass; 0 if it never does."""
    taught = owners(run, "elementary")[-1]
    modes, onsets = recalled(run, "elementary")
    modes, lengths = modes[len(taught) : -1], np.diff(onsets)[len(taught) :]
    return np.array([lengths[modes == mode].mean() if mode in modes else 0.0 for mode in taught])


def distances(runs: list[Run]) -> Floats:
    """(runs, tests)"""
    return np.array([run.outcomes["distance"].details["distances"] for run in runs])
