"""S2 Fig: the serial model stores motifs and order in the same weights."""

from nestspec.reproduction import Findings, Runs

from . import drawing


def analyse(runs: Runs) -> Findings:
    trials = {"First presentation": "train", "Replay": "replay"}
    networks = {"Clock": drawing.SERIAL, "Read-outs": drawing.readouts()}
    learned = {"motif": drawing.readouts()}
    return Findings({}, drawing.overview(runs.of("serial")[0], trials, networks, learned))
