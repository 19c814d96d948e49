"""The twins of NEST's synapses, and NEST's own as nestspec drives them, against plain PyNEST."""

import numpy as np
import pytest
from simulating import DT, Saved, both_engines, everything, ms, simulate, steps, trace, twin_synapses, write

import nestspec
from nestspec.backends.nest.models.synapses import IN_TARGET
from nestspec.backends.nest.models.synapses import SYNAPSES as ALL_SYNAPSES
from nestspec.errors import SpecError

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SYNAPSES = {name: model for name, model in ALL_SYNAPSES.items() if not model.modulated}  # see test_tables.py
SOURCES, TARGETS, STEPS = 20, 21, 2000
TAU, SHARE = (5, 40), (0.1, 0.5)
PAIRS = {"tau_plus": TAU, "tau_minus": TAU, "lambda": (0.005, 0.03), "alpha": (0.7, 1.4)}
WMAX = {"Wmax": (0.8, 0.95)}  # some weights start above it
RANGES = {
    "stdp_synapse": PAIRS | WMAX | {"mu_plus": (0.2, 1.5), "mu_minus": (0.2, 1.5)},
    "stdp_triplet_synapse": dict.fromkeys(("tau_plus", "tau_minus"), TAU)
    | dict.fromkeys(("tau_plus_triplet", "tau_minus_triplet"), (60, 150))
    | dict.fromkeys(("Aplus", "Aminus"), (0.002, 0.01))
    | dict.fromkeys(("Aplus_triplet", "Aminus_triplet"), (0.0005, 0.002))
    | WMAX,
    "stdp_pl_synapse_hom": PAIRS | {"mu": (0.2, 0.8)},
    "vogels_sprekeler_synapse": {"tau": TAU, "tau_minus": TAU, "eta": (0.002, 0.01), "alpha": (2, 6)} | WMAX,
    "tsodyks_synapse": dict.fromkeys("Uuxy", SHARE) | {"tau_psc": (1, 4), "tau_rec": TAU, "tau_fac": TAU},
    "tsodyks2_synapse": dict.fromkeys("Uux", SHARE) | {"tau_rec": TAU, "tau_fac": TAU},
}
# Fires as often in a step as it is kicked, and only sums what else it gets.
COUNTER = """
model counter:
    state:
        V_m mV = 0 mV
        k integer = 0
    internals:
        unit_weight mV = 1 mV
    input:
        spikes <- spike
        kicks <- spike
    output:
        spike
    onReceive(spikes):
        V_m += unit_weight * spikes * 1 s
    onReceive(kicks):
        for k in 0 ... kicks * 1 s step 1:
            emit_spike()
"""


def drawn(model, seed=0):
    rng = np.random.default_rng([seed, *model.encode()])
    return {name: rng.uniform(*limits) for name, limits in RANGES[model].items()}


def with_units(model, values):
    units = {name: SYNAPSES[model].parameters[name].unit.replace("weight", "mV") for name in values}
    return {name: f"{value!r} {units[name]}".strip() for name, value in values.items()}


def network(model, values, receptor="excitatory"):
    """Parrots that fire in bursts, often twice in a step. All fire in the last step, so that plain NEST's
    weights are up to date."""
    rule = {"model": model, "params": with_units(model, values)}
    return {
        "populations": {
            "source": {"model": "parrot_neuron", "size": SOURCES},
            "cells": {"model": "iaf_psc_delta", "size": TARGETS, "params": {"I_e": "1500 pA"}},
        },
        "projections": {
            "link": {
                "from": "source",
                "to": "cells",
                "receptor": receptor,
                "connect": {"probability": 0.9},
                "weight": {"uniform": ["0 mV", "1 mV"]},
                "delay": {"uniform": ["0.1 ms", "0.6 ms"]},
                "plasticity" if SYNAPSES[model].learns else "dynamics": rule,
            }
        },
        "inputs": {
            "noise": {"to": "source[1:]", "poisson": "60 Hz", "weight": 1, "start": "1 ms"},
            "burst": {
                "to": "source[1:5]",
                "poisson": "8 kHz",
                "weight": 1,
                "start": "90 ms",
                "duration": "1 ms",
            },
            "last": {"to": "source", "spike_times": ms([STEPS * DT]), "weight": 1},
        },
        "protocol": {"run": {"duration": f"{STEPS * DT} ms"}},
        "record": {
            "spikes": ["source", "cells"],
            "signals": {"cells": {"variables": ["V_m"]}},
            "weights": ["link"],
        },
    }


