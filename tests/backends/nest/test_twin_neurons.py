"""The twins of NEST's neurons, against plain PyNEST."""

from unittest import mock

import numpy as np
import pytest
from promises.store_runs import Interrupting
from simulating import DT, everything, ms, ring_of_twins, simulate, steps, trace, write

import nestspec
from nestspec.backends.nest.models.catalog import NestCatalog
from nestspec.runner.pacing import ChunkSizes

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SIZE, STEPS = 37, 3000
IAF = {
    "C_m": (150, 350, "pF"),
    "E_L": (-75, -60, "mV"),
    "V_th": (-56, -48, "mV"),
    "V_reset": (-75, -58, "mV"),
}
IAF |= {"t_ref": (0, 4, "ms"), "I_e": (0, 600, "pA")}
SYNAPSES = {"tau_syn_ex": (0.15, 8, "ms"), "tau_syn_in": (0.5, 12, "ms")}
PSC = IAF | {"tau_m": (5, 25, "ms")}
COND = IAF | SYNAPSES | {"g_L": (8, 25, "nS"), "E_ex": (-5, 5, "mV"), "E_in": (-90, -70, "mV")}
AEIF = COND | {"a": (0, 8, "nS"), "b": (0, 100, "pA"), "tau_w": (20, 200, "ms"), "Delta_T": (0.5, 3, "mV")}
AEIF |= {"V_peak": (-40, 5, "mV")}
HH = SYNAPSES | {"t_ref": (1, 3, "ms"), "I_e": (0, 1200, "pA"), "g_L": (25, 35, "nS"), "C_m": (80, 120, "pF")}
HH |= {"g_Na": (11000, 13000, "nS"), "g_K": (3300, 3900, "nS"), "E_L": (-56, -53, "mV")}
IZHIKEVICH = {"a": (0.02, 0.1, ""), "b": (0.2, 0.25, ""), "c": (-65, -50, "mV"), "d": (2, 8, "")}
IZHIKEVICH |= {"I_e": (0, 8, "pA"), "V_min": (-80, -70, "mV")}
# The ranges of the parameters, the weight, and whether NEST integrates it exactly.
MODELS = {
    "iaf_psc_delta": (PSC | {"V_min": (-80, -76, "mV")}, (2, "mV"), True),
    "iaf_psc_exp": (PSC | SYNAPSES, (200, "pA"), True),
    "iaf_psc_alpha": (PSC | SYNAPSES | {"V_min": (-80, -76, "mV")}, (100, "pA"), True),
    "izhikevich": (IZHIKEVICH, (3, "mV"), True),
    "iaf_cond_exp": (COND, (5, "nS"), False),
    "iaf_cond_alpha": (COND, (3, "nS"), False),
    "aeif_cond_exp": (AEIF, (8, "nS"), False),
    "aeif_cond_alpha": (AEIF, (4, "nS"), False),
    "hh_psc_alpha": (HH, (200, "pA"), False),
}


def drawn(model):
    rng = np.random.default_rng(list(model.encode()))
    values = {name: rng.uniform(low, high, SIZE) for name, (low, high, _) in MODELS[model][0].items()}
    if "t_ref" in values:
        values["t_ref"][:3] = [0, 0.1, 2]
    if "tau_m" in values and "tau_syn_ex" in values:
        values["tau_syn_ex"][3] = values["tau_syn_in"][3] = values["tau_m"][3]
    if "Delta_T" in values:
        values["Delta_T"][4] = 0
    if model == "iaf_psc_delta":
        values["refractory_input"] = np.arange(SIZE) % 2 == 0
    return values


