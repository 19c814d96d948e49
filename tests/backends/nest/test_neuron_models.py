"""The bundled neurons against code that shares nothing with them but their published equations."""

import numpy as np
import pytest
from simulating import DT, both_engines, ms, simulate, steps, trace

EXCITATORY, INHIBITORY = np.arange(2, 200, 3.1).round(1), np.arange(5, 200, 17.3).round(1)


def one_cell(model, params=None, variables=("V_m",), **simulation):
    return {
        "simulation": simulation,
        "populations": {"cell": {"model": model, "size": 1, "params": params or {}}},
        "inputs": {
            "up": {"to": "cell", "spike_times": ms(EXCITATORY), "weight": "60 pF"},
            "down": {
                "to": "cell",
                "spike_times": ms(INHIBITORY),
                "weight": "90 pF",
                "receptor": "inhibitory",
            },
            "step": {"to": "cell", "current": "80 pA", "start": "50 ms", "duration": "70 ms"},
        },
        "protocol": {"only": {"duration": "200 ms"}},
        "record": {"spikes": "cell", "signals": {"cell": {"variables": list(variables)}}},
    }


def by_hand(adaptive, threshold_adds=True):
    v, threshold, adaptation = (-70.0, -52.0, 40.0) if adaptive else (-62.0, -52.0, 0.0)
    parts, taus = np.zeros(4), np.array([1, 6, 0.5, 2])  # rise and decay, excitatory and inhibitory
    potentials, spikes, last = [], [], -1000
    for step in range(1, 2001):
        current = (parts[1] - parts[0]) / 5 * (0 - v) + (parts[3] - parts[2]) / 1.5 * (-75 - v)
        current += 80 * (500 < step <= 1200) - adaptation
        leak = -70 - v + 2 * np.exp((v - threshold) / 2) if adaptive else -62 - v
        if adaptive:
            adaptation += DT * (4 * (v + 70) - adaptation) / 100
            threshold += DT * (-52 - threshold) / 30
        if step > last + 50:
            v += DT * (leak / 20 + current / 300)
        parts -= DT * parts / taus
        parts[:2] += 60 * np.isclose(EXCITATORY, step * DT).any()
        parts[2:] += 90 * np.isclose(INHIBITORY, step * DT).any()
        if v > (20 if adaptive else threshold):
            v, last = -60.0, step
            spikes.append(step)
            if adaptive:
                adaptation += 0.805
                threshold = (threshold if threshold_adds else -52) + 10
        potentials.append(v)
    return potentials, spikes


@both_engines
@pytest.mark.parametrize(
    ("model", "params"),
    [("lif_conductance", {}), ("adex_threshold", {}), ("adex_threshold", {"threshold_adds": False})],
)
def test_membrane_trace_and_spikes(tmp_path, engine, model, params):
    run = simulate(tmp_path, one_cell(model, params), engine=engine)
    potentials, spikes = by_hand(model == "adex_threshold", **params)
    assert run.provenance["engine"] == engine
    assert len(spikes) >= 4
    assert steps(run, "cell") == [spikes]
    np.testing.assert_allclose(trace(run, "cell")[:, 0], potentials, rtol=1e-8, atol=1e-8)


@both_engines
@pytest.mark.parametrize("model", ["lif_conductance", "adex_threshold"])
def test_conductances_are_differences_of_exponentials(tmp_path, engine, model):
    run = simulate(tmp_path, one_cell(model, variables=("g_exc", "g_inh"), method="mixed"), engine=engine)
    time = np.arange(1, 2001) * DT
    for name, arrivals, weight, rise, decay in (
        ("g_exc", EXCITATORY, 60, 1, 6),
        ("g_inh", INHIBITORY, 90, 0.5, 2),
    ):
        age = np.maximum(time[:, None] - arrivals, 0)
        expected = weight * (np.exp(-age / decay) - np.exp(-age / rise)).sum(axis=1) / (decay - rise)
        np.testing.assert_allclose(trace(run, "cell", name)[:, 0], expected, atol=1e-9)


def test_rk45_follows_the_closed_form_where_euler_does_not(tmp_path):
    spec = one_cell("lif_conductance", {"I_e": "100 pA"})
    del spec["inputs"]
    exact = -62 + 100 * 20 / 300 * (1 - np.exp(-np.arange(1, 2001) * DT / 20))
    errors = {}
    for method in ("euler", "rk45"):
        run = simulate(tmp_path, spec | {"simulation": {"method": method}})
        errors[method] = np.abs(trace(run, "cell")[:, 0] - exact).max()
    assert errors["rk45"] < 1e-7
    assert errors["euler"] > 1e-3


@both_engines
def test_the_initial_state_follows_each_neurons_parameters(tmp_path, engine):
    spec = one_cell("lif_conductance")
    spec["populations"]["cell"] |= {"size": 3, "params": {"E_L": "-70 mV - index * 1 mV"}}
    del spec["inputs"]
    assert (trace(simulate(tmp_path, spec, engine=engine), "cell") == [-70, -71, -72]).all()
