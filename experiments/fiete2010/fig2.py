"""Fig 2: binary neurons organise into chains. The control, without competition, is the paper's Fig S3."""

import math

import numpy as np

from nestspec import Run
from nestspec.plan.parts import Floats
from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

from .binary import chain_order, draw_activity, draw_weights, lasting, played, weights

STRONG = 0.5


def history(run: Run) -> tuple[Floats, Floats]:
    """The steps at which the weights were saved, and (times, to, from)."""
    trials = run.trials("learn")
    return np.array([trial.stop for trial in trials], float), np.array(
        [weights(run, t.index) for t in trials]
    )


def steps_to_link(steps: Floats, matrices: Floats) -> float:
    """The first step at which each row and each column has one strong weight."""
    strong = matrices >= STRONG
    linked = np.all(strong.sum(axis=1) == 1, axis=1) & np.all(strong.sum(axis=2) == 1, axis=1)
    return float(steps[linked.argmax()]) if linked.any() else math.inf


def analyse(runs: Runs) -> Findings:
    networks, control = runs.of("followed"), runs.of("uncompeting")
    converged = [bool(run.measures["permutation"]) for run in networks]
    example = max(networks, key=lambda run: (run.measures["permutation"], run.measures["longest"] < 50))
    order = chain_order(example)

    figure, axes = panels(["AABC", "DEFG"], width=13, height=6)
    shown = max(played(example), key=lambda x: bool(x.any()))  # the first with any activity
    draw_activity(axes["A"], shown[:, order], "A  Playback", "Neuron, along the chains")
    draw_weights(axes["B"], weights(example), "B  Learned weights", 1)
    draw_weights(axes["C"], weights(example)[np.ix_(order, order)], "C  Sorted along the chains", 1)
    times = []
    for steps, matrices in map(history, networks):
        times.append(steps_to_link(steps, matrices))
        winners = matrices[-1] >= STRONG
        if winners.any():
            axes["D"].plot(steps / 1000, 1 - matrices[:, winners].mean(axis=1), color="C0", lw=0.6)
        axes["E"].plot(steps / 1000, matrices[:, ~winners].mean(axis=1), color="C3", lw=0.6)
    axes["D"].set(title="D  Weights that win", xlabel="Thousands of steps", ylabel="Mean distance from 1")
    axes["E"].set(title="E  All others", xlabel="Thousands of steps", ylabel="Mean weight")
    draw_weights(axes["F"], weights(control[0]), "F  Without competition", 1)
    draw_activity(axes["G"], max(played(control[0]), key=np.count_nonzero), "G  Its playback")

    counts = [run.outcomes["permutation"].details for run in networks if not run.measures["permutation"]]
    links = ", ".join(str(count["links"]) for count in counts)
    values = {
        "permutation": Estimate(converged, f"the others have {links} links" if links else ""),
        "lasting": Estimate(lasting(networks), seeds=len(networks)),
        "time": Estimate(np.median(times), seeds=len(networks)),
    }
    return Findings(values, figure)
