"""Kurikawa & Kaneko's training in nestspec, against a plain NumPy loop and a hand-written Numba one.

All three start from the same weights, patterns and state, take the same Euler steps, and test the same
condition after each. nestspec is timed through its runner, with all that it does between steps and trials.
Nothing is compiled while the clock runs. Times are per step, as the random kicks differ.
"""

import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numba import njit

import nestspec
from benchmarks.measuring import judge
from nestspec.plan import make_plan
from nestspec.plan.types import Floats, Projection
from nestspec.runner.observer import Silent

SPEC = "kurikawa2021/sequence"
OVERRIDES = {"simulation.dt": 0.1, "protocol.recall": None, "record": None, "measures": None}
DT, EPOCHS, LIMIT = 0.1, 20, 20_000
ROUNDS = 3


@dataclass(frozen=True)
class Start:
    recurrent: Floats
    feedback: Floats
    context: Floats
    targets: Floats
    x: Floats


def numpy_item(J: Floats, B: Floats, eta: Floats, xi: Floats, x: Floats, y: Floats) -> int:
    """Teaches one item, in place, and gives the steps that it took."""
    n = len(x)
    for step in range(1, LIMIT):
        u = J @ x
        dx = np.tanh(2 * (u + np.tanh(B @ np.tanh(y)) + eta)) - x
        dy = (np.tanh(20 * x) - y) / 100
        J += (DT / (100 * n) * (xi - x))[:, None] * (x - u[:, None] * J)
        np.fill_diagonal(J, 0)
        x += DT * dx
        y += DT * dy
        if x @ xi > 0.85 * n and x @ y > 0.5 * n:
            return step
    return LIMIT


@njit(fastmath=True)
def numba_item(J: Floats, B: Any, eta: Floats, xi: Floats, x: Floats, y: Floats) -> int:
    """Likewise, with `B` as compressed rows, and each row of `J` read and changed in one visit."""
    starts, sources, weights = B
    n = len(x)
    sent, new = np.empty(n), np.empty(n)
    for step in range(1, LIMIT):
        for j in range(n):
            sent[j] = np.tanh(y[j])
        for i in range(n):
            u = r = 0.0
            for j in range(n):
                u += J[i, j] * x[j]
            for k in range(starts[i], starts[i + 1]):
                r += weights[k] * sent[sources[k]]
            new[i] = x[i] + DT * (np.tanh(2 * (u + np.tanh(r) + eta[i])) - x[i])
            rate = DT / (100 * n) * (xi[i] - x[i])
            for j in range(n):
                J[i, j] += rate * (x[j] - u * J[i, j])
            J[i, i] = 0
        with_target = with_slow = 0.0
        for i in range(n):
            y[i] += DT / 100 * (np.tanh(20 * x[i]) - y[i])
            x[i] = new[i]
            with_target += x[i] * xi[i]
            with_slow += x[i] * y[i]
        if with_target > 0.85 * n and with_slow > 0.5 * n:
            return step
    return LIMIT


def by_hand(item: Callable[..., int], feedback: Any, start: Start, epochs: int) -> tuple[float, list[int]]:
    """The seconds taken, and the steps of each item."""
    generator = np.random.default_rng(1)
    J, x, y = start.recurrent.copy(), start.x.copy(), np.zeros_like(start.x)
    began, steps = time.perf_counter(), []
    for target in [*start.targets] * epochs:
        steps.append(item(J, feedback, start.context, target, x, y))
        x *= generator.random(len(x))
    return time.perf_counter() - began, steps


def in_nestspec(spec: nestspec.Spec, folder: Path) -> tuple[float, list[int]]:
    run = nestspec.run(spec, folder, force=True, figure=False, progress=Silent())
    timings = run.provenance["timings"]
    seconds = timings["simulate"] + timings["record"] + timings["checkpoints"]
    return seconds, [trial.stop - trial.start for trial in run.trials()]


def matrix(projection: Projection) -> Floats:
    weights = np.zeros((len(projection.post), len(projection.pre)))
    for edges in projection.wiring.draw(np.arange(len(projection.post))):
        weights[edges.post, edges.pre] = edges.weight
    return weights


def start_of(spec: nestspec.Spec) -> Start:
    plan = make_plan(spec)
    weights = {projection.name: matrix(projection) for projection in plan.network.projections}
    initial = np.asarray(plan.initial_state(0)["fast"]["x"])
    *_, kicked = next(plan.assignments(next(plan.trials()), lambda *_: initial))
    vectors = plan.network.vectors
    return Start(
        weights["recurrent"],
        weights["feedback"],
        vectors["context"][0],
        vectors["targets"],
        np.asarray(kicked),
    )


def main() -> None:
    spec = nestspec.load_spec(SPEC, OVERRIDES)
    start = start_of(spec)
    rows, sources = np.nonzero(start.feedback)
    sparse = np.searchsorted(rows, np.arange(len(start.x) + 1)), sources.copy(), start.feedback[rows, sources]
    per_step: dict[str, float] = {}
    first_item: dict[str, int] = {}
    with tempfile.TemporaryDirectory() as folder:
        contenders: dict[str, Callable[[], tuple[float, list[int]]]] = {
            "nestspec": lambda: in_nestspec(spec, Path(folder) / "run"),
            "NumPy": lambda: by_hand(numpy_item, start.feedback, start, EPOCHS),
            "Numba": lambda: by_hand(numba_item, sparse, start, EPOCHS),
        }
        for _ in range(ROUNDS):  # in turns, and the best counts: the first round compiles
            for name, train in contenders.items():
                seconds, steps = train()
                per_step[name] = min(per_step.get(name, np.inf), seconds / sum(steps))
                first_item[name] = steps[0]
    # Until the first item is learned the three are one computation, so they must agree on when that is.
    if max(first_item.values()) - min(first_item.values()) > 1:
        raise SystemExit(f"the contenders compute different things; steps for the first item: {first_item}")
    print(", ".join(f"{name} {1e6 * seconds:.1f} µs a step" for name, seconds in per_step.items()))
    judge(
        "Kurikawa training: plain NumPy's time over nestspec's",
        per_step["NumPy"] / per_step["nestspec"],
        least=3,
    )
    judge(
        "Kurikawa training: nestspec's time over hand-written Numba's",
        per_step["nestspec"] / per_step["Numba"],
        most=1.5,
    )
