"""Faults that users of similar tools have met, each with its right answer."""

import numpy as np
import pytest
from simulating import SHIPPED, both_engines, ms, simulate, source, steps, trace

from nestspec.backends.nest.simulator import nest, pynn
from nestspec.errors import RunError


def cell(model, duration="10 ms", variable="V_m", **sections):
    return {
        "populations": {"cell": model if isinstance(model, dict) else {"model": model, "size": 1}},
        "protocol": {"only": {"duration": duration}},
        "record": {"spikes": "cell", "signals": {"cell": {"variables": [variable]}}},
        **sections,
    }


def through_a_synapse(spec, times=(1,), **projection):
    spec["populations"]["source"], spec["inputs"] = source(times)
    spec["projections"] = {"link": {"from": "source", "to": "cell", "connect": "all", **projection}}
    spec["record"]["weights"] = ["link"]
    return spec


@pytest.mark.parametrize(
    ("model", "weight", "engine"),
    [
        ("iaf_psc_exp", "100 pA", "auto"),
        ("lif_conductance", "9 pF", "vector"),
        ("lif_conductance", "9 pF", "standard"),
    ],
)
def test_input_spikes_do_not_shift(tmp_path, model, weight, engine):
    spec = cell(model, inputs={"spikes": {"to": "cell", "spike_times": ms([0.1, 3]), "weight": weight}})
    alone = trace(simulate(tmp_path, spec, engine=engine), "cell")
    spec["populations"]["other"] = {"model": model, "size": 2}
    spec["projections"] = {
        "far": {"from": "other", "to": "other", "connect": "all", "weight": weight, "delay": "2.5 ms"}
    }
    np.testing.assert_array_equal(trace(simulate(tmp_path, spec, engine=engine), "cell"), alone)
    assert alone[2, 0] > alone[0, 0]


def test_an_input_spike_acts_at_its_time(tmp_path):
    spec = cell(
        "iaf_psc_delta", inputs={"spikes": {"to": "cell", "spike_times": ms([0.1, 3]), "weight": "1 mV"}}
    )
    potential = trace(simulate(tmp_path, spec), "cell")[:, 0]
    assert np.flatnonzero(np.diff(potential, prepend=-70) > 0.5).tolist() == [0, 29]


@pytest.mark.parametrize(
    ("model", "weight", "engine"),
    [
        ("iaf_psc_exp", "100 pA", "auto"),
        ("iaf_cond_exp", "5 nS", "auto"),
        ("IF_cond_exp", "5 nS", "auto"),
        ("lif_conductance", "50 pF", "vector"),
        ("lif_conductance", "50 pF", "standard"),
    ],
)
def test_inhibition_inhibits_also_after_reloading(tmp_path, model, weight, engine):
    variable = "v" if model == "IF_cond_exp" else "V_m"
    spec = through_a_synapse(cell(model, variable=variable), weight=weight, receptor="inhibitory")
    if model == "IF_cond_exp":
        spec["populations"]["cell"]["params"] = {"v_rest": "-65 mV", "e_rev_I": "-80 mV", "cm": "200 pF"}
    first = simulate(tmp_path, spec, engine=engine)
    potential = trace(first, "cell", variable)[:, 0]
    assert potential.max() == potential[0] > potential[-1] + 0.01
    assert first.connections("link").weight.item() == float(weight.split()[0])
    spec["projections"]["link"]["weight"] = {"run": str(first.directory)}
    np.testing.assert_array_equal(
        trace(simulate(tmp_path, spec, engine=engine), "cell", variable)[:, 0], potential
    )


def test_magnitudes_do_not_depend_on_how_they_are_written(tmp_path):
    def run(model, params, variable="V_m", **projection):
        population = {"model": model, "size": 1, "params": params}
        result = simulate(tmp_path, through_a_synapse(cell(population, variable=variable), **projection))
        assert result.connections("link").weight.item() == 2
        return trace(result, "cell", variable)

    plain = run("iaf_cond_exp", {"tau_syn_ex": "20 ms"}, weight="2 nS")
    np.testing.assert_array_equal(run("iaf_cond_exp", {"tau_syn_ex": "0.02 s"}, weight="0.002 uS"), plain)
    nestml = {"model": "short_term_depression"}
    np.testing.assert_array_equal(
        run("iaf_cond_exp", {"tau_syn_ex": "20 ms"}, weight="2 nS", dynamics=nestml), plain
    )
    assert run("IF_cond_exp", {}, "gsyn_exc", weight="2 nS").max() == 2


@both_engines
def test_signed_weights_stay_on_their_receptor(tmp_path, engine):
    spec = through_a_synapse(cell("lif_conductance", variable="g_exc"), weight="-3 pF", signed=True)
    run = simulate(tmp_path, spec, engine=engine)
    assert trace(run, "cell", "g_exc").min() < -0.1
    assert run.connections("link").weight.item() == -3


