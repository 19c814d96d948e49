"""The vector engine against NESTML's own generator, and against itself on other threads and CPUs."""

import platform

import numpy as np
import pytest
from simulating import (
    BUSY,
    SHIPPED,
    VOLTAGE_RULE,
    Saved,
    both_engines,
    everything,
    simulate,
    steps,
    trace,
    write,
)

import nestspec
from nestspec.backends.nest.simulator import nest


def assert_alike(runs, populations, traced):
    assert [run.provenance["engine"] for run in runs] == ["vector", "standard"]
    for population in populations:
        vector, standard = (steps(run, population) for run in runs)
        assert sum(map(len, vector)) >= 10
        assert vector == standard
    for trial in range(len(runs[0].trials())):
        np.testing.assert_allclose(*(trace(run, traced, trial=trial) for run in runs), rtol=1e-6)
    for projection in runs[0].layout.projections:
        np.testing.assert_allclose(*(run.connections(projection.name).weight for run in runs), rtol=1e-6)


def on_both(folder, spec):
    return [simulate(folder, spec, engine=engine) for engine in ("vector", "standard")]


def test_a_recurrent_plastic_network_of_the_bundled_models(tmp_path):
    runs = on_both(tmp_path, BUSY)
    assert np.ptp(runs[0].connections("balancing").weight) > 0.1
    assert_alike(runs, ["exc", "inh"], "exc")


def shipped(neuron, weight, method, synapse=None):
    unit = weight.split()[-1]
    spec = {
        "simulation": {"method": method},
        "models": {"neuron": str(SHIPPED / "neurons" / f"{neuron}_neuron.nestml")},
        "populations": {"cells": {"model": "neuron", "size": 11, "params": {"I_e": "index * 1 pA"}}},
        "projections": {
            "link": {
                "from": "cells",
                "to": "cells",
                "connect": {"probability": 0.5},
                "weight": f"1 {unit}",
                "delay": {"uniform": ["0.1 ms", "3 ms"]},
            }
        },
        "inputs": {
            "up": {"to": "cells", "poisson": "4 kHz", "weight": weight},
            "down": {"to": "cells", "poisson": "500 Hz", "weight": weight, "receptor": "inhibitory"},
            "step": {"to": "cells", "current": "3 pA", "start": "40 ms", "duration": "30 ms"},
        },
        "protocol": {"learn": {"duration": "150 ms"}, "test": {"duration": "50 ms", "plasticity": False}},
        "record": {"spikes": "cells", "signals": {"cells": {"variables": ["V_m"]}}, "weights": ["link"]},
    }
    if synapse:
        spec["models"]["rule"] = str(SHIPPED / "synapses" / f"{synapse}_synapse.nestml")
        spec["projections"]["link"]["dynamics" if synapse == "tsodyks" else "plasticity"] = {"model": "rule"}
    return spec


@pytest.mark.parametrize(
    ("neuron", "weight", "method"),
    [
        ("iaf_psc_exp", "80 pA", "mixed"),  # all exact
        ("iaf_psc_delta", "0.6 mV", "euler"),  # a delta kernel, on one port for both senses
        ("iaf_cond_alpha", "5 nS", "euler"),  # second-order kernels, stepped
        ("aeif_cond_exp", "30 nS", "mixed"),  # exact kernels beside stepped equations
        ("iaf_cond_beta", "3 nS", "euler"),  # kernels written as equations
        ("izhikevich", "0.5 mV", "euler"),  # reads its port in the update block
    ],
)
def test_neurons_that_ship_with_nestml(tmp_path, neuron, weight, method):
    assert_alike(on_both(tmp_path, shipped(neuron, weight, method)), ["cells"], "cells")


@pytest.mark.parametrize("synapse", ["stdp", "stdp_nn_pre_centered", "tsodyks"])
def test_synapses_that_ship_with_nestml(tmp_path, synapse):
    runs = on_both(tmp_path, shipped("iaf_psc_exp", "80 pA", "mixed", synapse))
    assert synapse == "tsodyks" or np.ptp(runs[0].connections("link").weight) > 0.5
    assert_alike(runs, ["cells"], "cells")


def busy(folder, overrides=VOLTAGE_RULE, **options):
    spec = nestspec.load_spec(write(folder, BUSY), overrides)
    return everything(nestspec.run(spec, folder / "run", force=True, figure=False, **options))


