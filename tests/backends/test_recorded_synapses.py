"""`record.synapses` and the initial weights, against closed forms and against saved weights."""

from unittest import mock

import numpy as np
import pytest
import yaml
from backends.nest.test_twin_neurons import Interrupting
from backends.ode import support
from simulating import BUSY, VOLTAGE_RULE, both_engines, everything, simulate, source, twin_synapses, write

import nestspec
from nestspec.runner.pacing import ChunkSizes

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FIRED = np.array([3.1, 9.0, 9.7, 21.4])  # ms


def traces(run):
    found = (run.synapse_traces(s.projection, s.variable) for s in run.layout.synapses)
    return [[array.tolist() for array in (t.times, t.values, t.pre, t.post)] for t in found]


def one_train(rules, variables):
    parrots, inputs = source(FIRED, [])
    wiring = {"from": "source", "to": "cells", "connect": "all", "weight": "0.4 pF"}
    return {
        "populations": {"source": parrots, "cells": {"model": "lif_conductance", "size": 2}},
        "projections": {name: wiring | rule for name, rule in rules.items()},
        "inputs": inputs,
        "protocol": {"only": {"duration": "11 ms", "repeat": 3}},
        "record": {
            "spikes": "source",
            "synapses": {name: {"variables": variables[name], "every": "1.3 ms"} for name in rules},
        },
    }


