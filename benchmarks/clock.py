"""The training of maes2020/clock, against Brian2 and against a training trial of maes2021/aab.

Both contenders start from weights that are well on their way, since an untrained network fires less, and
costs less, than it does for most of its two hours.
"""

import tempfile
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import nestspec
from benchmarks.measuring import judge, measure

_SPEC, _TRIALS, _ROUNDS = "maes2020/clock", 4, 3
_SECONDS = 7.2  # 16 laps
_PLASTIC = ("w_EE", "w_I_to_E")  # the parameters that hold their weights
_PROJECTIONS = ["E_to_E", "E_to_I", "I_to_E", "I_to_I"]
_ONLY_STIMULATED = {"spontaneous": None, "protocol.left_alone": None, "measures": None}


def _prepare(folder: Path) -> list[str]:
    """Saves the weights for Brian2, and gives nestspec's settings."""
    quickly = {"speed_up": 10, "stimulation": "2 min", "record.weights": _PROJECTIONS}
    run = nestspec.run(nestspec.load_spec(_SPEC, _ONLY_STIMULATED | quickly), folder / "run", figure=False)
    edges = {name: run.connections(name) for name in _PROJECTIONS}
    arrays: dict[str, Any] = {name: np.array([e.pre, e.post, e.weight]) for name, e in edges.items()}
    np.savez(folder / "weights.npz", **arrays)
    return [
        *(f"{name}=null" for name in (*_ONLY_STIMULATED, "protocol.settle")),
        *(f"{name}={{run: {run.directory}}}" for name in _PLASTIC),
        f"stimulation={_SECONDS} s",
        f"protocol.stimulated.for.share={[1 / _TRIALS] * _TRIALS}",
        "record.spikes=[E, I]",
    ]


def main() -> None:
    runs: dict[str, list[dict[str, Any]]] = {"clock": [], "clock in Brian2": [], "AAB": []}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        settings = _prepare(folder)
        for _ in range(_ROUNDS):  # in turns, so that a busy moment of the machine does not fall on one
            runs["clock"].append(measure("run_nestspec.py", _SPEC, "vector", 1, _TRIALS, *settings))
            runs["AAB"].append(measure("run_nestspec.py", "maes2021/aab", "vector", 1, _TRIALS))
            files = folder / "brian2", folder / "weights.npz"
            runs["clock in Brian2"].append(
                measure("brian2_clock.py", _SECONDS, *files, environment=".venv-brian2")
            )

    speed = {name: median(s for run in each for s in run["seconds"]) for name, each in runs.items()}
    for name, seconds in speed.items():
        print(f"{name:<24}{seconds:6.2f} s per simulated s")
    ours, theirs = runs["clock"][0]["spikes"], runs["clock in Brian2"][0]["spikes"]
    apart = max(abs(ours[population] * _TRIALS / theirs[population] - 1) for population in theirs)
    print()
    judge("spike counts: largest difference from Brian2's, %", 100 * apart, most=10)
    if apart > 0.1:
        raise SystemExit("the contenders do not simulate the same network")
    judge("speed: against Brian2", speed["clock in Brian2"] / speed["clock"], least=6)
    judge("cost of a simulated second: against AAB's", speed["clock"] / speed["AAB"], most=0.5)
