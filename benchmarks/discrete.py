"""Fiete et al.'s binary network in nestspec against a hand-written Numba loop, and a sweep's cost per seed.

Both learn for the same number of steps from the same weights, each with its own random input. nestspec is
timed through its runner, with all that a run does. Times are CPU times, and the best leaves compiling out.
"""

import resource
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numba import njit

import nestspec
from benchmarks.measuring import judge
from benchmarks.rates import matrix
from nestspec.plan import make_plan
from nestspec.plan.types import Floats
from nestspec.runner.observer import Silent

SPEC = "fiete2010/binary"
STEPS = 500_000
OVERRIDES = {"steps": STEPS, "protocol.play": None, "record.signals": None, "measures": None}
ETA, EPSILON, BETA, P_IN = 0.025, 0.125, 0.25, 0.04
ROUNDS = 3
FEW_SEEDS, MANY_SEEDS = 2, 102


@njit(fastmath=True)
def learn(W: Floats, steps: int, generator: np.random.Generator) -> None:
    """In place, with a row of `W` for each source.

    Only active neurons transmit and take part in STDP, the waits between inputs are drawn in place of each
    step's input, and the sums are kept up to date by the one pass that lowers the weights.
    """
    n = len(W)
    incoming, outgoing, drive, lowering = W.sum(axis=0), W.sum(axis=1), np.empty(n), np.empty(n)
    old, new, count = np.empty(n, np.int64), np.empty(n, np.int64), 0
    wait = generator.geometric(P_IN) - 1
    for _ in range(steps):
        drive[:] = -BETA * count
        for k in range(count):
            for i in range(n):
                drive[i] += W[old[k], i]
        while wait < n:
            drive[wait] += 1
            wait += generator.geometric(P_IN)
        wait -= n
        fired = 0
        for i in range(n):
            new[fired] = i
            fired += drive[i] > 0
        for a in range(count):
            for b in range(fired):
                W[old[a], new[b]] += ETA
                W[new[b], old[a]] -= ETA
            outgoing[old[a]] += ETA * fired
            incoming[old[a]] -= ETA * fired
        for b in range(fired):
            incoming[new[b]] += ETA * count
            outgoing[new[b]] -= ETA * count
        for i in range(n):
            lowering[i] = EPSILON * ETA * max(incoming[i] - 1, 0.0)
            incoming[i] = 0
        for j in range(n):
            own, total = EPSILON * ETA * max(outgoing[j] - 1, 0.0), 0.0
            for i in range(n):
                w = min(max(W[j, i] - lowering[i] - own, 0.0), 1.0)
                W[j, i] = w
                incoming[i] += w
                total += w
            outgoing[j] = total
        old, new, count = new, old, fired


def by_hand(initial: Floats) -> Floats:
    weights = initial.T.copy()
    learn(weights, STEPS, np.random.default_rng(1))
    return weights


def in_nestspec(spec: nestspec.Spec, folder: Path) -> Floats:
    run = nestspec.run(spec, folder, force=True, figure=False, progress=Silent())
    return np.asarray(run.weights("recurrent").toarray())


def cpu_seconds() -> float:
    """Of this process, and of the children that have ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def sweep_seconds(seeds: int, folder: Path) -> float:
    """With next to no learning, but with playback and measures."""
    began = cpu_seconds()
    nestspec.sweep(nestspec.load_spec(SPEC, {"steps": 10}), seeds=seeds, out=folder, workers=1, figure=False)
    return cpu_seconds() - began


def main() -> None:
    spec = nestspec.load_spec(SPEC, OVERRIDES)
    initial = matrix(next(p for p in make_plan(spec).network.projections if p.name == "recurrent"))
    best: dict[str, float] = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        contenders: dict[str, Callable[[], Floats]] = {
            "nestspec": lambda: in_nestspec(spec, folder / "run"),
            "Numba": lambda: by_hand(initial),
        }
        for _ in range(ROUNDS):  # in turns, and the best counts: the first round compiles
            for name, train in contenders.items():
                began = cpu_seconds()
                weights = train()
                best[name] = min(best.get(name, np.inf), cpu_seconds() - began)
                if not 49 <= (strong := np.count_nonzero(weights > 0.5)) <= 50:
                    raise SystemExit(f"{name} formed no chains: it has {strong} strong weights")
        sweep_seconds(1, folder / "first")  # imports Dask
        few, many = (sweep_seconds(seeds, folder / str(seeds)) for seeds in (FEW_SEEDS, MANY_SEEDS))
    per_seed = (many - few) / (MANY_SEEDS - FEW_SEEDS)
    print(", ".join(f"{name} {1e6 * seconds / STEPS:.2f} µs a step" for name, seconds in best.items()))
    print(
        f"A sweep takes {few - FEW_SEEDS * per_seed:.1f} s once, and {per_seed:.3f} s a seed beside learning"
    )
    judge(
        "Binary network: nestspec's time over hand-written Numba's", best["nestspec"] / best["Numba"], most=3
    )
