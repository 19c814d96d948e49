"""Fig 1: training, recall, and success against the number and length of sequences."""

import numpy as np

from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

from .common import draw_overlaps, draw_rates, example, overlaps, successes

LABELS = ("ξ₁", "ξ₂", "ξ₃")


def analyse(runs: Runs) -> Findings:
    one = {
        length: successes(runs.of(name, alphabet=length))
        for name in ("one", "long")
        for length in runs.values(name, "alphabet")
    }
    two = {int(length): successes(runs.of("two", length=length)) for length in runs.values("two", "length")}
    short = [hit for length, hits in one.items() if length <= 11 for hit in hits]
    long = [hit for length, hits in one.items() if length > 12 for hit in hits]

    figure, axes = panels(["AD", "BD", "CD"], width=11, height=6, width_ratios=[1.7, 1])
    shown = example(runs.of("scanned"))
    times, values = overlaps(shown, "train", slice(6))
    fast, slow = (
        np.concatenate([trace.values for trace in shown.traces(name, "train", slice(6))])
        for name in ("fast.x", "slow.y")
    )
    axes["A"].plot(times, np.mean(fast * slow, axis=1), "k", linewidth=0.9, label="x·y")
    draw_overlaps(axes["A"], times, values, LABELS, "A  The first two epochs of training")
    draw_overlaps(axes["B"], *overlaps(shown, "recall"), LABELS, "B  Recall, after 20 epochs")
    times, values = overlaps(runs.of("unlearned")[0], "recall")
    draw_overlaps(axes["C"], times[times <= 500], values[times <= 500], LABELS, "C  Control: no learning")
    draw_rates(axes["D"], list(one), list(one.values()), color="k", label="one sequence")
    draw_rates(axes["D"], [length + 0.2 for length in two], list(two.values()), color="C3", label="two")
    draw_rates(axes["D"], [3], [successes(runs.of("unlearned"))], color="0.6", label="no learning")
    axes["D"].hlines(0.8, 3, 11, color="C0", linestyle="--", label="the paper's floor for one")
    axes["D"].set(title="D  Capacity", xlabel="patterns in a sequence", xticks=list(one))
    axes["D"].legend(loc="lower right")
    rates = ", ".join(f"{length}: {sum(hits)}/{len(hits)}" for length, hits in one.items())
    values_by_claim = {
        "one": Estimate(short, rates),
        "eleven": Estimate(one.get(11, [])),
        "one_falls": Estimate(np.mean(short) - np.mean(long), seeds=len(one[13])),
        "two": Estimate(two[3]),
        "two_falls": Estimate(np.mean(two[3]) - np.mean(two[5]), seeds=len(two[3])),
    }
    return Findings(values_by_claim, figure)