def parrots(nest, trains):
    nodes = nest.Create("parrot_neuron", len(trains))
    for node, train in zip(nodes, trains, strict=True):
        generator = nest.Create("spike_generator", {"spike_times": np.round((np.array(train) - 1) * DT, 6)})
        nest.Connect(generator, node, syn_spec={"delay": DT})
    return nodes


def in_pynest(model, values, edges, sign, sources, targets=None):
    """The last weights; the summed amounts that arrive, and V_m, as (step, target); the targets' spikes.
    If their spikes are given, the targets are parrots that ignore the synapses."""
    from nestspec.backends.nest.simulator import nest

    nest.ResetKernel()
    nest.resolution = DT
    pre = parrots(nest, sources)
    post = parrots(nest, targets) if targets else nest.Create("iaf_psc_delta", TARGETS, {"I_e": 1500.0})
    post.set({name: value for name, value in values.items() if name in IN_TARGET})
    own = {name: value for name, value in values.items() if name not in IN_TARGET}
    if "Wmax" in (defaults := nest.GetDefaults(model)):
        own |= {"Wmax": sign * own.get("Wmax", defaults["Wmax"]), "weight": sign}
    amounts, spikes = nest.Create("weight_recorder"), nest.Create("spike_recorder")
    meter = nest.Create("multimeter", {"record_from": ["V_m"], "interval": DT})
    nest.CopyModel(model, "rule", own | {"weight_recorder": amounts, "receptor_type": int(bool(targets))})
    pre_ids, post_ids = np.array(pre.tolist()), np.array(post.tolist())
    synapses = {"synapse_model": "rule", "weight": sign * edges.weight, "delay": edges.delay * DT}
    nest.Connect(pre_ids[edges.pre], post_ids[edges.post], "one_to_one", synapses)
    nest.Connect(post, spikes)
    if not targets:
        nest.Connect(meter, post)
    nest.Simulate((STEPS + 2) * DT)

    found = nest.GetConnections(synapse_model="rule").get(["source", "target", "weight"])
    weights = sign * np.array(found["weight"])[np.lexsort((found["source"], found["target"]))]
    delays, arrived = np.zeros((SOURCES, TARGETS), int), np.zeros((STEPS + 10, TARGETS))
    delays[edges.pre, edges.post] = edges.delay
    sent = amounts.events
    i, j = np.searchsorted(pre_ids, sent["senders"]), np.searchsorted(post_ids, sent["targets"])
    np.add.at(
        arrived, (np.round(np.divide(sent["times"], DT)).astype(int) + delays[i, j] - 1, j), sent["weights"]
    )
    samples, senders = meter.events, np.asarray(spikes.events["senders"])
    potentials = np.asarray(samples["V_m"])[np.lexsort((samples["senders"], samples["times"]))]
    stamps = np.round(np.divide(spikes.events["times"], DT)).astype(int)
    fired = [stamps[(senders == k) & (stamps <= STEPS)].tolist() for k in post_ids]
    return weights, arrived[:STEPS], potentials.reshape(-1, TARGETS)[:STEPS], fired


def outcome(folder, spec, engine):
    """The synapses as they start, their last weights, the spikes of both sides, and V_m."""
    built = nestspec.build(write(folder, spec), engine=engine)
    edges = built.edges("link", 0, TARGETS)
    run = simulate(folder, spec, engine=engine)
    assert nestspec.check(write(folder, spec | {"simulation": {"engine": engine}})).engine == engine
    last = run.connections("link")
    weights = last.weight[np.lexsort((last.pre, last.post))]
    return edges, weights, steps(run, "source"), steps(run, "cells"), trace(run, "cells")


