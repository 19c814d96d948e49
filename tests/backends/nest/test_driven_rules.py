"""Rules that their target's potential drives, on whole rows of synapses, against step-by-step NumPy code."""

import numpy as np
import pytest
from simulating import DT, simulate, steps, trace

from nestspec.paths import NEST_MODELS

LOW, HIGH = 1.0, 2.2
RECTIFIED = "max(post_V_m - theta_LTP, 0 mV)"


def network(folder, *, signed, **params):
    """With `signed`, the drive is negative below theta_LTP, and so keeps changing its sign."""
    model = "voltage_stdp"
    spec = {}
    if signed:
        text = (NEST_MODELS / "voltage_stdp.nestml").read_text()
        assert RECTIFIED in text
        (folder / "own.nestml").write_text(text.replace(RECTIFIED, "(post_V_m - theta_LTP)"))
        model, spec["models"] = "own", {"own": "own.nestml"}
    params |= {"w_min": f"{LOW} pF", "w_max": f"{HIGH} pF", "theta_LTP": "-54 mV", "A_LTD": "0.002 pF/mV"}
    link = {"from": "source", "to": "cells", "connect": "all", "weight": "(0.9 + 0.04 * pre.index) * 1 pF"}
    return spec | {
        "populations": {
            "source": {"model": "parrot_neuron", "size": 37},
            "cells": {"model": "adex_threshold", "size": 3},
        },
        "projections": {"link": link | {"plasticity": {"model": model, "params": params}}},
        "inputs": {
            "trains": {"to": "source", "poisson": "60 Hz", "weight": 1},
            "noise": {"to": "cells", "poisson": "300 Hz", "weight": "15 pF"},
        },
        "protocol": {"only": {"duration": "333.3 ms"}},
        "record": {"spikes": "source", "signals": {"cells": {"variables": ["V_m"]}}, "weights": ["link"]},
    }


def stepped(run, signed, dependent, tau_x):
    trains, seen = steps(run, "source"), np.vstack([np.full((2, 3), -70), trace(run, "cells")])
    w = np.clip(np.tile(0.9 + 0.04 * np.arange(37), (3, 1)), LOW, HIGH)
    x, u, v = np.zeros(37), -60, -60
    for step in range(1, 3334):
        potential = seen[step][:, None]
        x *= np.exp(-DT / tau_x)
        u, v = (potential + (mean - potential) * np.exp(-DT / tau) for mean, tau in ((u, 10), (v, 7)))
        drive = (potential + 54 if signed else np.maximum(potential + 54, 0)) * np.maximum(v + 70, 0)
        w = np.clip(w + DT * 0.0008 * x * drive * (1 - dependent * (w - LOW) / (HIGH - LOW)), LOW, HIGH)
        for k, train in enumerate(trains):
            for _ in range(train.count(step)):
                w[:, k], x[k] = np.maximum(w[:, k] - 0.002 * np.maximum(u[:, 0] + 70, 0), LOW), x[k] + 1
    return w


@pytest.mark.parametrize(
    ("signed", "dependent", "tau_x"),
    [(False, False, 3.5), (False, True, 3.5), (False, False, 0.4), (False, False, 0.02), (True, False, 3.5)],
)
def test_the_weights_are_those_of_a_bound_in_every_step(tmp_path, signed, dependent, tau_x):
    spec = network(tmp_path, signed=signed, weight_dependent=dependent, tau_x=f"{tau_x} ms")
    run = simulate(tmp_path, spec)
    expected = stepped(run, signed, dependent, tau_x)
    assert np.ptp(expected) > 0.3
    np.testing.assert_allclose(run.weights("link").toarray(), expected, rtol=1e-11)


def test_a_reset_and_freezing_keep_what_was_earned(tmp_path):
    spec = network(tmp_path, signed=False)
    spec["protocol"] |= {"frozen": {"duration": "20 ms", "plasticity": False}}
    frozen = simulate(tmp_path, spec)
    spec["protocol"]["frozen"] = {"duration": "0.1 ms", "reset": True}
    for run in (frozen, simulate(tmp_path, spec)):
        earned = run.weights("link", "only").toarray()
        np.testing.assert_allclose(run.weights("link", "frozen").toarray(), earned, rtol=1e-14)


def test_a_rule_that_is_frozen_from_the_start_leaves_weights_beyond_its_bounds_alone(tmp_path):
    spec = network(tmp_path, signed=False)
    spec["protocol"] = {"frozen": {"duration": "5 ms", "plasticity": False}, "on": {"duration": "0.1 ms"}}
    run = simulate(tmp_path, spec)
    np.testing.assert_allclose(run.weights("link", "frozen").toarray()[0], 0.9 + 0.04 * np.arange(37))
    assert np.ptp(run.weights("link", "on").toarray()) == pytest.approx(HIGH - LOW, abs=0.05)