@pytest.mark.parametrize(
    ("model", "weight", "engine"),
    [
        ("iaf_psc_alpha", "2000 pA", "auto"),
        ("aeif_cond_exp", "900 nS", "auto"),
        ("adex_threshold", "800 pF", "vector"),
        ("adex_threshold", "800 pF", "standard"),
    ],
)
@pytest.mark.parametrize("before_the_end", [0, 1])
def test_trials_do_not_leak(tmp_path, model, weight, engine, before_the_end):
    spec = cell({"model": model, "size": 1, "params": {"t_ref": "8 ms"}}, "30 ms")
    spec = through_a_synapse(spec, (2, 20, 30 - before_the_end), weight=weight, delay="5 ms")
    spec["protocol"]["only"] |= {"repeat": 2, "reset": True}
    run = simulate(tmp_path, spec, engine=engine)
    assert steps(run, "cell", 0)[0]
    assert steps(run, "cell", 0) == steps(run, "cell", 1)
    np.testing.assert_array_equal(trace(run, "cell", trial=0), trace(run, "cell", trial=1))


@both_engines
@pytest.mark.parametrize("threads", [1, 2])
def test_weights_land_on_their_pair(tmp_path, engine, threads):
    every = {"from": "a", "to": "b", "connect": "all"}
    spec = {
        "populations": {name: {"model": "lif_conductance", "size": 20} for name in "ab"},
        "projections": {
            "fixed": every | {"weight": "(100 * pre.index + post.index + 1) * 1 pF"},
            "second": every | {"weight": "7 pF", "receptor": "inhibitory"},
            "plastic": every
            | {
                "weight": "(100 * pre.index + post.index + 1) * 1 pF",
                "delay": {"uniform": ["0.1 ms", "1 ms"]},
                "plasticity": {"model": "inhibitory_stdp", "params": {"w_max": "2000 pF"}},
            },
        },
        "protocol": {"only": {"duration": "1 ms"}},
        "record": {"weights": ["fixed", "second", "plastic"]},
    }
    run = simulate(tmp_path, spec, engine=engine, threads=threads)
    expected = 100 * np.arange(20) + np.arange(20)[:, None] + 1
    np.testing.assert_array_equal(run.weights("fixed").toarray(), expected)
    np.testing.assert_array_equal(run.weights("plastic").toarray(), expected)
    assert (run.weights("second").toarray() == 7).all()


@both_engines
def test_spikes_on_the_borders_of_trials_appear_once(tmp_path, engine):
    population = {"model": "lif_conductance", "size": 1, "params": {"I_e": "1e6 pA", "t_ref": "0.1 ms"}}
    population["init"] = {"refractory": 1}
    spec = cell(population, "1 s")
    whole = steps(simulate(tmp_path, spec, engine=engine), "cell")
    spec["protocol"]["only"] = {"duration": "10 ms", "repeat": 100}
    cut = simulate(tmp_path, spec, engine=engine)
    assert steps(cut, "cell") == whole == [list(range(2, 10_001, 2))]
    assert steps(cut, "cell", 57) == [list(range(2, 101, 2))]


@both_engines
def test_with_and_set_reach_the_neurons(tmp_path, engine):
    spec = cell(
        {"model": "lif_conductance", "size": 2, "params": {"E_L": "rest"}}, parameters={"rest": "-62 mV"}
    )
    spec["protocol"] = {
        "changed": {"duration": "1 ms", "with": {"rest": "-70 mV"}, "reset": True},
        "back": {"duration": "1 ms", "set": {"cell[1]": {"V_m": "V_m + 8 mV"}}},
    }
    run = simulate(tmp_path, spec, engine=engine)
    assert (trace(run, "cell", trial=0) == -70).all()
    np.testing.assert_allclose(trace(run, "cell", trial=1)[0], [-70 + 8 * 0.1 / 20, -62], rtol=1e-14)


@both_engines
def test_a_state_that_is_no_number_stops_the_run(tmp_path, engine):
    params = {"tau_m": ["20 ms", "1e-6 ms", "20 ms"], "V_th": "1e308 mV"}  # the second neuron is unstable
    population = {"model": "lif_conductance", "size": 3, "params": params, "init": {"V_m": "-70 mV"}}
    with pytest.raises(RunError, match=r"populations.cell: V_m of cell\[1\] is no longer a number"):
        simulate(tmp_path, cell(population), engine=engine)


def test_a_value_that_nest_refuses_points_at_the_spec(tmp_path):
    with pytest.raises(RunError, match=r"yaml:\d+:\d+: populations.cell: NEST refuses this.*same dimensions"):
        simulate(tmp_path, cell({"model": "gif_psc_exp", "size": 1, "params": {"tau_sfa": ["1 ms", "2 ms"]}}))