def compare(folder, model, values, receptor, engine, plain=None):
    edges, weights, sources, fired, potentials = outcome(folder, network(model, values, receptor), engine)
    sign = 1.0 if receptor == "excitatory" else -1.0
    expected = in_pynest(model, values | (plain or {}), edges, sign, sources)
    assert len(sources[1]) > len(set(sources[1]))
    assert min(map(len, fired)) > 10
    assert fired == expected[3]
    np.testing.assert_allclose(weights, expected[0], rtol=0, atol=1e-9)
    np.testing.assert_allclose(potentials, expected[2], rtol=0, atol=1e-9)
    assert (np.abs(weights - edges.weight).max() > 0.01) == SYNAPSES[model].learns


@both_engines
@pytest.mark.parametrize("receptor", ["excitatory", "inhibitory"])
@pytest.mark.parametrize("model", SYNAPSES)
def test_a_synapse_acts_as_in_plain_nest(tmp_path, model, receptor, engine):
    if (model, receptor) != ("stdp_pl_synapse_hom", "inhibitory"):
        compare(tmp_path, model, drawn(model, len(receptor)), receptor, engine)
    elif engine == "standard":
        with pytest.raises(SpecError, match="cannot inhibit"):
            simulate(tmp_path, network(model, {}, receptor), engine=engine)
    else:  # plain NEST cannot, but its excitatory synapse learns the same from the same spikes
        edges, weights, sources, fired, _ = outcome(tmp_path, network(model, {}, receptor), engine)
        np.testing.assert_allclose(weights, in_pynest(model, {}, edges, 1.0, sources, fired)[0], atol=1e-9)


@pytest.mark.parametrize(
    ("model", "values"),
    [
        *((model, {}) for model in SYNAPSES),
        ("stdp_synapse", {"mu_plus": 0.0, "mu_minus": 0.0, "lambda": -0.1, "Wmax": 0.9}),
        ("stdp_triplet_synapse", {"Aplus": -0.1, "Aminus": -0.05, "Wmax": 0.9}),
        ("vogels_sprekeler_synapse", {"eta": -0.05}),
    ],
)
def test_a_twin_has_nests_defaults_and_takes_negative_rates(tmp_path, model, values):
    compare(tmp_path, model, values, "excitatory", "vector")


def test_the_twin_of_tsodyks2_starts_u_at_its_own_use(tmp_path):
    compare(tmp_path, "tsodyks2_synapse", {"U": 0.2}, "excitatory", "vector", plain={"u": 0.2})


@pytest.mark.parametrize("model", SYNAPSES)
def test_a_twin_ends_on_a_nestml_neuron_that_fires_several_times_in_a_step(tmp_path, model):
    (tmp_path / "counter.nestml").write_text(COUNTER)
    values = drawn(model)
    spec = network(model, values, "spikes") | {"models": {"counter": "counter.nestml"}}
    spec["populations"]["cells"] = {"model": "counter", "size": TARGETS}
    for name in ("noise", "burst"):
        spec["inputs"][f"{name}_kicks"] = spec["inputs"][name] | {"to": "cells", "receptor": "kicks"}
    edges, weights, sources, fired, sums = outcome(tmp_path, spec, "vector")
    expected, arrived, _, _ = in_pynest(model, values, edges, 1.0, sources, fired)
    assert any(len(train) > len(set(train)) for train in fired)
    np.testing.assert_allclose(weights, expected, rtol=0, atol=1e-9)
    np.testing.assert_allclose(np.diff(sums, axis=0, prepend=0), arrived, rtol=0, atol=1e-9)


def test_frozen_phases_resets_and_changes_mean_the_same_on_both_engines(tmp_path):
    twin, own = (simulate(tmp_path, twin_synapses(), engine=engine) for engine in ("vector", "standard"))
    assert steps(twin, "cells") == steps(own, "cells")
    for trial in range(4):
        np.testing.assert_allclose(
            *(trace(run, "cells", trial=trial) for run in (twin, own)), rtol=0, atol=1e-9
        )
    for name in (name for name, model in SYNAPSES.items() if model.learns):
        phases = ("learn", "frozen", "changed", "again")
        found, expected = ([run.connections(name, phase=p).weight for p in phases] for run in (twin, own))
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9)
        for weights in (found, expected):
            assert np.array_equal(weights[0], weights[1])
            assert not np.array_equal(weights[1], weights[2])


