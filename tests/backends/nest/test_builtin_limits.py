"""Where NEST's own neurons and connections would go wrong without a word."""

import numpy as np
import pytest
import yaml
from simulating import Saved, simulate, steps, trace, write

import nestspec
from nestspec.backends.nest.models import refusals
from nestspec.backends.nest.simulator import nest
from nestspec.errors import RunError, SpecError, UsageError

pytestmark = pytest.mark.filterwarnings(
    "ignore:(?s).*(the unit is unchecked|nothing outside|No recorded neuron)"
)


def cells(model, params=None, protocol=None, size=1, record="V_m", **more):
    return {
        "simulation": {"engine": "standard"},
        "populations": {"cells": {"model": model, "size": size, "params": params or {}}},
        "protocol": protocol or {"only": {"duration": "5 ms"}},
        "record": {"spikes": "cells", "signals": {"cells": {"variables": [record]}} if record else {}},
        **more,
    }


def spike(weight, receptor="excitatory"):
    return {
        "inputs": {"one": {"to": "cells", "spike_times": ["1 ms"], "weight": weight, "receptor": receptor}}
    }


def linked(model="iaf_psc_delta", weight="1 mV", size=2, **projection):
    link = {"from": "cells", "to": "cells", "connect": "all", "weight": weight, **projection}
    return cells(model, size=size, projections={"link": link})


def changing(model, name, before, after, params=None, **more):
    protocol = {"first": {"duration": "5 ms"}, "second": {"duration": "5 ms", "with": {"x": after}}}
    return cells(model, {name: "x", **(params or {})}, protocol, parameters={"x": before}, **more)


def test_adaptation_jumps_alike_in_every_trial(tmp_path):
    params = yaml.safe_load("{c_2: 50, c_3: 0, tau_sfa: [20 ms, 50 ms, 100 ms], q_sfa: [1 mV, 1 mV, 1 mV]}")
    protocol = {
        "reset": {"duration": "100 ms", "repeat": 3, "reset": True},
        "assigned": {"duration": "100 ms", "repeat": 2, "set": {"cells": {"V_m": "1 mV"}}},
    }
    run = simulate(tmp_path, cells("pp_psc_delta", params, protocol, size=5, record="E_sfa"))
    for trial in range(5):
        assert np.diff(trace(run, "cells", "E_sfa", trial), axis=0).max() == pytest.approx(3, abs=0.02)


def test_a_countdown_that_an_older_checkpoint_lacks_starts_afresh(tmp_path):
    spec = write(tmp_path, cells("ignore_and_fire", {"rate": 500, "phase": 0.5}, record=None))
    network = nestspec.build(spec)
    network.advance(3)
    saved = Saved(network)
    saved.parts["neurons of cells"].values[0] = 0.0
    network = nestspec.build(spec)
    network.load_state(saved)
    assert network.advance(20).stamps.tolist() == [3 + 11]


def test_after_spike_currents_start_from_asc_init(tmp_path):
    params = {"after_spike_currents": True, "asc_init": ["10 pA", "20 pA", "40 pA"], "asc_r": [1, 1, 1]}
    params |= {"asc_decay": [1e-6] * 3, "asc_amps": ["0 pA"] * 3}
    protocol = {"only": {"duration": "1 ms", "repeat": 2, "reset": True}}
    run = simulate(tmp_path, cells("glif_psc", params, protocol, record="ASCurrents_sum"))
    for trial in range(2):
        np.testing.assert_allclose(trace(run, "cells", "ASCurrents_sum", trial), 70, rtol=1e-5)


def test_a_reset_starts_from_the_phases_own_start_value(tmp_path):
    spec = changing("mat2_psc_exp", "V_th_alpha_2", "1 mV", "4 mV", record="V_th")
    spec["protocol"]["second"] |= {"reset": True, "repeat": 2}
    run = simulate(tmp_path, spec)
    starts = [trace(run, "cells", "V_th", trial)[0, 0] for trial in range(3)]
    assert starts == pytest.approx([-50, -47, -47], abs=0.01)


