"""Neurons that fire the spikes which inputs give them, on either side of a synapse that learns."""

import numpy as np
import pytest
from simulating import DT, both_engines, ms, simulate, steps, write

import nestspec
from nestspec.errors import SpecError

PRE, POST, DELAY = [3, 171, 171, 402, 655, 900], [47, 160, 395, 512, 512, 512, 760], 7  # steps
RULE = {"tau_plus": 16.8, "tau_minus": 33.7, "lambda": 0.013, "alpha": 0.7, "mu_plus": 0, "mu_minus": 0}


def pairing(unit="nS", **projection):
    params = RULE | {"tau_plus": "16.8 ms", "tau_minus": "33.7 ms", "Wmax": f"3 {unit}"}
    link = {"from": "before", "to": "after", "connect": "all", "weight": f"1.3 {unit}", "delay": "0.7 ms"}
    return {
        "populations": {name: {"model": "spike_source", "size": 1} for name in ("before", "after")},
        "projections": {
            "link": link | {"plasticity": {"model": "stdp_synapse", "params": params}} | projection
        },
        "inputs": {
            "first": {"to": "before", "spike_times": ms(np.multiply(PRE, DT))},
            "second": {"to": "after", "spike_times": ms(np.multiply(POST, DT))},
        },
        "protocol": {"run": {"duration": "90 ms"}},
        "record": {"spikes": ["before", "after"], "weights": "link"},
    }


def closed_form():
    """Additive STDP over all pairs. The synapse sees its target's spikes one delay late."""
    lags = (np.add.outer(POST, np.negative(PRE)) + DELAY).ravel() * DT
    gained = np.exp(-lags[lags > 0] / RULE["tau_plus"]).sum()
    lost = RULE["alpha"] * np.exp(lags[lags < 0] / RULE["tau_minus"]).sum()
    return 1.3 + 3 * RULE["lambda"] * (gained - lost)


@both_engines
@pytest.mark.parametrize(("unit", "receptor"), [("nS", "excitatory"), ("", "inhibitory")])
def test_a_pairing_follows_the_closed_form(tmp_path, engine, unit, receptor):
    run = simulate(tmp_path, pairing(unit, receptor=receptor), engine=engine)
    assert (steps(run, "before"), steps(run, "after")) == ([PRE], [POST])
    assert run.connections("link").weight == pytest.approx([closed_form()], rel=1e-12)


def test_plain_pynest_pairs_alike():
    from nestspec.backends.nest.simulator import nest

    nest.ResetKernel()
    nest.resolution = DT
    before, after = nest.Create("parrot_neuron", 2, {"tau_minus": RULE["tau_minus"]})
    for parrot, stamps in ((before, PRE), (after, POST)):
        generator = nest.Create("spike_generator", {"spike_times": np.round((np.array(stamps) - 1) * DT, 6)})
        nest.Connect(generator, parrot, syn_spec={"delay": DT})
    synapse = {key: float(value) for key, value in RULE.items() if key != "tau_minus"}
    synapse |= {"synapse_model": "stdp_synapse", "weight": 1.3, "Wmax": 3.0, "delay": 0.7, "receptor_type": 1}
    nest.Connect(before, after, syn_spec=synapse)
    nest.Simulate(95)
    assert nest.GetConnections(before, after).weight == pytest.approx(closed_form(), rel=1e-12)


@pytest.mark.filterwarnings("ignore:.*near its limit")
def test_a_source_fires_every_spike_of_a_poisson_input(tmp_path):
    """A parrot that gets the same input is NEST's own account of those spikes."""

    def trains(model, engine, **weight):
        spec = {
            "populations": {"cells": {"model": model, "size": 19}},
            "inputs": {"noise": {"to": "cells", "poisson": "110 kHz", **weight}},
            "protocol": {"run": {"duration": "5 ms"}},
            "record": {"spikes": "cells"},
        }
        return steps(simulate(tmp_path, spec, engine=engine), "cells")

    expected = trains("parrot_neuron", "standard", weight=1)
    assert max(np.bincount(expected[0])) > 13
    assert trains("spike_source", "vector") == trains("spike_source", "standard", weight=1) == expected


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"weight": "1 nS"}, "does nothing for a spike source"),
        ({"weight": 2}, "does nothing for a spike source"),
        ({"receptor": "inhibitory"}, "does nothing for a spike source"),
        ({"to": ["before", "cell"]}, '"before" fires the spikes that it is given, and "cell" weighs them'),
        ({"spike_times": None, "current": "1 pA"}, "spike_source takes no current"),
    ],
)
def test_what_a_source_cannot_take_is_refused(tmp_path, change, message):
    spec = pairing()
    spec["populations"]["cell"] = {"model": "iaf_psc_delta", "size": 1}
    spec["inputs"]["first"] = {k: v for k, v in (spec["inputs"]["first"] | change).items() if v}
    with pytest.raises(SpecError, match=message) as caught:
        nestspec.check(write(tmp_path, spec))
    assert len(caught.value.problems) == 1


def test_only_what_does_nothing_is_warned_of(tmp_path):
    spec = pairing()
    assert not nestspec.check(write(tmp_path, spec)).warnings
    del spec["projections"]["link"]["plasticity"], spec["inputs"]["second"]
    assert [warning.message for warning in nestspec.check(write(tmp_path, spec)).warnings] == [
        'does nothing without "plasticity": spike sources ignore projections',
        'nothing outside "after" gives it any input',
    ]
