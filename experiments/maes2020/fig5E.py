"""How the spread of the clusters' times grows in the course of a lap."""

import itertools

import numpy as np

from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

from . import laps


def analyse(runs: Runs) -> Findings:
    (run,) = runs.of("large_ticking")
    found, clusters = laps.turns(run, "watch"), len(run.layout.populations[0].groups)
    firsts = np.flatnonzero(found.groups == 0)
    whole = [
        found.centres[a + 1 : b + 1] - found.centres[a]
        for a, b in itertools.pairwise(firsts)
        if np.array_equal(found.groups[a:b], np.arange(clusters))
    ]
    note = f"{len(whole)} of {len(firsts) - 1} laps are in order throughout; tenfold learning rates"
    figure, axes = panels(["AB"], width=8, height=3)
    exponent = factor = np.nan
    if len(whole) > 2:
        times = np.array(whole)  # (lap, cluster), ms; the last column is the period
        mean, spread = times.mean(axis=0), times.std(axis=0, ddof=1)
        exponent = np.polyfit(np.log(mean), np.log(spread), 1)[0]
        factor = spread @ np.sqrt(mean) / mean.sum()  # least squares
        axes["A"].hist(times[:, -1], bins=15, color="0.5")
        axes["B"].plot(mean, spread, ".", color="black")
        axes["B"].plot(mean, factor * np.sqrt(mean), label=f"{factor:.3f} √t")
        axes["B"].plot(mean, 0.213 * np.sqrt(mean), "--", label="the paper's fit")
        axes["B"].legend()
    axes["A"].set(title="Periods", xlabel="Period (ms)", ylabel="Laps")
    axes["B"].set(title="Spread", xlabel="Mean time of a cluster (ms)", ylabel="Standard deviation (ms)")
    return Findings({"exponent": Estimate(exponent, note=note), "factor": factor}, figure)