def in_pynest(model, values, trains, weight, current, variables):
    """The stamps of each neuron's spikes, and each variable as (sample, neuron)."""
    from nestspec.backends.nest.simulator import nest

    nest.ResetKernel()
    nest.resolution = DT
    cells = nest.Create(model, SIZE)
    cells.set([{name: column[k].item() for name, column in values.items()} for k in range(SIZE)])
    for sign, stamps in zip((1, -1), trains, strict=True):
        generator = nest.Create("spike_generator", {"spike_times": np.round((stamps - 1) * DT, 6)})
        nest.Connect(generator, cells, syn_spec={"weight": float(sign * weight), "delay": DT})
    step = nest.Create("dc_generator", {"amplitude": float(current), "start": 100 - DT, "stop": 150 - DT})
    nest.Connect(step, cells, syn_spec={"delay": DT})
    spikes = nest.Create("spike_recorder")
    meter = nest.Create("multimeter", {"record_from": variables, "interval": DT})
    nest.Connect(cells, spikes)
    nest.Connect(meter, cells)
    nest.Simulate((STEPS + 1) * DT)
    stamps = np.round(np.asarray(spikes.events["times"]) / DT).astype(int)
    senders = np.asarray(spikes.events["senders"])
    samples = meter.events
    order = np.lexsort((samples["senders"], samples["times"]))
    return (
        [stamps[(senders == k) & (stamps <= STEPS)].tolist() for k in cells.tolist()],
        {name: np.asarray(samples[name])[order].reshape(-1, SIZE)[:STEPS] for name in variables},
    )


def compare(folder, model, values, weight_unit=None):
    ranges, (weight, unit), exact = MODELS[model]
    rng = np.random.default_rng(5)
    trains = [np.sort(rng.choice(np.arange(2, STEPS), count, replace=False)) for count in (150, 60)]
    variables = list(NestCatalog().find(model).recordables)
    current = 4 if model == "izhikevich" else 200
    params = {
        name: [f"{value!r} {ranges[name][2]}" if name in ranges else value for value in column.tolist()]
        for name, column in values.items()
    }
    params |= {name: column[0] for name, column in params.items() if name == "consistent_integration"}
    inputs = {
        receptor: {
            "receptor": receptor,
            "spike_times": ms(train * DT),
            "weight": f"{weight} {weight_unit or unit}",
        }
        for receptor, train in zip(("excitatory", "inhibitory"), trains, strict=True)
    }
    inputs["step"] = {"current": f"{current} pA", "start": "100 ms", "duration": "50 ms"}
    spec = {
        "populations": {"cells": {"model": model, "size": SIZE, "params": params}},
        "inputs": {name: {"to": "cells", **entry} for name, entry in inputs.items()},
        "protocol": {"run": {"duration": f"{STEPS * DT} ms"}},
        "record": {"spikes": "cells", "signals": {"cells": {"variables": variables}}},
    }
    assert nestspec.check(write(folder, spec)).engine == "vector"
    run = simulate(folder, spec)
    found, signals = steps(run, "cells"), {name: trace(run, "cells", name) for name in variables}
    expected, expected_signals = in_pynest(model, values, trains, weight, current, variables)
    assert sum(map(len, expected)) > 20
    for own, nests in zip(found, expected, strict=True):
        assert len(own) == len(nests)
        assert np.abs(np.subtract(own, nests)).max(initial=0) <= (0 if exact else 1)
    for name, signal in expected_signals.items():
        error = np.abs(signals[name] - signal) / max(np.abs(signal).max(), 1)
        assert (error.max() < 1e-9) if exact else (np.quantile(error, 0.99) < 1e-3), name


@pytest.mark.parametrize("model", MODELS)
def test_a_twin_fires_as_nests_own_model(tmp_path, model):
    compare(tmp_path, model, drawn(model))


@pytest.mark.parametrize("model", MODELS)
def test_a_twin_has_nests_defaults(tmp_path, model):
    gain = 2 if model.startswith("aeif") else 1  # their default rheobase is over 500 pA
    compare(tmp_path, model, {"I_e": gain * drawn(model)["I_e"]})


def test_izhikevich_may_be_integrated_as_in_the_paper(tmp_path):
    values = drawn("izhikevich") | {"consistent_integration": np.zeros(SIZE, bool)}
    compare(tmp_path, "izhikevich", values, weight_unit="pA")


def cell(model, **more):
    return {
        "populations": {"cells": {"model": model, "size": 3, **more}},
        "protocol": {"run": {"duration": "60 ms", "repeat": 2}},
        "record": {"spikes": "cells"},
    }


