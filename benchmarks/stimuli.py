"""What noise currents and rates that follow a formula cost, in Brunel's network of simple neurons.

Each stimulus is set against the same network under a constant input of the same mean, at nearly the same
rate of firing. Without synapses, the neurons' own step is all that the stimulus is added to.
"""

import time
from typing import Any

from benchmarks.measuring import ROOT, judge
from nestspec import api
from nestspec.plan import make_plan
from nestspec.runner.protocol import begin_trial

ROUNDS, STEPS = 3, 2000
_POISSON = {"poisson": "20 kHz", "weight": "0.1 mV"}
_CURRENT = {"current": "500 pA"}  # the same mean drive


def _noise(**keys: object) -> dict[str, Any]:
    return {"current": {"noise": {"mean": "500 pA", **keys}}}


def _rate(phase: str) -> dict[str, Any]:
    return _POISSON | {"poisson": f"20 kHz * (1 + 0.1 * sin(2 * pi * 40 Hz * t{phase}))"}


STIMULI = {
    "noise, held for 1 ms": (_noise(sd="100 pA", every="1 ms"), _CURRENT),
    "noise, new in each step": (_noise(sd="300 pA", every="0.1 ms"), _CURRENT),
    "Ornstein-Uhlenbeck noise, correlated": (_noise(sd="50 pA", tau="2 ms", correlation=0.01), _CURRENT),
    "a sinusoidal rate": (_rate(""), _POISSON),
    "a sinusoidal rate, with a phase for each neuron": (_rate(" + index"), _POISSON),
}


def timed(drive: dict[str, Any], connected: bool) -> tuple[float, float]:
    """The least CPU time in ns for each neuron and step, and the rate in Hz."""
    overrides: dict[str, Any] = {"inputs.drive": None, "inputs.tested": {"to": ["E", "I"], **drive}}
    overrides |= {"protocol.settle.duration": "10 s"} | ({} if connected else {"projections": None})
    spec = api.load_spec(ROOT / "benchmarks/brunel.yaml", overrides)
    plan = make_plan(spec)
    network = api.backend_for(spec).build(plan.network, threads=1, say=lambda _: None)  # as a run does it
    trial = next(iter(plan.trials()))
    network.reset(plan.initial_state(0))
    network.enter(trial.phase)
    begin_trial(plan, network, trial)
    network.advance(500)
    seconds, spikes = [], 0
    for _ in range(ROUNDS):
        began = time.process_time()
        spikes += len(network.advance(STEPS).neurons)
        seconds.append(time.process_time() - began)
    work = STEPS * len(network.local)
    return min(seconds) / work * 1e9, spikes / (ROUNDS * work) * 1e4


def main() -> None:
    for connected in (True, False):
        print("Brunel's network" if connected else "Its neurons without synapses, for which no bound is set")
        constants = {str(drive): timed(drive, connected) for drive in (_CURRENT, _POISSON)}
        for name, (drive, constant) in STIMULI.items():
            (cost, rate), (usual, usual_rate) = timed(drive, connected), constants[str(constant)]
            costs = f"{cost:.2f} ns per neuron and step at {rate:.1f} Hz"
            print(f"  {name}: {costs}; constant, {usual:.2f} ns at {usual_rate:.1f} Hz ({cost / usual:.2f})")
            if connected:
                judge(f"{name} / constant", cost / usual, most=2)
