"""Figs 5 to 7: sequences in which the next pattern depends on earlier ones, or on the input."""

import numpy as np

from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

from .common import draw_overlaps, draw_rates, example, overlaps, successes

SHOWN_TIME = 1500


def analyse(runs: Runs) -> Findings:
    networks = {name: runs.of("history", sequence=name) for name in runs.values("history", "sequence")}
    hits = {name: successes(each) for name, each in networks.items()}
    hits["ABC and CBA"] = successes(runs.of("reversed"))

    figure, axes = panels(["AD", "BD", "CD"], width=11, height=6, width_ratios=[1.9, 1])
    for panel, name in zip("ABC", ("ABCDBE", "ABCDEBCF", "ABACAD"), strict=True):
        times, values = overlaps(example(networks[name]), "recall")
        early = times <= SHOWN_TIME
        draw_overlaps(axes[panel], times[early], values[early], sorted(set(name)), f"{panel}  {name}")
    draw_rates(axes["D"], list(hits), list(hits.values()), color="k", fmt="o")
    axes["D"].set(title="D  Success", xlim=(-0.5, len(hits) - 0.5))
    axes["D"].tick_params(axis="x", labelrotation=30)
    eight = hits["ABCDEBCF"]
    values_by_claim = {
        "six": Estimate(hits["ABCDBE"]),
        "eight": Estimate(0 < np.mean(eight) < np.mean(hits["ABCDBE"]), f"{sum(eight)} of {len(eight)}"),
        "ten": Estimate(hits["ABCDEFBCDG"]),
        "returning": Estimate(hits["ABACAD"]),
        "reversed": Estimate(hits["ABC and CBA"]),
    }
    return Findings(values_by_claim, figure)
