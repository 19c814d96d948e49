"""The synapse models against closed forms, and against step-by-step NumPy code."""

import numpy as np
import pytest
from simulating import DT, both_engines, ms, simulate, source, steps, trace

PRE = np.array([3, 11.5, 30, 30.1, 52.3, 90, 121, 160.4])
KICKS = [10, 28, 55, 119.9, 150]


def pair(pre=PRE, kicks=KICKS, *, model="lif_conductance", duration=200, weight="0.5 pF", delay=1.0, **rule):
    """One synapse from a parrot onto a cell that each kick makes fire once."""
    parrots, inputs = source(pre)
    nestml = model in ("lif_conductance", "adex_threshold")
    params = {"t_ref": "15 ms"} | ({"tau_decay_exc": "1.5 ms"} if nestml else {})
    if kicks:
        inputs["kick"] = {"to": "cell", "spike_times": ms(kicks), "weight": "600 pF" if nestml else "30 mV"}
    return {
        "populations": {"source": parrots, "cell": {"model": model, "size": 1, "params": params}},
        "projections": {
            "link": {
                "from": "source",
                "to": "cell",
                "connect": "all",
                "weight": weight,
                "delay": f"{delay} ms",
                **rule,
            }
        },
        "inputs": inputs,
        "protocol": {"only": {"duration": f"{duration} ms"}},
        "record": {
            "spikes": ["source", "cell"],
            "signals": {"cell": {"variables": ["V_m"]}},
            "weights": ["link"],
        },
    }


def weight(run, **which):
    return run.connections("link", **which).weight.item()


def symmetric(**params):
    return {"model": "symmetric_stdp", "params": {"potentiation": "0.1 pF", "depression": "0 pF/s"} | params}


@both_engines
@pytest.mark.parametrize("pre", [10, 19, 21.5, 23, 40])
def test_symmetric_window(tmp_path, engine, pre):
    run = simulate(tmp_path, pair([pre], [20], duration=60, plasticity=symmetric()), engine=engine)
    ((post,),) = steps(run, "cell")
    assert weight(run) == pytest.approx(0.5 + 0.1 * np.exp(-abs(post * DT + 1 - pre) / 5), rel=1e-12)


@both_engines
@pytest.mark.parametrize(
    ("params", "expected"),
    [
        ({"depression": "1 pF/s", "potentiation": "0 pF"}, 0.3),
        ({"depression": "10 pF/s", "potentiation": "0 pF", "w_min": "0.05 pF"}, 0.05),
        ({"potentiation": "5 pF", "w_max": "0.8 pF"}, 0.8),
        ({"depression": "-10 pF/s", "potentiation": "0 pF"}, 1),
    ],
)
def test_symmetric_depression_and_bounds(tmp_path, engine, params, expected):
    run = simulate(tmp_path, pair(plasticity=symmetric(**params)), engine=engine)
    assert weight(run) == pytest.approx(expected, rel=1e-12)


@both_engines
def test_symmetric_rule_step_by_step(tmp_path, engine):
    run = simulate(
        tmp_path, pair(plasticity=symmetric(depression="8 pF/s", tau="20 ms", w_max="0.6 pF")), engine=engine
    )
    (pre,), (post,) = steps(run, "source"), steps(run, "cell")
    w, x, y, floored = 0.5, 0, 0, False
    for step in range(1, 2001):
        w, x, y = max(w - 0.008 * DT, 0), x * np.exp(-DT / 20), y * np.exp(-DT / 20)
        floored |= w == 0 and step < 1500
        if step - 10 in post:
            w, y = min(w + 0.1 * x, 0.6), 1
        if step in pre:
            w, x = min(w + 0.1 * y, 0.6), 1
        if step == 1650:
            late = w
    assert floored and late > 0 and len(post) == len(KICKS)
    shorter = pair(duration=165, plasticity=symmetric(depression="8 pF/s", tau="20 ms", w_max="0.6 pF"))
    assert weight(simulate(tmp_path, shorter, engine=engine)) == pytest.approx(late, rel=1e-9)
    assert weight(run) == pytest.approx(w, abs=1e-12)


