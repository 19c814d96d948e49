"""Reads what a network has learned from its replays and its weights."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

import nestspec
from nestspec.analysis import blocks, dtw, ring
from nestspec.analysis.groups import Groups, rates
from nestspec.analysis.sequence import PARTICIPATION
from nestspec.plan import make_plan
from nestspec.plan.parts import Floats
from nestspec.results import Run

SMOOTHING = 10 / math.sqrt(2)  # ms: the sd of the published kernel, exp(−(t / 10 ms)²). It gives 1 ms bins
SYNTAX = ["A", "silent", "A", "silent", "B", "silent"]


def group_rates(run: Run, selection: str, phase: str) -> Iterator[Floats]:
    """For each trial, (groups, ms) in Hz."""
    return rates(run, Groups.of(run.layout, run.select(selection)), run.trials(phase), SMOOTHING)


def target(run: Run, measure: str, length: int) -> Floats:
    """(groups, ms): what one of the run's dtw measures compares with."""
    plan = make_plan(nestspec.load_spec(run.directory / "spec.yaml"))
    arguments = next(found.arguments for found in plan.measures if found.name == measure)
    groups = Groups.of(run.layout, arguments["of"])
    return dtw.target(arguments["pattern"], groups, round(1 / run.layout.dt), length)


def words_by_lap(run: Run, phase: str, motifs: str) -> list[str]:
    """For each trial, the read-outs that play in each lap of the fast clock.

    The `sequence` measure parts motifs by silence, which cannot tell two close As from one.
    """
    words = []
    for number, rate in enumerate(group_rates(run, "fast.E", phase)):
        found = ring.activations(rate, width=1)
        spikes = {motif: run.spikes(f"{motif}.E", phase, number) for motif in motifs}
        word = ""
        for middle in found.centres[found.groups == len(rate) // 2]:
            for motif, fired in spikes.items():
                active = np.unique(fired.neurons[abs(fired.times - middle) < 80])
                word += motif * (len(active) >= PARTICIPATION * len(run.select(f"{motif}.E")))
        words.append(word)
    return words


def bursts(run: Run, measure: str) -> list[list[tuple[str, float]]]:
    """For each trial of a `sequence` measure, each burst's motif and onset."""
    details = run.outcomes[measure].details
    return [list(zip(*trial, strict=True)) for trial in zip(details["words"], details["onsets"], strict=True)]


def stores_syntax(run: Run, inverted: bool = False) -> bool:
    """Whether the slow clock's clusters favour the interneurons of AAB in turn, and at most start over."""
    weights = blocks.means(run, "syntax")
    contrast = np.ptp(weights, axis=0)
    weights = weights[:, contrast > 0.1 * contrast.max()]  # a cluster that no trial reached favours nothing
    favoured = weights.argmin(axis=0) if inverted else weights.argmax(axis=0)
    turns = [("A", "B", "silent")[group] for group, _ in itertools.groupby(favoured)]
    return turns in (SYNTAX, [*SYNTAX, "A"])


def motif_strengths(run: Run) -> Floats:
    """For each read-out, the strongest block of weights onto each of its three groups, averaged."""
    strengths: Floats = blocks.means(run, "motif").max(axis=1).reshape(-1, 3).mean(axis=1)
    return strengths


def learning_curve(runs: Sequence[Run], measure: str, tests: str | tuple[str, ...]) -> tuple[Floats, Floats]:
    """The presentations before each round of tests, and the errors by (seed, round, trial).

    `tests` is how the names of the tests' phases end.
    """
    phases = [trial.phase for trial in runs[0].trials()]
    presented = np.cumsum([phase.endswith("train") for phase in phases])
    chosen = [phase.endswith(tests) for phase in phases]
    errors = np.array([run.outcomes[measure].details["errors"] for run in runs])[:, chosen]
    rounds = np.unique(presented[chosen]).astype(float)
    return rounds, errors.reshape(len(runs), len(rounds), -1)


def switch(run: Run) -> int:
    """The presentations of the first sequence in a run that relearns."""
    return len(run.trials("first.train"))
