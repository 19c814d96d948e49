"""Currents into the models of NEST that have no parameter I_e, against plain PyNEST."""

import numpy as np
import pytest
from simulating import DT, simulate, write

import nestspec
from nestspec.backends.nest.models import builtin
from nestspec.backends.nest.simulator import nest

pytestmark = pytest.mark.filterwarnings("ignore:(?s).*the unit is unchecked")


@pytest.mark.parametrize(
    ("model", "receptor", "variable", "size"),
    [
        ("glif_cond", None, "V_m", 900),
        ("glif_psc", None, "V_m", 900),
        ("glif_psc_double_alpha", None, "V_m", 900),
        ("ht_neuron", None, "V_m", 60),
        ("iaf_cond_alpha_mc", None, "V_m.s", 900),
        ("iaf_cond_alpha_mc", "proximal_curr", "V_m.p", 300),
        ("iaf_cond_alpha_mc", "distal_curr", "V_m.d", 300),
        ("pp_cond_exp_mc_urbanczik", "soma_curr", "V_m.s", 300),
    ],
)
def test_a_current_acts_as_that_of_nests_generator(tmp_path, model, receptor, variable, size):
    params = {"phi_max": 0.0} if model.startswith("pp_") else {}  # which keeps it from firing at random
    to = {"to": "cell", "start": "0.7 ms", "duration": "20 ms"} | ({"receptor": receptor} if receptor else {})
    spec = {
        "populations": {"cell": {"model": model, "size": 1, "params": params}},
        "inputs": {"wave": to | {"current": f"{size} pA * sin(t / 7 ms)"}, "bias": to | {"current": "11 pA"}},
        "protocol": {"only": {"duration": "30 ms", "reset": True, "repeat": 2}},
        "record": {"signals": {"cell": {"variables": [variable]}}},
    }
    first, second = (trace.values[:, 0] for trace in simulate(tmp_path, spec).traces(f"cell.{variable}"))

    nest.ResetKernel()
    cell, meter = nest.Create(model, params=params), nest.Create("multimeter", {"record_from": [variable]})
    meter.interval = DT
    values = np.append(size * np.sin(np.arange(200) * DT / 7) + 11, 0)
    times = np.round((6 + np.arange(201)) * DT, 9)  # one step early, for the connection's delay
    generator = nest.Create("step_current_generator", {"amplitude_times": times, "amplitude_values": values})
    ports = nest.GetDefaults(model).get("receptor_types", {})
    port = ports.get(receptor or "soma_curr", 0)
    nest.Connect(generator, cell, syn_spec={"delay": DT, "receptor_type": port})
    nest.Connect(meter, cell, syn_spec={"delay": DT})
    nest.Simulate(30 + DT)
    expected = meter.events[variable][:300]
    assert np.ptp(expected) > 0.3
    np.testing.assert_allclose(first, expected, atol=1e-8)
    np.testing.assert_allclose(second, expected, atol=1e-8)


def test_only_models_that_would_ignore_a_current_take_none(tmp_path):
    without = [name for name in builtin.neurons() if not builtin.find(name).currents]
    assert without == ["iaf_chs_2007", "ignore_and_fire", "parrot_neuron"]
    spec = {
        "populations": {"cell": {"model": "pp_cond_exp_mc_urbanczik", "size": 1}},
        "inputs": {"bias": {"to": "cell", "current": "1 pA", "receptor": "dendritic_curr"}},
    }
    with pytest.raises(nestspec.SpecError, match="soma_curr"):
        nestspec.check(write(tmp_path, spec))
