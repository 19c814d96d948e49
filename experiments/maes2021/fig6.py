"""Fig 6: two sequences share their motifs, and attention chooses which one plays."""

from collections import Counter

import numpy as np

from nestspec.reproduction import Estimate, Findings, Runs

from . import drawing
from .replays import words_by_lap

NETWORKS = ("inter", "inter2")


def analyse(runs: Runs) -> Findings:
    seeds = runs.of("two_sequences")
    values = {}
    for wanted in ("AAB", "BAAB"):
        words = [words_by_lap(run, f"replay.{wanted}", "AB") for run in seeds]
        counts = Counter(word for trials in words for word in trials).most_common()
        note = "spelled " + ", ".join(f"{word or 'nothing'} × {count}" for word, count in counts)
        values[wanted] = Estimate(np.mean(np.array(words) == wanted, axis=1), note)
    trials = {f"Attending to {name}": f"replay.{name}" for name in values}
    learned = {"motif": drawing.readouts(), "syntax": drawing.interneurons("AB", NETWORKS)}
    return Findings(values, drawing.overview(seeds[0], trials, drawing.hierarchy("AB", NETWORKS), learned))
