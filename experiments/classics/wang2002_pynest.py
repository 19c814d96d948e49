"""The decision network in plain PyNEST, on NEST's own iaf_bw_2001."""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

W_PLUS, SELECTIVE, DELAY = 1.7, 0.15, 0.5
SHARED = {"E_L": -70.0, "V_th": -50.0, "V_reset": -55.0, "E_ex": 0.0, "E_in": -70.0, "conc_Mg2": 1.0}
SHARED |= {"tau_AMPA": 2.0, "tau_GABA": 5.0, "tau_rise_NMDA": 2.0, "tau_decay_NMDA": 100.0, "alpha": 0.5}
CELLS = {"exc": {"C_m": 500.0, "g_L": 25.0, "t_ref": 2.0}, "inh": {"C_m": 200.0, "g_L": 20.0, "t_ref": 1.0}}
ONTO = {
    "exc": {"AMPA": 0.05, "NMDA": 0.165, "GABA": 1.3},
    "inh": {"AMPA": 0.04, "NMDA": 0.13, "GABA": 1.0},
}  # nS


def build(nest: Any, size: int) -> dict[str, Any]:
    """Its populations, without inputs. `nest` is the module."""
    nest.ResetKernel()
    nest.resolution = 0.1
    cells = {
        name: nest.Create("iaf_bw_2001", round(share * size), SHARED | CELLS[name])
        for name, share in (("exc", 0.8), ("inh", 0.2))
    }
    ports = nest.GetDefaults("iaf_bw_2001")["receptor_types"]

    def connect(sources: Any, targets: Any, receptor: str, weight: float) -> None:
        synapse = {"receptor_type": ports[receptor], "weight": weight * 2000 / size, "delay": DELAY}
        nest.Connect(sources, targets, "all_to_all", synapse)

    exc, group = cells["exc"], round(SELECTIVE * len(cells["exc"]))
    parts = [exc[:group], exc[group : 2 * group], exc[2 * group :]]
    w_minus = 1 - SELECTIVE * (W_PLUS - 1) / (1 - SELECTIVE)
    for receptor in ("AMPA", "NMDA"):
        connect(exc, cells["inh"], receptor, ONTO["inh"][receptor])
        for i, targets in enumerate(parts):
            for j, sources in enumerate(parts):
                relative = 1 if i == 2 else W_PLUS if i == j else w_minus
                connect(sources, targets, receptor, relative * ONTO["exc"][receptor])
    for name, targets in cells.items():
        connect(cells["inh"], targets, "GABA", ONTO[name]["GABA"])
    return cells


def spikes_without_noise(rests: NDArray[np.float64], duration: float) -> set[tuple[int, int]]:
    """Each spike's neuron and step, if the neurons start at -55 mV and drift towards these potentials."""
    os.environ.setdefault("PYNEST_QUIET", "1")  # or it prints its banner
    import nest

    nest.verbosity = nest.VerbosityLevel.ERROR
    cells = build(nest, len(rests))
    # In steps, since this model sends its NMDA jump as a spike's offset, which a recorder takes off the time.
    everyone, recorder = cells["exc"] + cells["inh"], nest.Create("spike_recorder", {"time_in_steps": True})
    everyone.set([{"E_L": float(rest), "V_m": -55.0, "gsl_error_tol": 1e-9} for rest in rests])
    nest.Connect(everyone, recorder)
    nest.Simulate(duration)
    events = recorder.events
    return {
        (int(sender) - 1, int(step)) for sender, step in zip(events["senders"], events["times"], strict=True)
    }