@both_engines
def test_inhibitory_rule_step_by_step(tmp_path, engine):
    rule = {"model": "inhibitory_stdp", "params": {"learning_rate": "0.5 pF", "target_rate": "5 Hz"}}
    run = simulate(tmp_path, pair(weight="3 pF", receptor="inhibitory", plasticity=rule), engine=engine)
    (pre,), (post,) = steps(run, "source"), steps(run, "cell")
    w, x, y = 3, 0, 0
    for step in range(1, 2001):
        x, y = x * np.exp(-DT / 20), y * np.exp(-DT / 20)
        if step - 10 in post:
            w, y = w + 0.5 * x, y + 1
        if step in pre:
            w, x = w + 0.5 * (y - 2 * 0.005 * 20), x + 1
    assert weight(run) == pytest.approx(w, rel=1e-10)


@pytest.mark.parametrize("weight_dependent", [False, True])
def test_voltage_rule_step_by_step(tmp_path, weight_dependent):
    rule = {"model": "voltage_stdp", "params": {"weight_dependent": weight_dependent, "w_max": "8 pF"}}
    run = simulate(
        tmp_path, pair(PRE, [12, 31, 91, 161], model="adex_threshold", weight="3 pF", plasticity=rule)
    )
    (pre,), seen = steps(run, "source"), np.r_[np.full(11, -70), trace(run, "cell")[:, 0]]
    w, x, u, v, gained = 3, 0, -60, -60, 0
    for step in range(1, 2001):
        potential = seen[step]  # that of ten steps before
        x *= np.exp(-DT / 3.5)
        u, v = (potential + (mean - potential) * np.exp(-DT / tau) for mean, tau in ((u, 10), (v, 7)))
        gain = DT * 0.0008 * x * max(potential + 49, 0) * max(v + 70, 0) * (1 - weight_dependent * w / 8)
        w, gained = w + gain, gained + gain
        if step in pre:
            w, x = w - 0.00014 * max(u + 70, 0), x + 1
    assert gained > 0.01
    assert weight(run) == pytest.approx(w, rel=1e-10)


def jumps(run):
    """What each presynaptic spike added to the potential of a cell that hardly leaks."""
    return np.diff(trace(run, "cell")[:, 0], prepend=-70)[np.array(steps(run, "source")[0]) + 9]


def integrator(**rule):
    spec = pair(kicks=None, model="iaf_psc_delta", weight="1 mV", **rule)
    spec["populations"]["cell"]["params"] = {"tau_m": "1e15 ms"}
    return spec


def depressed(use, tau):
    resources = [1]
    for interval in np.diff(PRE):
        resources.append(1 - (1 - resources[-1] * (1 - use)) * np.exp(-interval / tau))
    return np.array(resources)


@pytest.mark.parametrize(("receptor", "sign"), [("excitatory", 1), ("inhibitory", -1)])
def test_depression_onto_a_built_in_neuron(tmp_path, receptor, sign):
    dynamics = {"model": "short_term_depression", "params": {"use": 0.3, "tau": "40 ms"}}
    run = simulate(tmp_path, integrator(dynamics=dynamics, receptor=receptor))
    np.testing.assert_allclose(jumps(run), sign * depressed(0.3, 40), rtol=1e-9)
    assert weight(run) == 1


@both_engines
def test_depression_is_never_frozen_and_a_reset_clears_it(tmp_path, engine):
    spec = pair(
        kicks=None, dynamics={"model": "short_term_depression", "params": {"use": 0.3, "tau": "40 ms"}}
    )
    spec["protocol"] = {"only": {"duration": "165 ms", "repeat": 2, "reset": True, "plasticity": False}}
    spec["record"]["signals"] = {"cell": {"variables": ["rise_exc"]}}
    run = simulate(tmp_path, spec, engine=engine)
    arrivals = np.round(PRE / DT).astype(int) + 9
    for trial in (0, 1):
        rise = trace(run, "cell", "rise_exc", trial)[:, 0]
        np.testing.assert_allclose(
            rise[arrivals] - 0.9 * rise[arrivals - 1], 0.5 * depressed(0.3, 40), rtol=1e-9
        )


def test_tsodyks2_synapse_starts_from_its_own_use_in_every_trial(tmp_path):
    spec = integrator(dynamics={"model": "tsodyks2_synapse", "params": {"U": 0.3, "tau_rec": "40 ms"}})
    spec["protocol"]["only"] |= {"repeat": 2, "reset": True}
    run = simulate(tmp_path, spec)
    changes = np.diff(trace(run, "cell")[:, 0], prepend=-70)[np.round(PRE / DT).astype(int) + 9]
    np.testing.assert_allclose(changes, 0.3 * depressed(0.3, 40), rtol=1e-9)
    np.testing.assert_array_equal(trace(run, "cell", trial=0), trace(run, "cell", trial=1))