def test_the_vector_engine_gives_the_same_bits_on_any_number_of_threads(tmp_path):
    one = busy(tmp_path)
    assert busy(tmp_path, threads=2) == one
    assert busy(tmp_path, threads=3) == one
    assert busy(tmp_path, seed=2)["spikes"] != one["spikes"]


def test_the_standard_engine_differs_between_thread_counts_by_rounding_at_most(tmp_path):
    one, two = (busy(tmp_path, {}, engine="standard", threads=threads) for threads in (1, 2))
    assert busy(tmp_path, {}, engine="standard", threads=2) == two
    assert one["spikes"] == two["spikes"]
    np.testing.assert_allclose(one["weights"]["learning"], two["weights"]["learning"], rtol=1e-9)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the flags name x86 CPUs")
@pytest.mark.parametrize(
    "flags", ["-march=x86-64 -mavx2", "-march=x86-64 -DNESTSPEC_SCALAR -fno-tree-vectorize"]
)
def test_the_vector_engine_gives_the_same_bits_on_other_cpus(tmp_path, monkeypatch, flags):
    native = busy(tmp_path)
    monkeypatch.setenv("NESTSPEC_CPU_FLAGS", flags)
    assert busy(tmp_path) == native


def test_noise_does_not_depend_on_recorders_or_unrelated_parts(tmp_path):
    more = {
        "populations.extra": {"model": "lif_conductance", "size": 7},
        "inputs.extra": {"to": "extra", "poisson": "9 kHz", "weight": "2 pF"},
        "projections.extra": {
            "from": "exc",
            "to": "extra",
            "connect": "all",
            "weight": "1 pF",
            "delay": "9 ms",
        },
        "record.signals.inh": {"variables": ["V_m"]},
    }
    plain, extended = busy(tmp_path, {}), busy(tmp_path, more)
    assert (plain["spikes"], plain["weights"]) == (extended["spikes"], extended["weights"])


MIXED = {
    "populations.built_in": {"model": "iaf_psc_alpha", "size": 9, "params": {"I_e": "370 pA"}},
    "projections.out": {
        "from": "exc",
        "to": "built_in",
        "connect": {"indegree": 20},
        "weight": "30 pA",
        "delay": "4 ms",
        "plasticity": {"model": "stdp_synapse"},
    },
    "projections.back": {
        "from": "built_in",
        "to": "inh",
        "connect": "all",
        "weight": "3 pF",
        "delay": "2 ms",
    },
    "record.spikes": ["exc", "inh", "built_in"],
}


@both_engines
@pytest.mark.parametrize("mixed", [False, True])
def test_a_saved_state_goes_on_exactly(tmp_path, engine, mixed):
    overrides = (MIXED if mixed else {}) | (VOLTAGE_RULE if engine == "vector" else {})
    spec = nestspec.load_spec(write(tmp_path, BUSY), overrides)
    plastic = [
        "learning",
        "balancing",
        *(["out"] if mixed else []),
        *(["by_voltage"] if engine == "vector" else []),
    ]

    def rest(network):
        activity = network.advance(777)
        (signal, _) = activity.signals
        return (
            sorted(zip(activity.stamps.tolist(), activity.neurons.tolist(), strict=True)),
            signal.values[:, np.argsort(signal.columns)].tolist(),
            [network.edges(name, 0, 1000).weight.tolist() for name in plastic],
        )

    unbroken = nestspec.build(spec, engine=engine)
    unbroken.advance(723)
    expected = rest(unbroken)

    broken = nestspec.build(spec, engine=engine)
    for part in (1, 400, 322):
        broken.advance(part)
        broken.edges("learning", 0, 1000)
        saved = Saved(broken)
    assert rest(broken) == expected

    resumed = nestspec.build(spec, engine=engine, threads=3 if engine == "vector" and not mixed else 1)
    resumed.load_state(saved)
    assert resumed.step == 723
    assert rest(resumed) == expected


def test_nests_exchange_buffers_settle(tmp_path):
    """NEST logs each change of their size, so that memory would grow with simulated time."""
    nestspec.build(write(tmp_path, BUSY)).advance(20_000)
    assert len(nest.spike_buffer_resize_log["times"]) < 20
