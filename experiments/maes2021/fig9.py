"""Fig 9: AAB is learned with an all-inhibitory slow clock."""

from nestspec.reproduction import Findings, Runs

from . import drawing
from .replays import stores_syntax


def analyse(runs: Runs) -> Findings:
    seeds = runs.of("inhibitory")
    trials = {"First presentation": "train", "Replay": "replay"}
    networks = drawing.hierarchy() | {"Slow clock": {"I": "ring.I"}}
    learned = {"motif": drawing.readouts(), "syntax": drawing.interneurons()}
    values = {"syntax": [stores_syntax(run, inverted=True) for run in seeds]}
    return Findings(values, drawing.overview(seeds[0], trials, networks, learned))
