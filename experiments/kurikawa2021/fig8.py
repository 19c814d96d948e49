"""Fig 8: success against the ratio of the timescales of learning and of the slow units."""

import numpy as np

from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

from .common import THRESHOLD, draw_overlaps, draw_rates, overlaps, successes

LABELS = ("ξ₁", "ξ₂", "ξ₃")


def analyse(runs: Runs) -> Findings:
    written = {float(text.partition("*")[0]): text for text in runs.values("timescales", "tau_syn")}
    networks = {
        tau_y: {ratio: runs.of("timescales", tau_y=tau_y, tau_syn=text) for ratio, text in written.items()}
        for tau_y in runs.values("timescales", "tau_y")
    }
    hits = {tau_y: {ratio: successes(each) for ratio, each in row.items()} for tau_y, row in networks.items()}
    rates = {
        tau_y: {ratio: float(np.mean(each)) for ratio, each in row.items()} for tau_y, row in hits.items()
    }
    best = [ratio for ratio, rate in rates[100].items() if rate == max(rates[100].values())]

    figure, axes = panels(["AB", "AC"], width=11, height=4.6, width_ratios=[1, 1.6])
    for (tau_y, row), shift, color in zip(hits.items(), (0.95, 1.05), ("C3", "k"), strict=True):
        draw_rates(
            axes["A"], [shift * r for r in row], list(row.values()), color=color, label=f"$τ_y$ = {tau_y}"
        )
    axes["A"].set(title="A  Three patterns", xlabel="$τ_{syn}$ / $τ_y$", xscale="log")
    axes["A"].legend()
    for panel, ratio in (("B", 0.1), ("C", 10)):
        title = f"{panel}  The first seed, with $τ_y$ = 100 and $τ_{{syn}}$ = {100 * ratio:g}"
        draw_overlaps(axes[panel], *overlaps(networks[100][ratio][0], "recall"), LABELS, title)
    values = {
        "optimum": Estimate(np.exp(np.mean(np.log(best))), "the geometric mean of ties" * (len(best) > 1)),
        "too_fast": Estimate(rates[100][1] - rates[100][0.1]),
        "too_slow": Estimate(hits[100][10]),
        "last_only": Estimate(
            [overlaps(run, "recall")[1][-100:, -1].min() > THRESHOLD for run in networks[100][10]]
        ),
        "short_memory": Estimate(max(rates[100].values()) - max(rates[10].values())),
    }
    return Findings(values, figure)
