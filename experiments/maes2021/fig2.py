"""Fig 2: AAB is learned, and replayed from noise."""

from nestspec.reproduction import Findings, Runs

from . import drawing
from .replays import motif_strengths, stores_syntax


def analyse(runs: Runs) -> Findings:
    trained = runs.of("aab")
    values = {
        f"{clock}_period": [run.measures["period"] for run in runs.of("clocks", clock=clock)]
        for clock in ("fast", "slow")
    }
    values["stronger"] = [a / b for a, b in map(motif_strengths, trained)]
    values["syntax"] = [stores_syntax(run) for run in trained]
    trials = {"First presentation": "train", "Replay": "replay"}
    learned = {"motif": drawing.readouts(), "syntax": drawing.interneurons()}
    return Findings(values, drawing.overview(trained[0], trials, drawing.hierarchy(), learned))