def test_twins_give_the_same_bits_on_any_threads(tmp_path):
    one, three = (everything(simulate(tmp_path, twin_synapses(), threads=threads)) for threads in (1, 3))
    assert one == three


@both_engines
def test_neither_reading_nor_resuming_changes_a_bit(tmp_path, engine):
    spec = twin_synapses()
    if engine == "vector":  # a script gets twins only if the spec needs them
        spec["projections"]["nestml"] = spec["projections"]["stdp_synapse"] | {
            "plasticity": {"model": "symmetric_stdp"}
        }
    spec = write(tmp_path, spec)

    def rest(built):
        activity = built.advance(377)
        return (
            sorted(zip(activity.stamps.tolist(), activity.neurons.tolist(), strict=True)),
            [built.edges(name, 0, 1000).weight.tolist() for name in SYNAPSES],
        )

    unbroken = nestspec.build(spec, engine=engine)
    assert unbroken.engine == engine
    unbroken.advance(423)
    expected = rest(unbroken)
    broken = nestspec.build(spec, engine=engine)
    for part in (1, 200, 222):
        broken.advance(part)
        for name in SYNAPSES:
            broken.edges(name, 0, 1000)
        saved = Saved(broken)
    assert rest(broken) == expected
    resumed = nestspec.build(spec, engine=engine, threads=3 if engine == "vector" else 1)
    resumed.load_state(saved)
    assert rest(resumed) == expected


def test_twins_keep_their_own_traces(tmp_path):
    """So two onto one target may differ in tau_minus, and `with` may change it."""
    spec = network("stdp_synapse", {})
    spec["projections"]["other"] = network("stdp_triplet_synapse", {})["projections"]["link"]
    spec["projections"]["link"]["plasticity"]["params"]["tau_minus"] = "tau"
    spec["parameters"], spec["protocol"]["run"]["with"] = {"tau": "5 ms"}, {"tau": "9 ms"}
    assert nestspec.check(write(tmp_path, spec)).engine == "vector"
    with pytest.raises(SpecError, match=r'(?s)cannot change it.*must equal that of "link"'):
        nestspec.check(write(tmp_path, spec | {"simulation": {"engine": "standard"}}))
    edges, weights, sources, fired, _ = outcome(tmp_path, spec, "vector")
    expected = in_pynest("stdp_synapse", {"tau_minus": 9.0}, edges, 1.0, sources, fired)[0]
    np.testing.assert_allclose(weights, expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("model", ["stdp_synapse", "symmetric_stdp"])
def test_sums_are_restored_onto_twin_neurons(tmp_path, model):
    spec = network("stdp_synapse", {})
    params = {"lambda": 1e-5} if model == "stdp_synapse" else {"w_max": "100 mV"}
    normalize = {"every": "20 ms", "sums": "incoming", "mode": "divisive"}
    spec["projections"]["link"]["plasticity"] = {"model": model, "params": params, "normalize": normalize}
    edges, weights, *_ = outcome(tmp_path, spec, "vector")
    assert np.abs(weights - edges.weight).max() > 0.005
    np.testing.assert_allclose(*(np.bincount(edges.post, w) for w in (weights, edges.weight)), rtol=1e-12)


def test_normalization_keeps_a_twins_weights_within_its_bounds(tmp_path):
    spec = network("stdp_synapse", {"lambda": 0.0, "Wmax": 0.6})
    spec["projections"]["link"]["plasticity"]["competition"] = {
        "every": "200 ms",
        "sums": "incoming",
        "limit": "0 mV",
        "gain": 0.02,
    }
    edges, weights, *_ = outcome(tmp_path, spec, "vector")
    bounded = np.minimum(edges.weight, 0.6)
    expected = np.maximum(bounded - 0.02 * np.bincount(edges.post, bounded)[edges.post], 0)
    assert (expected == 0).any()
    np.testing.assert_allclose(weights, expected, rtol=0, atol=1e-12)