def test_receptors_of_a_multisynapse_model(tmp_path):
    population = {"model": "iaf_psc_exp_multisynapse", "size": 1, "params": {"tau_syn": ["1 ms", "5 ms"]}}
    spec = through_a_synapse(cell(population, variable="I_syn_2"), weight="10 pA", receptor="receptor_2")
    current = trace(simulate(tmp_path, spec), "cell", "I_syn_2")[10:, 0]
    np.testing.assert_allclose(current, 10 * np.exp(-np.arange(90) / 50), rtol=1e-12)


@pytest.mark.parametrize("model", ["iaf_psc_exp", "nestml"])
def test_a_spec_against_the_same_network_in_pynest(tmp_path, model):
    """NESTML's iaf_psc_exp on the vector engine must match NEST's too. Its refractory timer is a float."""
    drive = 380 + 7 * np.arange(30)
    params = {"I_e": "(380 + 7 * index) * 1 pA"} | ({"refr_T": "1.95 ms"} if model == "nestml" else {})
    spec = cell({"model": model, "size": 30, "params": params}, "300 ms", simulation={"method": "mixed"})
    spec["models"] = {"nestml": str(SHIPPED / "neurons/iaf_psc_exp_neuron.nestml")}
    spec["projections"] = {
        "up": {
            "from": "cell[0:20]",
            "to": "cell",
            "connect": {"indegree": 5},
            "weight": "90 pA",
            "delay": "1.5 ms",
        },
        "down": {
            "from": "cell[20:30]",
            "to": "cell",
            "connect": {"probability": 0.3},
            "weight": {"uniform": ["50 pA", "200 pA"]},
            "delay": {"uniform": ["0.5 ms", "3 ms"]},
            "receptor": "inhibitory",
        },
    }
    spec["inputs"] = {"kicks": {"to": "cell", "spike_times": ms([20, 111.1]), "weight": "300 pA"}}
    spec["record"]["weights"] = ["up", "down"]
    run = simulate(tmp_path, spec)

    nest.ResetKernel()
    cells = nest.Create("iaf_psc_exp", 30, {"I_e": drive.astype(float).tolist()})
    for name, first, sign in (("up", 1, 1), ("down", 21, -1)):
        edges = run.connections(name)
        synapses = {"weight": sign * edges.weight, "delay": edges.delay}
        nest.Connect(edges.pre + first, edges.post + 1, "one_to_one", synapses)
    kicks, recorder = (
        nest.Create("spike_generator", params={"spike_times": [19.0, 110.1]}),
        nest.Create("spike_recorder"),
    )
    nest.Connect(kicks, cells, syn_spec={"weight": 300.0, "delay": 1.0})
    nest.Connect(cells, recorder)
    nest.Simulate(300.0)
    senders, times = (np.array(recorder.events[key]) for key in ("senders", "times"))
    assert len(times) > 200
    assert steps(run, "cell") == [
        np.round(times[senders == k + 1] * 10).astype(int).tolist() for k in range(30)
    ]


@both_engines
def test_reloaded_multapses_keep_their_delays(tmp_path, engine):
    drawn = {"weight": {"uniform": ["1 pF", "9 pF"]}, "delay": {"uniform": ["0.1 ms", "5 ms"]}}
    spec = through_a_synapse(cell("lif_conductance"), connect={"indegree": 12, "multapses": True}, **drawn)
    first = simulate(tmp_path, spec, engine=engine)
    spec["projections"]["link"]["weight"] = {"run": str(first.directory)}
    again = simulate(tmp_path, spec, engine=engine)
    np.testing.assert_allclose(trace(again, "cell"), trace(first, "cell"), rtol=1e-13)


@pytest.mark.parametrize(
    ("model", "current"), [("IF_curr_delta", "1 nA"), ("Izhikevich", "10 pA"), ("HH_cond_exp", "0.5 nA")]
)
def test_pynn_cell_types_against_pynn(tmp_path, model, current):
    population = {"model": model, "size": 1, "params": {"i_offset": current}}
    spec = cell(population, "100 ms", "v")
    spec["protocol"]["only"] |= {"repeat": 2, "reset": True}
    run = simulate(tmp_path, spec)

    pynn.setup(timestep=0.1, min_delay=0.1, spike_precision="on_grid")
    value, unit = current.split()
    cell_type = getattr(pynn, model)(i_offset=float(value) / (1000 if unit == "pA" else 1))
    cell_type.variable_map = {"v": "V_m"} | getattr(cell_type, "variable_map", {})  # IF_curr_delta lacks it
    cells = pynn.Population(1, cell_type)
    cells.record("spikes")
    pynn.run(100)
    expected = np.round(cells.get_data().segments[0].spiketrains[0].magnitude * 10).astype(int).tolist()
    assert len(expected) >= 2
    assert steps(run, "cell", 0) == steps(run, "cell", 1) == [expected]
