"""Static tables, and the slices between two exchanges of spikes."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from simulating import Saved, write

import nestspec
from nestspec.backends.nest.build import build
from nestspec.backends.nest.simulator import nest
from nestspec.plan import make_plan
from nestspec.runner.protocol import begin_trial

SLOW = """
populations:
  exc: {model: iaf_psc_exp, size: 61, init: {V_m: {uniform: [-70 mV, -55 mV]}}}
  inh: {model: iaf_psc_alpha, size: 17, init: {V_m: {uniform: [-70 mV, -55 mV]}}}
projections:
  spread:
    from: exc
    to: [inh, exc]
    connect: {indegree: 40, multapses: true}
    weight: {uniform: [10 pA, 30 pA]}
    delay: {uniform: [0.7 ms, 1.5 ms]}
  far:
    from: exc
    to: exc
    connect: {indegree: 2}
    weight: 33.3 pA
    delay: {uniform: [0.7 ms, 20 ms]}
  alike: {from: inh, to: exc, connect: {indegree: 9}, weight: 41.7 pA, delay: 0.9 ms, receptor: inhibitory}
  learning:
    from: exc
    to: [exc, inh]
    connect: {indegree: 10}
    weight: 20 pA
    delay: {uniform: [0.7 ms, 2 ms]}
    plasticity: {model: stdp_synapse}
inputs:
  noise: {to: [exc, inh], poisson: 9 kHz, weight: 23.1 pA}
  given: {to: "exc[0:9]", spike_times: [0.1 ms, 3.3 ms, 20 ms], weight: 300 pA}
patterns:
  pulses:
    {to: ["exc[5:40]", inh], current: 170 pA, start: 0.3 ms, duration: 2.3 ms, repeat: 9, period: 5.9 ms}
protocol:
  only: {duration: 60 ms, play: [pulses]}
record:
  spikes: [exc, inh]
  signals:
    exc[0:20]: {variables: [V_m, I_syn_ex], every: 1.1 ms}
    inh: {variables: [V_m], every: 0.5 ms}
"""
MIXED = {"populations.inh.model": "iaf_psc_exp_htum"}  # which has no twin
KINDS = {"vector": ("vector", {}), "standard": ("standard", {}), "mixed": ("vector", MIXED)}
each_kind = pytest.mark.parametrize("kind", KINDS)


def started(folder, kind, changes=None, threads=1, text=SLOW):
    """As the runner builds it. A script's network has no twins."""
    engine, own = KINDS[kind]
    plan = make_plan(nestspec.load_spec(write(folder, text), own | (changes or {})))
    network = build(replace(plan.network, engine=engine), threads=threads, say=lambda _: None)
    network.reset(plan.initial_state(0))
    trial = next(iter(plan.trials()))
    network.enter(trial.phase)
    begin_trial(plan, network, trial)
    return network


def slice_of(network):
    return network._kernel.read_slice().steps


def outcome(network, cuts, until=600):
    spikes, signals = [], []
    for steps in itertools.cycle(cuts):
        if network.step == until:
            break
        activity = network.advance(min(steps, until - network.step))
        spikes += zip(activity.stamps.tolist(), activity.neurons.tolist(), strict=True)
        signals.append([each.values[:, np.argsort(each.columns)] for each in activity.signals])
    samples = [np.concatenate(parts).tolist() for parts in zip(*signals, strict=True)]
    return sorted(spikes), samples, network.edges("learning", 0, 78).weight.tolist()


@each_kind
@pytest.mark.parametrize("threads", [1, 2])
def test_slices_give_the_bits_of_nests_own_loop_however_a_trial_is_cut(tmp_path, kind, threads):
    network = started(tmp_path, kind, threads=threads)
    nest.Create("spike_recorder")
    assert slice_of(network) == 1
    expected = outcome(network, [600])
    assert len(expected[0]) > 200
    for cuts in ([600], [1], [3, 20, 7, 11]):
        network = started(tmp_path, kind, threads=threads)
        assert slice_of(network) == 7
        assert outcome(network, cuts) == expected


@each_kind
def test_a_checkpoint_within_a_slice_changes_nothing_and_resumes(tmp_path, kind):
    network = started(tmp_path, kind)
    network.advance(333)
    expected = outcome(network, [600])

    network = started(tmp_path, kind)
    network.advance(333)
    saved = Saved(network)
    assert outcome(network, [600]) == expected

    network = started(tmp_path, kind, threads=3 if kind == "vector" else 1)
    network.load_state(saved)
    saved = Saved(network)
    network.load_state(saved)
    assert outcome(network, [600]) == expected