def test_thresholds_do_not_depend_on_the_resting_potentials_of_earlier_phases(tmp_path):
    """NEST shifts them by each change of E_L, and a resumed run skips the earlier changes."""
    found = []
    for earlier in ([], ["-1e9 mV"]):
        spec = changing("iaf_psc_exp", "E_L", "-70 mV", "-60.1 mV", {"I_e": "2 nA"})
        phases = {f"early{k}": {"duration": "0.1 ms", "with": {"x": x}} for k, x in enumerate(earlier)}
        spec["protocol"] = phases | {"last": spec["protocol"]["second"] | {"reset": True}}
        run = simulate(tmp_path, spec)
        assert steps(run, "cells", len(earlier))[0]
        found.append(trace(run, "cells", trial=len(earlier)))
    np.testing.assert_array_equal(*found)


def test_noise_that_runs_out_stops_the_run(tmp_path):
    spec = cells(
        "iaf_chs_2007", {"V_noise": 0.1, "noise": [1] * 15}, {"go": {"duration": "1 ms", "repeat": 2}}
    )
    with pytest.raises(RunError, match="the noise of iaf_chs_2007 ends within this trial"):
        simulate(tmp_path, spec)
    spec["protocol"]["go"]["reset"] = True
    np.testing.assert_allclose(trace(simulate(tmp_path, spec), "cells", trial=1), 0.1)


def test_a_multisynapse_model_has_any_number_of_receptors(tmp_path):
    model = "iaf_psc_exp_multisynapse"
    spec = cells(model, {"tau_syn": ["2 ms"] * 20}, record="I_syn_20", **spike("7 pA", "receptor_20"))
    assert nestspec.build(write(tmp_path, spec)).read("cells", "I_syn_20").tolist() == [0]
    assert trace(simulate(tmp_path, spec), "cells", "I_syn_20").max() == 7


def test_a_mistake_in_the_time_constants_is_not_blamed_on_the_receptor(tmp_path):
    spec = cells("iaf_psc_exp_multisynapse", {"tau_syn": ["2 ms", "2 mV"]}, **spike("7 pA", "receptor_2"))
    with pytest.raises(SpecError) as raised:
        nestspec.check(write(tmp_path, spec))
    assert len(raised.value.problems) == 1
    assert "params.tau_syn[1]: " in str(raised.value)


def test_tsodyks2_gives_its_first_spike_the_share_u(tmp_path):
    for params, share in (({"U": 0.2}, 0.2), ({"U": 0.2, "u": 0.5}, 0.5)):
        spec = linked(weight="4 mV", dynamics={"model": "tsodyks2_synapse", "params": params})
        spec["inputs"] = {"one": {"to": "cells[0]", "spike_times": ["1 ms"], "weight": "50 mV"}}
        assert trace(simulate(tmp_path, spec), "cells")[:, 1].max() == pytest.approx(-70 + 4 * share)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (linked(delay="209.72 s"), "a delay of 209720 ms is too long: .* 2,097,151 steps, or 209715.1 ms"),
        (linked(delay={"uniform": ["1 ms", "300 s"]}), "a delay of 300000 ms is too long"),
        (linked("lif_conductance", "1 pF", delay="209.7152 s"), "is too long"),
        (cells("izhikevich", {"consistent_integration": False}, **spike("5 mV")), "expected a current"),
        (
            cells("izhikevich", {"consistent_integration": [True, False]}, size=2, **spike("5 mV")),
            "in mV with consistent_integration, and in pA without",
        ),
        (changing("izhikevich", "consistent_integration", True, False, **spike("5 mV")), "in pA without"),
        (
            cells("pp_cond_exp_mc_urbanczik", record=None, **spike("1 nS", "dendritic_exc")),
            "expected a current",
        ),
        (cells("ht_neuron", **spike("1 nS", "AMPA")), "expected a .*number"),
        (
            cells("glif_cond", **spike("1 nS", "receptor_3")),
            r"glif_cond \(which has a receptor for each value of tau_syn\)",
        ),
        (
            changing("iaf_psc_exp_multisynapse", "tau_syn", ["1 ms"], ["1 ms", "2 ms"]),
            "cannot change the length of tau_syn",
        ),
        (changing("aeif_cond_exp", "gsl_error_tol", 1e-6, 1e-3), "only at a reset"),
        (changing("iaf_psc_delta", "ignore_and_spike", False, True), "cannot switch ignore_and_spike"),
        (cells("iaf_chs_2007", {"V_noise": 0.1, "noise": [1, 2]}), "has 50 steps for 2 values"),
        (
            cells("aeif_psc_delta", {"refractory_input": True, "t_ref": "2 ms"}),
            "overflows at its first spike",
        ),
        (cells("iaf_psc_exp", {"ignore_and_spike": True}), "has an effect only on iaf_psc_delta"),
        (cells("ignore_and_spike"), "is a parameter of iaf_psc_delta"),
        (cells("iaf_psc_exp", {"tau_minus": "5 ms"}), "belongs to stdp_synapse"),
        (cells("gif_psc_exp", {"E_sfa": "5 mV"}), "is computed by NEST"),
        (cells("iaf_cond_alpha_mc", {"soma": {"C_m": "1 pF"}}, record=None), "is a compartment"),
        (cells("spike_train_injector"), "Give spike_source an input"),
        (linked("iaf_cond_exp", "1 nS", signed=True), "is a conductance, which cannot be negative"),
        (linked(plasticity={"model": "gap_junction"}), "couples membrane potentials"),
        (linked(plasticity={"model": "static_synapse"}), "needs no name"),
        (linked(plasticity={"model": "stdp_synapse_hom_hpc"}), "Use stdp_synapse$"),
        (linked(plasticity={"model": "stdp_dopamine_synapse"}), "needs a third factor"),
    ],
)
def test_refusals(tmp_path, spec, message):
    with pytest.raises(SpecError, match=rf"(?m)yaml:\d+:\d+: .*{message}"):
        nestspec.check(write(tmp_path, spec))


