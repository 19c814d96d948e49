"""S6 Fig: six motifs of different lengths, in two sequences."""

from nestspec.reproduction import Findings, Runs

from . import drawing
from .fig6 import NETWORKS
from .replays import motif_strengths

MOTIFS = "ABCDEF"


def analyse(runs: Runs) -> Findings:
    seeds = runs.of("six_motifs")
    shared = [
        strengths[[1, 2]].mean() / strengths[[0, 3, 4, 5]].mean() for strengths in map(motif_strengths, seeds)
    ]
    trials = {f"Attending to {name}": f"replay.{name}" for name in ("ABCD", "EBCF")}
    learned = {"motif": drawing.readouts(MOTIFS), "syntax": drawing.interneurons(MOTIFS, NETWORKS)}
    figure = drawing.overview(seeds[0], trials, drawing.hierarchy(MOTIFS, NETWORKS), learned)
    return Findings({"shared": shared}, figure)
