"""Four networks of NEST's own models, from specs and in plain PyNEST, with all spikes recorded.

The variable SCALE, from 0.1 to 1, shrinks them for a trial. The targets are meant for the full size.
"""

import os
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from benchmarks.contender import Contender
from benchmarks.measuring import judge

_TURNS = 5
_RATES_APART = 10  # %; each side draws a network of its own, and NEST's is watched only briefly
_PYNEST, _ONE, _TWO, _STANDARD = "PyNEST", "vector, 1 thread", "vector, 2 threads", "standard, 1 thread"
_SETTINGS = {_ONE: ("auto", 1), _TWO: ("auto", 2), _STANDARD: ("standard", 1)}  # engine and threads
_MICROCIRCUIT_GB = 20  # for PyNEST's and the vector engine's at once


@dataclass(frozen=True)
class Network:
    """Durations are simulated ms, and multiples of the shortest delay, as NEST wants them."""

    spec: str
    warm_up: float  # the same for all, and not timed
    slow_turn: float  # of PyNEST and the standard engine
    fast_turn: float  # of the vector engine
    speed_target: float
    least_scale: float = 0.1


NETWORKS = {
    "vogels_abbott": Network("benchmarks/vogels_abbott.yaml", 200, 200, 2000, 20),
    "brunel": Network("benchmarks/brunel.yaml", 100, 100, 1000, 25),
    "brunel_stdp": Network("benchmarks/brunel_stdp.yaml", 100, 60, 400, 15),
    "microcircuit": Network("potjans2014/microcircuit", 100, 50, 400, 30, least_scale=0.001),
}


def compete(name: str, scale: float, *labels: str) -> dict[str, Contender]:
    """Builds one contender after another, and lets them take turns. The first one's rate is the reference."""
    network, contenders = NETWORKS[name], {}
    print(f"\nAt scale {scale:g}", flush=True)
    with ExitStack() as stack:
        for label in labels:
            contenders[label] = contender = stack.enter_context(
                Contender("serve_pynest", name, scale)
                if label == _PYNEST
                else Contender("serve_nestspec", network.spec, scale, *_SETTINGS[label])
            )
            print(f"{label:<20}built in {contender.build:.1f} s", flush=True)
            contender.simulate(network.warm_up)
        for _ in range(_TURNS):
            for label, contender in contenders.items():
                contender.take_turn(network.fast_turn if label in (_ONE, _TWO) else network.slow_turn)

    print(f"{'':<20}{'s per simulated s':>18}{'its range over turns':>22}{'rate, Hz':>10}{'peak, GB':>10}")
    for label, each in contenders.items():
        spread = f"{min(each.times):.3f} to {max(each.times):.3f}"
        print(f"{label:<20}{mean(each.times):18.3f}{spread:>22}{mean(each.rates):10.2f}{each.peak:10.2f}")
    judge(f"rates: largest difference from {labels[0]}, %", _apart(contenders), most=_RATES_APART)
    _judge_times(name, contenders)
    return contenders


def _apart(contenders: dict[str, Contender]) -> float:
    reference, *others = (mean(each.rates) for each in contenders.values())
    return 100 * max(abs(rate / reference - 1) for rate in others)


def _judge_times(name: str, contenders: dict[str, Contender]) -> None:
    times = {label: mean(each.times) for label, each in contenders.items()}
    if {_PYNEST, _ONE} <= times.keys():
        judge("speed: vector against PyNEST", times[_PYNEST] / times[_ONE], least=NETWORKS[name].speed_target)
    if {_ONE, _TWO} <= times.keys():
        judge("speed: 2 threads against 1", times[_ONE] / times[_TWO], least=1.7)
    if {_PYNEST, _STANDARD} <= times.keys():
        judge("time: standard against PyNEST", times[_STANDARD] / times[_PYNEST], most=1.1)


def _available_gb() -> float:
    lines = Path("/proc/meminfo").read_text(encoding="ascii").splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("MemAvailable")) * 1024 / 1e9


def _microcircuit(scale: float) -> list[dict[str, Contender]]:
    """In pairs, since all four would need 40 GB."""
    name = "microcircuit"
    if (available := _available_gb()) < _MICROCIRCUIT_GB * scale:
        raise SystemExit(
            f"this needs {_MICROCIRCUIT_GB * scale:g} GB, and {available:.1f} GB are free; lower SCALE"
        )
    threads = compete(name, scale, _ONE, _TWO)
    pair = compete(name, scale, _PYNEST, _ONE)
    judge("speed of building: vector against PyNEST", pair[_PYNEST].build / pair[_ONE].build, least=8)
    judge("peak memory: vector, GB", pair[_ONE].peak, most=5)
    # At full size each of the last pair would need 15 GB. Far below a fifth, the rates come in bursts.
    return [threads, pair, compete(name, min(scale, 0.2), _PYNEST, _STANDARD)]


def main(name: str) -> None:
    network, scale = NETWORKS[name], float(os.environ.get("SCALE") or 1)
    for engine in ("auto", "standard"):
        with Contender("serve_nestspec", network.spec, network.least_scale, engine, 1):
            pass  # compiles what the cache lacks
    if name == "microcircuit":
        contests = _microcircuit(scale)
    else:
        contests = [compete(name, scale, _PYNEST, _ONE, _STANDARD, *[_TWO] * (name == "brunel"))]
    if max(map(_apart, contests)) > _RATES_APART:
        raise SystemExit("the rates differ, so the contenders did not do the same work")