@pytest.mark.parametrize("receptor", ["excitatory", "inhibitory"])
def test_stdp_synapse_is_up_to_date_and_freezes(tmp_path, receptor):
    params = {"lambda": 0.01, "Wmax": "2 mV", "mu_plus": 0, "mu_minus": 0, "tau_minus": "30 ms"}
    rule = {"model": "stdp_synapse", "params": params}
    spec = pair([10, 50], [20, 60], model="iaf_psc_delta", weight="1 mV", receptor=receptor, plasticity=rule)
    spec["protocol"] = {
        "learn": {"duration": "100 ms"},
        "frozen": {"duration": "100 ms", "plasticity": False},
    }
    run = simulate(tmp_path, spec)
    change = np.exp(-11 / 20) - np.exp(-29 / 30) + np.exp(-11 / 20) + np.exp(-51 / 20)
    assert weight(run, phase="learn") == pytest.approx(1 + 0.02 * change, rel=1e-12)
    assert weight(run, phase="frozen") == weight(run, phase="learn")


@both_engines
def test_potentiation_is_saved_and_survives_freezing(tmp_path, engine):
    spec = pair([10], [12], plasticity=symmetric(depression="0.1 pF/s"))
    spec["protocol"] = {
        "learn": {"duration": "50 ms"},
        "frozen": {"duration": "50 ms", "plasticity": False},
        "thawed": {"duration": "5 ms", "reset": True},
    }
    run = simulate(tmp_path, spec, engine=engine)
    earned = 0.5 - 0.005 + 0.1 * np.exp(-(steps(run, "cell")[0][0] * DT + 1 - 10) / 5)
    assert weight(run, phase="learn") == pytest.approx(earned, rel=1e-12)
    assert weight(run, phase="frozen") == weight(run, phase="learn")
    assert weight(run, phase="thawed") == pytest.approx(earned - 0.0005, rel=1e-12)


@both_engines
def test_a_spike_in_the_last_step_counts_before_freezing(tmp_path, engine):
    spec = pair([20], [12], duration=20, plasticity=symmetric())
    spec["protocol"]["frozen"] = {"duration": "5 ms", "plasticity": False}
    run = simulate(tmp_path, spec, engine=engine)
    earned = 0.5 + 0.1 * np.exp(-(20 - steps(run, "cell")[0][0] * DT - 1) / 5)
    assert [weight(run, phase=phase) for phase in ("only", "frozen")] == pytest.approx(
        [earned] * 2, rel=1e-12
    )


@both_engines
def test_two_projections_with_one_rule_stay_independent(tmp_path, engine):
    spec = pair([30], [20], duration=60, plasticity=symmetric(tau="tau"))
    spec["parameters"] = {"tau": "1 ms"}
    spec["protocol"]["only"]["with"] = {"tau": "5 ms"}
    spec["projections"]["other"] = spec["projections"]["link"] | {"plasticity": symmetric(tau="50 ms")}
    spec["record"]["weights"].append("other")
    run = simulate(tmp_path, spec, engine=engine)
    lag = 30 - steps(run, "cell")[0][0] * DT - 1
    for name, tau in (("link", 5), ("other", 50)):
        assert run.connections(name).weight.item() == pytest.approx(0.5 + 0.1 * np.exp(-lag / tau), rel=1e-12)


@both_engines
def test_bounds_hold_from_the_moment_at_which_the_rule_is_on(tmp_path, engine):
    rule = symmetric(depression="100 pF/s", w_max="5 pF")
    spec = pair([1], None, duration=10, weight="10 pF", plasticity=rule)
    spec["protocol"] = {"frozen": {"duration": "7 ms", "plasticity": False}} | spec["protocol"]
    run = simulate(tmp_path, spec, engine=engine)
    assert weight(run, phase="frozen") == 10
    assert weight(run) == pytest.approx(4 if engine == "vector" else 4.1)  # standard: from the spike at 1 ms


@pytest.mark.parametrize("model", ["symmetric_stdp", "inhibitory_stdp", "voltage_stdp", "antisymmetric_stdp"])
def test_competition_stops_at_each_bundled_rules_lower_bound(tmp_path, model):
    competition = {"every": "1 ms", "limit": "0 pF", "gain": 1}
    rule = {"model": model, "params": {"w_min": "0.2 pF", "w_max": "1 pF"}, "competition": competition}
    assert weight(simulate(tmp_path, pair([0.5], None, duration=1, plasticity=rule))) == 0.2
