"""The four networks in plain PyNEST, on one thread: python -m benchmarks.serve_pynest NETWORK SCALE

They share nothing with the specs, so that equal rates say something about both.
"""

import math
import os
import sys
from collections.abc import Callable
from functools import partial

os.environ["PYNEST_QUIET"] = "1"

import nest

from benchmarks.contender import Advance, serve

_DELAY = 0.8  # ms, in all but the microcircuit


def _sparse(probability: float) -> dict[str, object]:
    return {"rule": "pairwise_bernoulli", "p": probability, "allow_autapses": False}


def vogels_abbott(scale: float) -> nest.NodeCollection:
    membrane = {"C_m": 200.0, "g_L": 10.0, "E_L": -60.0, "V_reset": -60.0, "V_th": -50.0, "t_ref": 5.0}
    inputs = {"E_ex": 0.0, "E_in": -80.0, "tau_syn_ex": 5.0, "tau_syn_in": 10.0, "I_e": 200.0}
    exc, inh = (nest.Create("iaf_cond_exp", round(size * scale), membrane | inputs) for size in (3200, 800))
    cells = exc + inh
    cells.V_m = nest.random.uniform(-60.0, -50.0)
    nest.Connect(exc, cells, _sparse(0.02 / scale), {"weight": 4.0, "delay": _DELAY})
    nest.Connect(inh, cells, _sparse(0.02 / scale), {"weight": -51.0, "delay": _DELAY})
    return cells


def brunel(scale: float, plastic: bool = False) -> nest.NodeCollection:
    membrane = {"tau_m": 20.0, "t_ref": 2.0, "E_L": 0.0, "V_reset": 10.0, "V_th": 20.0}
    exc, inh = (nest.Create("iaf_psc_delta", round(size * scale), membrane) for size in (8000, 2000))
    cells = exc + inh
    cells.V_m = nest.random.uniform(0.0, 20.0)
    excitatory = {"weight": 0.1, "delay": _DELAY}
    stdp = {"synapse_model": "stdp_synapse", "lambda": 1e-9, "alpha": 2.02, "Wmax": 0.3}
    nest.Connect(exc, exc, _sparse(0.1 / scale), {**excitatory, **stdp} if plastic else excitatory)
    nest.Connect(exc, inh, _sparse(0.1 / scale), excitatory)
    nest.Connect(inh, cells, _sparse(0.1 / scale), {"weight": -0.5, "delay": _DELAY})
    nest.Connect(nest.Create("poisson_generator", params={"rate": 20_000.0}), cells, syn_spec=excitatory)
    return cells


def microcircuit(scale: float) -> nest.NodeCollection:
    """The populations are L23E, L23I, L4E and so on to L6I."""
    sizes = (20683, 5834, 21915, 5479, 4850, 1065, 14395, 2948)
    external = (1600, 1500, 2100, 1900, 2000, 1900, 2900, 2100)
    means = (-68.28, -63.16, -63.33, -63.45, -63.11, -61.66, -66.72, -61.43)
    spreads = (5.36, 4.57, 4.74, 4.94, 4.94, 4.55, 5.46, 4.48)
    probabilities = (  # a row for each target
        (0.1009, 0.1689, 0.0437, 0.0818, 0.0323, 0, 0.0076, 0),
        (0.1346, 0.1371, 0.0316, 0.0515, 0.0755, 0, 0.0042, 0),
        (0.0077, 0.0059, 0.0497, 0.135, 0.0067, 0.0003, 0.0453, 0),
        (0.0691, 0.0029, 0.0794, 0.1597, 0.0033, 0, 0.1057, 0),
        (0.1004, 0.0622, 0.0505, 0.0057, 0.0831, 0.3726, 0.0204, 0),
        (0.0548, 0.0269, 0.0257, 0.0022, 0.06, 0.3158, 0.0086, 0),
        (0.0156, 0.0066, 0.0211, 0.0166, 0.0572, 0.0197, 0.0396, 0.2252),
        (0.0364, 0.001, 0.0034, 0.0005, 0.0277, 0.008, 0.0658, 0.1443),
    )
    unit, tau_syn = 87.81, 0.5  # pA, ms
    membrane = {"C_m": 250.0, "tau_m": 10.0, "E_L": -65.0, "V_reset": -65.0, "V_th": -50.0, "t_ref": 2.0}
    populations = []
    for size, indegree, mean, spread in zip(sizes, external, means, spreads, strict=True):
        inputs = {"tau_syn_ex": tau_syn, "tau_syn_in": tau_syn, "I_e": indegree * 8 * unit * tau_syn / 1000}
        populations.append(nest.Create("iaf_psc_exp", round(size * scale), membrane | inputs))
        populations[-1].V_m = nest.random.normal(mean, spread)
    for source, pre in enumerate(populations):
        # One synapse model holds at most 134 million connections on a thread.
        nest.CopyModel("static_synapse", model := f"from_{source}")
        for target, post in enumerate(populations):
            if not (probability := probabilities[target][source]):
                continue
            total = math.log1p(-probability) / math.log1p(-1 / (sizes[source] * sizes[target]))
            weight, delay = (-4 * unit, 0.75) if source % 2 else (unit, 1.5)
            weight *= 2 if (source, target) == (2, 0) else 1
            low, high = (0.0, math.inf) if weight > 0 else (-math.inf, 0.0)
            synapses = {
                "synapse_model": model,
                "weight": nest.math.redraw(nest.random.normal(weight, abs(weight) / 10), low, high),
                "delay": nest.math.redraw(nest.random.normal(delay, delay / 2), 0.05, math.inf),
            }
            nest.Connect(pre, post, {"rule": "fixed_total_number", "N": round(total * scale)}, synapses)
    return sum(populations[1:], populations[0])


_NETWORKS: dict[str, Callable[[float], nest.NodeCollection]] = {
    "vogels_abbott": vogels_abbott,
    "brunel": brunel,
    "brunel_stdp": partial(brunel, plastic=True),
    "microcircuit": microcircuit,
}


def build(name: str, scale: str) -> Advance:
    nest.verbosity = nest.VerbosityLevel.QUIET
    nest.resolution = 0.1
    cells = _NETWORKS[name](float(scale))
    recorder = nest.Create("spike_recorder")
    nest.Connect(cells, recorder)
    nest.Prepare()  # once, where Simulate would do it in every turn

    def advance(duration: float) -> float:
        before = recorder.n_events
        nest.Run(duration)
        return float(recorder.n_events - before) / len(cells)

    return advance


if __name__ == "__main__":
    serve(partial(build, *sys.argv[1:]))
