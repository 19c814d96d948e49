"""Training trials of maes2021/aab on both engines, on two cores, and in Brian2."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from statistics import median
from typing import Any

from benchmarks.measuring import judge, measure

_SPEC, _TRIALS, _ROUNDS = "maes2021/aab", 4, 3
_COMPARED = ("fast.E", "slow.E", "A.E", "B.E", "inter")
_CONTENDERS: dict[str, tuple[int, int, str]] = {  # ranks, threads, environment
    "vector, 1 thread": (1, 1, ""),
    "vector, 2 threads": (1, 2, ""),
    "vector, 1 rank": (1, 1, ".venv-mpi"),
    "vector, 2 ranks": (2, 1, ".venv-mpi"),
}


def main() -> None:
    for engine, environment in (("vector", ""), ("vector", ".venv-mpi"), ("standard", "")):  # fills the cache
        measure("run_nestspec.py", _SPEC, engine, 1, 0, environment=environment)

    # Rounds take turns, so that a busy moment of the machine does not fall on one contender.
    runs: dict[str, list[dict[str, Any]]] = {name: [] for name in _CONTENDERS}
    connects, brian_runs = [], []
    folder = tempfile.TemporaryDirectory()  # Brian2 compiles into it once
    side_by_side: list[dict[str, Any]] = []
    for _ in range(_ROUNDS):
        brian_runs.append(measure("brian2_aab.py", _TRIALS, folder.name, environment=".venv-brian2"))
        for name, (ranks, threads, environment) in _CONTENDERS.items():
            runs[name].append(
                measure(
                    "run_nestspec.py", _SPEC, "vector", threads, _TRIALS, environment=environment, ranks=ranks
                )
            )
        with ThreadPoolExecutor(2) as pool:
            side_by_side += pool.map(
                lambda _: measure("run_nestspec.py", _SPEC, "vector", 1, _TRIALS), range(2)
            )
        connects.append(measure("run_connect.py")["build"])
    folder.cleanup()
    runs["vector, 2 runs at once"] = side_by_side  # what two cores can do here without any exchange
    runs["standard, 1 thread"] = [measure("run_nestspec.py", _SPEC, "standard", 1, 2)]
    runs["Brian2, 1 thread"] = brian_runs

    speed = {name: median(s for run in each for s in run["seconds"]) for name, each in runs.items()}
    build = {name: median(run["build"] for run in each) for name, each in runs.items()}
    print(
        f"{'':<24}{'s per simulated s':>18}{'build, s':>10}{'peak, MB':>10}", *(f"{n:>7}" for n in _COMPARED)
    )
    for name, (first, *_) in runs.items():
        spikes = (f"{first['spikes'][population]:7.0f}" for population in _COMPARED)
        print(f"{name:<24}{speed[name]:18.2f}{build[name]:10.1f}{first['peak']:10.0f}", *spikes)
    print(f"{'nest.Connect':<42}{median(connects):10.1f}\n")

    one, brian, standard = "vector, 1 thread", "Brian2, 1 thread", "standard, 1 thread"
    apart = max(
        abs(run["spikes"][p] / runs[brian][0]["spikes"][p] - 1)
        for (run, *_) in runs.values()
        for p in _COMPARED
    )
    judge("spike counts: largest difference from Brian2's, %", 100 * apart, most=10)
    if apart > 0.1:
        raise SystemExit("the contenders do not simulate the same network")
    judge("speed: vector against Brian2", speed[brian] / speed[one], least=4)
    judge("speed: vector against standard", speed[standard] / speed[one], least=1)
    judge("speed: 2 threads against 1", speed[one] / speed["vector, 2 threads"], least=1.5)
    judge("speed: 2 ranks against 1", speed["vector, 1 rank"] / speed["vector, 2 ranks"], least=1.4)
    judge("time to the first step: vector against nest.Connect", build[one] / median(connects), most=1.5)
    judge("time to the first step: standard against nest.Connect", build[standard] / median(connects), most=4)
    judge("peak memory: vector, MB", runs[one][0]["peak"], most=600)
    judge("peak memory: standard, MB", runs[standard][0]["peak"], most=1500)
    share = runs["vector, 2 ranks"][0]["network"] / runs["vector, 1 rank"][0]["network"]
    judge("the network's memory: each of 2 ranks against 1", share, most=0.6)