@pytest.mark.parametrize(
    ("kind", "changes"),
    [
        ("vector", {"patterns.pulses.trigger": {"of": "exc", "window": "5 ms", "above": "1 Hz"}}),
        ("standard", {"populations.exc.params": {"delta": "1 mV"}}),
        (
            "standard",
            {
                "parameters": {"width": "0 mV"},
                "populations.exc.params": {"delta": "width"},
                "protocol.only.with": {"width": "1 mV"},
            },
        ),
        ("standard", {"populations.inh": {"model": "hh_psc_alpha_gap", "size": 17}}),
    ],
)
def test_what_needs_an_exchange_in_every_step_gets_it(tmp_path, kind, changes):
    assert slice_of(started(tmp_path, kind, changes)) == 1


def test_an_error_on_one_thread_stops_them_all(tmp_path):
    text = """
populations:
  a: {model: aeif_cond_exp, size: 2}
projections:
  p: {from: a, to: a, connect: all, weight: 1 nS, delay: 1 ms}
inputs:
  shock: {to: "a[1]", current: -1e9 pA, start: 2 ms}
protocol:
  only: {duration: 10 ms}
"""
    with pytest.raises(nestspec.RunError, match="NEST stopped the simulation"):
        started(tmp_path, "standard", threads=2, text=text).advance(100)


SUMMING = """
populations:
  source: {model: parrot_neuron, size: 12}
  sums:
    {model: iaf_psc_delta, size: 140000, params: {tau_m: 1e30 ms, V_th: 1e9 mV, E_L: 0 mV}, init: {V_m: 0 mV}}
projections:
  p:
    from: source
    to: ["sums[70000:70500]", "sums[139000:140000]", "sums[0:500]", "sums[4000:5000]"]
    connect: {indegree: 20, multapses: true}
    weight: {uniform: [1 mV, 2 mV]}
    delay: {uniform: [0.3 ms, 1.2 ms]}
inputs:
  early: {to: "source[0:8]", spike_times: [0.2 ms, 0.5 ms], weight: 1}
  late: {to: "source[5:12]", spike_times: [0.5 ms, 0.9 ms], weight: 1}
protocol:
  only: {duration: 30 ms}
record:
  spikes: [source]
"""


@pytest.mark.parametrize(
    "changes",
    [{}, {"projections.p.weight": "1.5 mV", "projections.p.delay": {"uniform": ["0.3 ms", "90 ms"]}}],
)
def test_each_synapse_delivers_the_weight_that_its_spike_met_after_its_delay(tmp_path, changes):
    """The targets lie too far apart for one block, and out of order."""
    network = started(tmp_path, "vector", changes, text=SUMMING)
    targets = np.r_[70000:70500, 139000:140000, 0:500, 4000:5000]
    before = network.edges("p", 0, 3000)
    assert np.bincount(before.post).tolist() == [20] * 3000
    early = network.advance(7)
    weights = np.where(before.post >= 400, np.arange(60000) / 1000, before.weight)
    network._projections["p"].set_weights(400, 3000, weights[before.post >= 400])
    assert network.edges("p", 0, 3000).weight.tolist() == weights.tolist()
    late = network.advance(3)
    assert (len(early.stamps), len(late.stamps)) == (23, 7)
    for steps in (1, 3, 5, 200):
        network.advance(steps)
        expected = np.zeros(140000)
        for activity, met in ((early, before.weight), (late, weights)):
            for source, stamp in zip(activity.neurons, activity.stamps, strict=True):
                arrived = (before.pre == source) & (stamp + before.delay <= network.step)
                np.add.at(expected, targets[before.post[arrived]], met[arrived])
        np.testing.assert_allclose(network.read("sums", "V_m"), expected, rtol=1e-12)


def test_a_reset_drops_the_spikes_that_are_on_their_way(tmp_path):
    network = started(tmp_path, "vector", {"populations.sums.size": 140000}, text=SUMMING)
    network.advance(7)
    Saved(network)
    network.advance(3)
    network.reset({"sums": {"V_m": 0.0}})
    network.advance(20)
    assert not network.read("sums", "V_m").any()
