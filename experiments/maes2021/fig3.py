"""Fig 3: when AAB gives way to ABA, only the order is learned anew."""

import math

import numpy as np

from nestspec.plan.parts import Floats
from nestspec.reproduction import Findings, Runs
from nestspec.reproduction.plots import panels

from . import drawing
from .replays import learning_curve, switch


def analyse(runs: Runs) -> Findings:
    seeds = runs.of("relearn")
    rounds, a = learning_curve(seeds, "motif_A", "motifs")
    motifs = 2 * a + learning_curve(seeds, "motif_B", "motifs")[1]  # both sequences hold A twice
    orders = {name: learning_curve(seeds, f"order_{name}", "whole")[1] for name in drawing.SEQUENCES}
    at = int(np.searchsorted(rounds, switch(seeds[0])))
    ratios = orders["AAB"].mean(axis=2) / orders["ABA"].mean(axis=2)  # (seeds, rounds)

    figure, axes = panels(["AB"], 9, 3.3)
    drawing.curve(axes["A"], rounds, motifs, "0.2", "")
    axes["A"].set(title="The motifs", ylabel="Motif error")
    for name, errors in orders.items():
        drawing.curve(axes["B"], rounds, errors, drawing.SEQUENCES[name], f"against {name}")
    axes["B"].set(title="Their order", ylabel="Ordering error")
    axes["B"].legend()
    for panel in axes.values():
        drawing.lessons(panel, rounds[at], rounds[-1])

    values = {
        "motifs": motifs[:, -1].mean(axis=1) / motifs[:, at].mean(axis=1),
        "order_before": ratios[:, at],
        "order_after": ratios[:, -1],
        "delay": np.array([_crossing(rounds[at:] - rounds[at], ratio[at:]) for ratio in ratios]),
    }
    return Findings(values, figure)


def _crossing(presentations: Floats, ratios: Floats) -> float:
    """Where the ratio passes 1 for good."""
    below = np.flatnonzero(ratios < 1)
    if not len(below) or below[-1] == len(ratios) - 1:
        return math.nan
    around = slice(below[-1], below[-1] + 2)
    return float(np.interp(0, np.log(ratios[around]), presentations[around]))
