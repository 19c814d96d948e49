"""Two receptors and a three-factor rule, beside the same networks in plain PyNEST, on one thread."""

import importlib
import time
from typing import Any

import nestspec
from benchmarks.measuring import judge

_DECISION, _REWARD = 500.0, 10_000.0  # ms of spontaneous activity


def _ours(name: str, steps: int) -> tuple[float, int]:
    """CPU seconds, and spikes."""
    spec = nestspec.load_spec(f"classics/{name}", {"record.spikes": ["exc", "inh"]})
    network = nestspec.build(spec, engine="vector")  # as in a run, and not as for a script
    start = time.process_time()
    spikes = len(network.advance(steps).neurons)
    return time.process_time() - start, spikes


def _theirs(nest: Any, neurons: Any, duration: float) -> tuple[float, int]:
    recorder = nest.Create("spike_recorder")
    nest.Connect(neurons, recorder)
    nest.Simulate(0.0)  # NEST sorts its connections first
    start = time.process_time()
    nest.Simulate(duration)
    return time.process_time() - start, recorder.n_events


def _decision(nest: Any) -> Any:
    # By name, since experiments/ is no package to the type checker.
    cells = importlib.import_module("experiments.classics.wang2002_pynest").build(nest, 2000)
    background = nest.Create("poisson_generator", {"rate": 2400.0})
    ampa = nest.GetDefaults("iaf_bw_2001")["receptor_types"]["AMPA"]
    for name, weight in (("exc", 2.1), ("inh", 1.62)):
        cells[name].V_m = nest.random.uniform(-55.0, -50.0)
        nest.Connect(
            background, cells[name], syn_spec={"weight": weight, "receptor_type": ampa, "delay": 0.5}
        )
    return cells["exc"] + cells["inh"]


def _reward(nest: Any) -> Any:
    nest.ResetKernel()
    nest.resolution = 1.0
    exc, inh = (
        nest.Create("izhikevich", size, {"a": a, "d": d, "consistent_integration": False})
        for size, a, d in ((800, 0.02, 8.0), (200, 0.1, 2.0))
    )
    # Without rewards the transmitter need not visit the synapses in each step, which is NEST at its fastest.
    transmitter = nest.Create("volume_transmitter", {"deliver_interval": 1000})
    nest.SetDefaults("stdp_dopamine_synapse", {"volume_transmitter": transmitter, "Wmax": 4.0, "b": -2e-5})
    rule = {"rule": "fixed_outdegree", "outdegree": 100, "allow_autapses": False, "allow_multapses": False}
    nest.Connect(exc, exc + inh, rule, {"synapse_model": "stdp_dopamine_synapse", "weight": 1.0})
    nest.Connect(inh, exc, rule, {"weight": -1.0})
    nest.Connect(nest.Create("noise_generator", {"std": 3.4, "dt": 1.0}), exc + inh)
    return exc + inh


def main() -> None:
    ours = {
        "wang2002": _ours("wang2002", round(_DECISION * 10)),
        "izhikevich2007": _ours("izhikevich2007", round(_REWARD)),
    }
    from nestspec.backends.nest.simulator import nest

    for name, build, duration in (("wang2002", _decision, _DECISION), ("izhikevich2007", _reward, _REWARD)):
        (seconds, spikes), (nest_seconds, nest_spikes) = ours[name], _theirs(nest, build(nest), duration)
        print(
            f"{name}: {seconds:.2f} s for {spikes:,} spikes; PyNEST {nest_seconds:.2f} s for {nest_spikes:,}"
        )
        judge(
            f"{name}: spike counts, difference from PyNEST's, %", 100 * abs(spikes / nest_spikes - 1), most=25
        )
        judge(f"{name}: speed against PyNEST", nest_seconds / seconds, least=1)
