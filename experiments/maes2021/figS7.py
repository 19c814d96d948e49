"""S7 Fig: without the slow clock, motifs are played in no set order."""

import numpy as np

from nestspec.reproduction import Findings, Runs

from . import drawing
from .fig7 import CUT
from .replays import bursts


def analyse(runs: Runs) -> Findings:
    seeds = runs.of("perturb")
    goes_on = [
        np.mean([any(onset > CUT[0] for _, onset in trial) for trial in bursts(run, "cut_slow")])
        for run in seeds
    ]
    trials = {"Intact": "intact", "Slow clock without drive for 250 ms": "cut_slow"}
    figure = drawing.overview(seeds[0], trials, drawing.hierarchy(), {})
    drawing.shade(figure.subfigs[1].axes[1], *CUT, 0, 2800 / 3500)
    return Findings({"goes_on": goes_on}, figure)