def test_only_synapses_that_have_a_state_are_said_to_hide_it():
    hiding = {
        name.removesuffix("_hpc").removesuffix("_lbl")
        for name in nest.synapse_models
        if "hides state" in refusals.reason(refusals.SYNAPSES, name) and not name.startswith("nest")
    }
    neighbours = (f"nn_{kind}_synapse" for kind in ("pre_centered", "restr", "symm"))
    others = (f"{kind}_synapse" for kind in ("ht", "jonke", "quantal_stp"))
    assert hiding == {*(f"stdp_{name}" for name in ("facetshw_synapse_hom", *neighbours)), *others}


def test_the_longest_delay_that_nest_holds_is_kept(tmp_path):
    spec = linked(delay="209.7151 s")
    spec["record"]["weights"] = ["link"]
    assert nestspec.build(write(tmp_path, spec)).edges("link", 0, 2).delay.tolist() == [2**21 - 1] * 2
    assert nestspec.check(write(tmp_path, linked(delay="300 s") | {"simulation": {}})).engine == "vector"


def test_a_long_delay_from_a_file_or_a_formula_is_refused(tmp_path):
    (tmp_path / "edges.csv").write_text("pre,post,delay (ms)\n0,1,1\n1,0,209720\n")
    with pytest.raises(SpecError, match="a delay of 209720 ms is too long"):
        nestspec.check(write(tmp_path, linked(connect={"file": "edges.csv"})))
    with pytest.raises(SpecError, match=r"yaml:\d+:\d+: .*a delay of 300001 ms is too long"):
        simulate(tmp_path, linked(delay="1 ms + pre.index * 300 s"))


def test_too_many_connections_for_a_thread_are_refused_before_they_are_drawn(tmp_path, monkeypatch):
    (note,) = nestspec.check(write(tmp_path, linked(size=17_000))).notes
    assert "288,983,000 synapses" in note
    assert "at most 134,217,726 for each projection and thread. Run it on at least 3 threads" in note
    monkeypatch.setattr("nestspec.backends.nest.checks.widths.MOST_CONNECTIONS", 8)
    with pytest.raises(SpecError, match="at least 2 threads"):
        nestspec.build(write(tmp_path, linked(size=4)))
    assert len(nestspec.build(write(tmp_path, linked(size=4)), threads=2).edges("link", 0, 4).pre) == 12


def test_more_threads_than_nest_can_number_are_refused(tmp_path):
    with pytest.raises(UsageError, match="512 threads"):
        nestspec.build(write(tmp_path, linked()), threads=513)