@both_engines
def test_variables_follow_their_equations_on_the_runs_clock(tmp_path, engine):
    rules = {
        "tiring": {"dynamics": {"model": "short_term_depression", "params": {"use": 0.3, "tau": "7 ms"}}},
        "learning": {"plasticity": {"model": "symmetric_stdp", "params": {"depression": "2 pF/s"}}},
        "fixed": {},
    }
    variables = {"tiring": "resources", "learning": ["pre_trace", "post_trace", "w"], "fixed": "w"}
    run = simulate(tmp_path, one_train(rules, variables), engine=engine)
    fired, times = run.spikes().run_times, np.round(1.3 * np.arange(1, 26), 9)
    assert len(fired) == 9

    def resources(now):
        left, last = 1.0, 0.0
        for spike in fired[fired <= now]:
            left, last = 0.7 * (1 - (1 - left) * np.exp((last - spike) / 7)), spike
        return 1 - (1 - left) * np.exp((last - now) / 7)

    found = run.synapse_traces("tiring", "resources")
    assert (found.pre.tolist(), found.post.tolist(), found.unit) == ([0, 1, 0, 1], [0, 0, 1, 1], "")
    assert found.times.tolist() == times.tolist()
    assert found.trials.tolist() == (times // 11).tolist()
    np.testing.assert_allclose(found.values, [[resources(now), 1] * 2 for now in times], rtol=1e-12)
    trace = [np.exp((fired[fired <= now].max(initial=-np.inf) - now) / 5) for now in times]
    np.testing.assert_allclose(run.synapse_traces("learning", "pre_trace").values[:, 2], trace, rtol=1e-12)
    assert not run.synapse_traces("learning", "post_trace").values.any()
    weights = run.synapse_traces("learning")
    np.testing.assert_allclose(weights.values, np.tile(0.4 - 2e-3 * times, (4, 1)).T, rtol=1e-12)
    assert weights.unit == "pF"
    assert run.synapse_traces("fixed").values.tolist() == [[0.4] * 4] * 25
    assert run.synapse_traces("fixed", trials=[0, 2]).times.tolist() == [*times[:8], *times[16:]]


@both_engines
def test_nests_own_synapses_give_their_variables_by_nests_names(tmp_path, engine):
    rules = {
        "pairs": {"plasticity": {"model": "stdp_synapse", "params": {"tau_plus": "7 ms"}}},
        "tiring": {"dynamics": {"model": "tsodyks2_synapse", "params": {"U": 0.3, "tau_rec": "9 ms"}}},
    }
    spec = one_train(rules, {"pairs": "Kplus", "tiring": ["x", "u"]})
    spec["populations"]["cells"]["model"] = "iaf_psc_delta"
    for projection in spec["projections"].values():
        projection |= {"weight": "0.4 mV", "receptor": "inhibitory"}
    run = simulate(tmp_path, spec, engine=engine)
    fired, found = run.spikes().run_times, run.synapse_traces("pairs", "Kplus")
    sums = [np.exp((fired[fired <= now] - now) / 7).sum() for now in found.times]
    np.testing.assert_allclose(found.values[:, 0], sums, rtol=1e-12)
    left = [1.0, 1.0]  # before the first spike, and as each finds it
    for interval in np.diff(fired):
        left.append(1 + (0.7 * left[-1] - 1) * np.exp(-interval / 9))
    expected = np.array(left)[np.searchsorted(fired, found.times, "right")]
    np.testing.assert_allclose(run.synapse_traces("tiring", "x").values[:, 0], expected, rtol=1e-12)
    assert np.all(run.synapse_traces("tiring", "u").values == 0.3)


def busy(engine):
    spec = yaml.safe_load(BUSY)
    spec["projections"]["learning"]["connect"] = {"indegree": 40, "multapses": True}
    if engine == "vector":
        spec["projections"]["by_voltage"] = VOLTAGE_RULE["projections.by_voltage"]
        spec["record"]["weights"].append("by_voltage")
    return spec


@both_engines
@pytest.mark.parametrize("network", [busy, lambda _: twin_synapses()], ids=["NESTML", "NEST"])
def test_recording_changes_nothing_and_ends_with_the_saved_weights(tmp_path, engine, network):
    spec = network(engine)
    plain = simulate(tmp_path, spec, engine=engine)
    names = spec["record"]["weights"]
    spec["record"]["synapses"] = {name: {"every": "10 ms", "sample": 50} for name in spec["projections"]}
    spec["record"]["synapses"][names[0]] = {"every": "10 ms"}
    run = simulate(tmp_path, spec, engine=engine)
    assert everything(run) == everything(plain)
    for name in names:
        for phase in spec["protocol"]:
            found, saved = run.synapse_traces(name, phase=phase), run.connections(name, phase)
            assert len(found.pre) == (len(saved) if name == names[0] else 50)
            if name == names[0]:
                assert found.values[-1].tolist() == saved.weight.tolist()
            synapses = set(zip(saved.pre, saved.post, saved.weight, strict=True))
            assert set(zip(found.pre, found.post, found.values[-1], strict=True)) <= synapses
        (projection,) = (p for p in make_plan(tmp_path, spec).network.projections if p.name == name)
        drawn = np.concatenate([e.weight for e in projection.wiring.draw(np.arange(len(projection.post)))])
        assert sorted(run.connections(name, initial=True).weight) == sorted(drawn)
        assert (run.weights(name, initial=True) != run.weights(name)).nnz


def make_plan(folder, spec):
    return nestspec.plan.make_plan(nestspec.load_spec(write(folder, spec)))


def test_samples_are_the_same_on_any_threads_and_across_a_resume(tmp_path):
    spec = twin_synapses()
    spec["record"]["synapses"] = {name: {"every": "3.3 ms", "sample": 37} for name in spec["projections"]}
    spec["record"]["synapses"]["tsodyks_synapse"] |= {"variables": ["x", "y"], "phases": "changed"}
    file = write(tmp_path, spec)
    whole = nestspec.run(file, tmp_path / "whole", figure=False)
    with mock.patch.object(ChunkSizes, "of", return_value=77), pytest.raises(nestspec.RunStopped):
        nestspec.run(file, tmp_path / "cut", threads=3, figure=False, progress=Interrupting())
    resumed = nestspec.run(file, tmp_path / "cut", threads=2, figure=False, resume=True)
    assert resumed.provenance["attempts"][1]["first_step"] > 0
    assert traces(resumed) == traces(whole)
    assert whole.synapse_traces("tsodyks_synapse", "y").times[[0, -1]].tolist() == [112.2, 148.5]
    first = (run.weights("stdp_synapse", initial=True) for run in (whole, resumed))
    assert not (next(first) != next(first)).nnz


RATES = """
simulation: {dt: 0.1 ms, method: rk4}
models:
  still: {equations: dx/dt = 0 / (1 ms), receptors: drive, output: x}
  rule:
    equations: [da/dt = (pre.x * 1 V - a) / (2 ms), dw/dt = -w / (5 ms)]
    state: {a: 0 V}
populations:
  units: {model: still, size: 40, init: {x: index}}
projections:
  p: {from: units, to: units, receptor: drive, connect: {probability: 0.5}, weight: post.index + 1,
      plasticity: {model: rule}}
protocol:
  learn: {duration: 3 ms}
record:
  weights: p
  synapses:
    p: {variables: [w, a], every: 0.7 ms, sample: 300}
"""


def test_synapses_between_rate_units_are_sampled_evenly(tmp_path):
    run = support.run(tmp_path, RATES)
    weights, trace = run.synapse_traces("p"), run.synapse_traces("p", "a")
    times = np.array([[0.7], [1.4], [2.1], [2.8]])
    np.testing.assert_allclose(weights.values, (weights.post + 1) * np.exp(-times / 5), rtol=1e-7)
    assert trace.unit == "mV"
    np.testing.assert_allclose(trace.values, 1000 * trace.pre * -np.expm1(-times / 2), rtol=1e-6)
    assert len(set(zip(weights.pre, weights.post, strict=True))) == 300
    # Four standard errors of the mean of 300 uniform positions.
    assert abs(weights.pre.mean() - 19.5) < 2.7 and abs(weights.post.mean() - 19.5) < 2.7
    first = run.connections("p", initial=True)
    assert first.weight.tolist() == (first.post + 1).tolist()
    with pytest.raises(nestspec.UsageError, match='no samples of "b" in projection "p"; it has: w of p, a'):
        run.synapse_traces("p", "b")
    with pytest.raises(nestspec.UsageError, match="give no phase or trial"):
        run.weights("p", "learn", initial=True)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"record__synapses": {"q": {"every": "1 ms"}}}, 'unknown projection "q"'),
        ({"record__synapses__p__variables": "b"}, 'unknown variable "b" of projection "p"'),
        ({"record__synapses__p__every": "0.25 ms"}, "0.25 ms"),
        ({"record__synapses__p__sample": 0}, "must be at least 1"),
        ({"record__synapses__p__phases": "test"}, 'unknown phase "test"'),
        ({"record__synapses__p__sample": None, "populations__units__size": 5000}, 'draw some with "sample"'),
    ],
)
def test_mistakes_are_named(tmp_path, changes, message):
    assert message in support.problem(tmp_path, RATES, **changes).message