def test_a_resting_neuron_fires_at_a_jump_of_exactly_its_threshold(tmp_path):
    kick = {"to": "cells", "spike_times": ["50 ms"], "weight": "15 mV"}
    run = simulate(
        tmp_path, cell("iaf_psc_delta", params={"tau_m": ms([7, 10, 33])}) | {"inputs": {"kick": kick}}
    )
    assert steps(run, "cells") == [[500, 1100]] * 3


def test_a_parrot_repeats_several_spikes_of_one_step(tmp_path):
    spec = cell("parrot_neuron") | {"inputs": {"noise": {"to": "cells", "poisson": "30 kHz", "weight": 1}}}
    twin, own = (steps(simulate(tmp_path, spec, engine=engine), "cells") for engine in ("auto", "standard"))
    assert nestspec.check(write(tmp_path, spec)).engine == "vector"
    assert twin == own
    assert len(twin[0]) > 2 * len(set(twin[0]))


@pytest.mark.parametrize(
    ("model", "weight"),
    [
        *((f"IF_curr_{shape}", "0.5 nA") for shape in ("exp", "alpha")),
        ("IF_cond_exp", "8 nS"),
        ("IF_cond_alpha", "40 nS"),
        *((f"EIF_cond_{shape}_isfa_ista", "8 nS") for shape in ("exp", "alpha")),
        ("IF_curr_delta", "2 mV"),
        ("Izhikevich", "2 mV"),
    ],
)
def test_pynns_cell_types_follow(tmp_path, model, weight):
    spec = cell(model, params={"i_offset": "0.003 nA"})
    spec["inputs"] = {"noise": {"to": "cells", "poisson": "1 kHz", "weight": weight}}
    spec["record"]["signals"] = {"cells": {"variables": ["v"]}}
    assert nestspec.check(write(tmp_path, spec)).engine == "vector"
    twin, own = (simulate(tmp_path, spec, engine=engine) for engine in ("auto", "standard"))
    assert any(steps(own, "cells"))
    assert steps(twin, "cells") == steps(own, "cells")
    assert np.quantile(np.abs(trace(twin, "cells", "v") - trace(own, "cells", "v")), 0.99) < 1e-3


@pytest.mark.parametrize(
    ("spec", "reason"),
    [
        (cell("iaf_psc_exp", params={"delta": "1 mV"}), "its twin has no delta"),
        (
            cell("parrot_neuron") | {"inputs": {"noise": {"to": "cells", "poisson": "1 kHz", "weight": 2}}},
            "its twin takes only static weights of 1",
        ),
    ],
)
def test_what_a_twin_lacks_keeps_nests_own_model(tmp_path, spec, reason):
    check = nestspec.check(write(tmp_path, spec))
    assert check.engine == "standard"
    assert any('"cells" stays NEST\'s own' in note and reason in note for note in check.notes)


def test_a_script_gets_nests_own_nodes_unless_the_spec_needs_twins(tmp_path):
    spec = cell("iaf_psc_exp")
    assert (
        nestspec.build(write(tmp_path, spec)).populations["cells"].node_collection[0].model == "iaf_psc_exp"
    )
    rule = {"model": "symmetric_stdp", "normalize": {"every": "10 ms"}}
    link = {"from": "cells", "to": "cells", "connect": "all", "weight": "0.5 pA", "plasticity": rule}
    assert nestspec.build(write(tmp_path, spec | {"projections": {"link": link}})).engine == "vector"


def test_twins_give_the_same_bits_on_any_threads_and_across_a_resume(tmp_path):
    """Threads deal the neurons to other lanes, so an adaptive solver has other neighbours."""
    spec = write(tmp_path, ring_of_twins())
    whole = nestspec.run(spec, tmp_path / "whole", figure=False)
    assert len(whole.provenance["twins"]) == 10
    assert all(any(steps(whole, name)) for name in ring_of_twins()["populations"])
    with mock.patch.object(ChunkSizes, "of", return_value=77), pytest.raises(nestspec.RunStopped):
        nestspec.run(spec, tmp_path / "cut", threads=3, figure=False, progress=Interrupting())
    resumed = nestspec.run(spec, tmp_path / "cut", threads=2, figure=False, resume=True)
    assert resumed.provenance["attempts"][1]["first_step"] > 0
    assert everything(resumed) == everything(whole)
