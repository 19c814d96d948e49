"""Equations, kernels and timers that are easy to get wrong, against closed forms and SciPy."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from simulating import DT, SHIPPED, both_engines, ms, simulate, source, steps, trace, write

import nestspec

LINEAR = """model linear:
    parameters:
        tau_m ms = 10 ms
        tau_s ms = 2 ms
        period ms = 1.7 ms
        g_L nS = 0 nS
        E mV = -3 mV
    state:
        V_m mV = 0 mV
        filtered real = 0
        charged mV = 0 mV
        shunted mV = 1 mV
        gated mV = 1 mV
        gate real = 1
    equations:
        kernel K = (e / tau_s) * t * exp(-t / tau_s)
        V_m' = -V_m / tau_m + 1 pA * convolve(K, spikes) / 250 pF
        filtered' = (sin(2 * pi * t / period) - filtered) / tau_m
        charged' = (g_L * (E - charged) + 20 pA) / 100 pF
        shunted' = -shunted * I_stim / (100 pA * 1 ms)
        gated' = gate * (shunted - gated) / tau_m
    input:
        spikes <- spike
        I_stim pA <- continuous
    output:
        spike
    update:
        gate = t > 0.7 ms ? 0 : 1
        integrate_odes()
    onCondition(V_m > 15 mV):
        V_m = 0 mV
        emit_spike()
"""
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # of missing input, and of Euler's method
ACCURATE = pytest.mark.parametrize(("engine", "method"), [("vector", "mixed"), ("standard", "rk45")])


def run_model(folder, text, engine, method, size, params, variables, duration="11 ms", **more):
    (folder / "own.nestml").write_text(text)
    spec = {
        "simulation": {"engine": engine, "method": method},
        "models": {"own": "own.nestml"},
        "populations": {"cells": {"model": "own", "size": size, "params": params}},
        "protocol": {"run": {"duration": duration}},
        "record": {"spikes": "cells", "signals": {"cells": {"variables": variables}}},
    }
    return simulate(folder, spec | more)


def one_spike(weight="100 pA"):
    return {"spike": {"to": "cells", "spike_times": ["1 ms"], "weight": weight}}


def alpha_response(tau):
    """In mV, 10 ms after a spike of 100 pA."""
    matrix = np.array([[-0.1, 1 / 250, 0], [0, -1 / tau, 1], [0, 0, -1 / tau]])
    return expm(10 * matrix)[0, 2] * 100 * np.e / tau


@ACCURATE
def test_close_time_constants_give_the_matrix_exponential(tmp_path, engine, method):
    taus = [10.1, 10.01, 10.001, 9.999, 10, 10 + 2e-15, 10 - 1e-9]
    params = {"tau_s": [f"{tau!r} ms" for tau in taus]}
    run = run_model(tmp_path, LINEAR, engine, method, len(taus), params, ["V_m"], inputs=one_spike())
    for tau, found in zip(taus, trace(run, "cells")[-1], strict=True):
        assert found == pytest.approx(alpha_response(tau), rel=1e-11)
    assert trace(run, "cells")[-1, 4] == pytest.approx(2, rel=1e-11)
    assert not any(steps(run, "cells"))


def test_no_drawn_time_constant_makes_a_neuron_fire(tmp_path):
    params = {"tau_s": {"normal": {"mean": "10 ms", "sd": "1 ms"}}}
    run = run_model(tmp_path, LINEAR, "vector", "mixed", 10_000, params, ["V_m"], inputs=one_spike())
    assert not len(run.spikes("cells").times)
    possible = [alpha_response(tau) for tau in np.linspace(5, 15, 1001)]
    assert min(possible) < trace(run, "cells")[-1].min() < trace(run, "cells").max() < max(possible) + 1e-6


@ACCURATE
def test_coefficients_may_be_zero_or_change_from_step_to_step(tmp_path, engine, method):
    inputs = {"shunt": {"to": "cells", "current": "50 pA", "start": "0.3 ms"}}
    params = {"g_L": ["0 nS", "1e-12 nS", "10 nS"]}
    run = run_model(
        tmp_path, LINEAR, engine, method, 3, params, ["charged", "shunted", "gated"], inputs=inputs
    )
    assert trace(run, "cells", "charged")[-1] == pytest.approx([2.2, 2.2, np.expm1(-1.1)], rel=1e-11)
    assert trace(run, "cells", "shunted")[-1] == pytest.approx(np.exp(-0.5 * 10.7), rel=1e-11)
    gated = expm(0.4 * np.array([[-0.1, 0.1], [0, -0.5]]))[0].sum()  # from 0.3 ms, until 0.7 ms and no longer
    assert trace(run, "cells", "gated")[-1] == pytest.approx(gated, rel=1e-11)


@both_engines
def test_rk45_follows_a_linear_equation_that_reads_the_time(tmp_path, engine):
    run = run_model(tmp_path, LINEAR, engine, "rk45", 1, {}, ["filtered"])
    t, omega = np.arange(1, 111) * DT, 2 * np.pi / 1.7
    wave = np.sin(omega * t) + 10 * omega * (np.exp(-t / 10) - np.cos(omega * t))
    assert trace(run, "cells", "filtered")[:, 0] == pytest.approx(wave / (1 + 100 * omega**2), abs=1e-6)


COUNTING = """model counting:
    parameters:
        span ms = 2 ms
        calls integer = 2
    state:
        V_m mV = 0 mV
        w pA = 0 pA
        down ms = span
        up ms = 0 ms
        share real = 1
        stopping ms = span
        by_hand ms = span
        t_last ms = 0 ms
        laps real = 0
        at_end real = 0
    internals:
        h ms = resolution()
    equations:
        kernel K = exp(-t / 5 ms)
        recordable inline I_syn pA = convolve(K, spikes) * 1 pA
        V_m' = -V_m / 10 ms + (I_syn - w) / 250 pF
        w' = -w / 100 ms
        down' = -1
        up' = 1
        share' = -1 / span
        stopping' = stopping > 0 ms ? -1 : 0
    input:
        spikes <- spike
    output:
        spike
    update:
        if calls > 0:
            integrate_odes(V_m)
            integrate_odes(w, down, up, share, stopping)
        by_hand = by_hand - h
        if t - t_last >= span:
            t_last = t
            laps += 1
        at_end = t == span ? 1 : 0
    onCondition(V_m > 1000 mV):
        emit_spike()
"""


@both_engines
def test_a_convolution_advances_once_a_step_whatever_is_called(tmp_path, engine):
    run = run_model(
        tmp_path, COUNTING, engine, "euler", 2, {"calls": [2, 0]}, ["I_syn"], "6 ms", inputs=one_spike()
    )
    assert trace(run, "cells", "I_syn")[-1] == pytest.approx(100 * 0.98**50, rel=1e-12)  # 36.4 pA


@pytest.mark.parametrize(
    ("engine", "method"), [("vector", "euler"), ("vector", "mixed"), ("standard", "euler")]
)
def test_timers_end_in_the_step_that_decimal_numbers_give(tmp_path, engine, method):
    spans = np.arange(1, 101)
    names = ["down", "up", "share", "stopping", "by_hand", "laps", "at_end"]
    run = run_model(tmp_path, COUNTING, engine, method, 100, {"span": ms(spans / 10)}, names, "100 ms")
    down, up, share, stopping, by_hand, laps, at_end = (trace(run, "cells", name) for name in names)
    for ended in (down <= 0, down == 0, up >= spans / 10, share <= 0, stopping <= 0, by_hand <= 0, at_end):
        assert (np.argmax(ended, axis=0) + 1).tolist() == spans.tolist()
    assert not stopping[-1].any()
    assert np.array_equal(laps, np.arange(1, 1001)[:, None] // spans)


@pytest.mark.parametrize("method", ["euler", "mixed"])
def test_the_neuron_that_nestml_ships_is_refractory_for_as_long_as_nests(tmp_path, method):
    text = """model held:
    parameters:
        refr_T ms = 2 ms
    state:
        V_m mV = 0 mV
        refr_t ms = 0 ms
    equations:
        V_m' = 1000 mV / (1 ms)
        refr_t' = -1
    input:
        spikes <- spike
    output:
        spike
    update:
        if refr_t > 0 ms:
            integrate_odes(refr_t)
        else:
            integrate_odes(V_m)
    onCondition(V_m > 15 mV):
        V_m = 0 mV
        refr_t = refr_T
        emit_spike()
"""
    run = run_model(tmp_path, text, "vector", method, 4, {"refr_T": ms([0.5, 1, 2, 5])}, ["V_m"])
    assert [set(np.diff(train) - 1) for train in steps(run, "cells")] == [{5}, {10}, {20}, {50}]


AWKWARD = """model awkward:
    parameters:
        mode integer = 1
        E mV = 20 mV
        on boolean = true
    state:
        V_m mV = 0 mV
        chosen real = 0
        swing real = 0
        swing' 1/ms = 0 / 1 ms
    function soft(x real) real:
        return x / (1 + x * x)
    equations:
        kernel K = (e / 2 ms) * t * exp(-t / 2 ms)
        recordable inline drive mV = 10 mV * sin(2 * pi * t / 5 ms)
        V_m' = (drive - 3 mV * soft(V_m / 1 mV) + convolve(K, spikes) * (E - V_m)) / 10 ms
        swing'' = (1 - swing) / (1 ms * 1 ms)
        chosen' = ((mode == 1 ? 1 : 0) + ((mode != 2 and on) ? 2 : 0) + ((not on or mode >= 2) ? 4 : 0))/1 ms
    input:
        spikes <- spike
    output:
        spike
    update:
        integrate_odes()
    onCondition(V_m > 1000 mV):
        emit_spike()
"""


@both_engines
@pytest.mark.parametrize("method", ["mixed", "rk45"])
def test_equations_may_hold_pi_the_time_functions_and_logic(tmp_path, engine, method):
    def slope(t, V, lag=0):
        since = max(t - lag - 1, 0)
        g = np.e / 2 * since * np.exp(-since / 2)
        return (10 * np.sin(2 * np.pi * t / 5) - 3 * V / (1 + V * V) + g * (20 - V)) / 10

    params = {"mode": [1, 2, 0], "on": [True, True, False]}
    run = run_model(
        tmp_path, AWKWARD, engine, method, 3, params, ["V_m", "chosen", "swing", "drive"], inputs=one_spike(1)
    )
    times = np.arange(1, 111) * DT
    if method == "rk45":
        expected = solve_ivp(slope, (0, 11.01), [0], t_eval=times, rtol=1e-11, atol=1e-11).y[0]
    else:  # in a step, `t` is the time of its end
        expected = [0]
        for t in times:
            expected.append(expected[-1] + DT * slope(t, expected[-1], DT))
        del expected[0]
    assert trace(run, "cells")[:, 0] == pytest.approx(expected, abs=1e-5 if method == "rk45" else 1e-11)
    assert trace(run, "cells", "chosen")[-1] == pytest.approx([33, 44, 44])
    assert trace(run, "cells", "drive")[:, 0] == pytest.approx(10 * np.sin(2 * np.pi * times / 5), abs=1e-12)
    assert trace(run, "cells", "swing")[:, 0] == pytest.approx(1 - np.cos(times), abs=1e-12)


def test_any_handler_may_call_the_adaptive_solver(tmp_path):
    text = """model late:
    state:
        x real = 1
        y real = 1
    equations:
        x' = -x * x / 1 ms
        y' = -y * y / 1 ms
    input:
        spikes <- spike
    output:
        spike
    onReceive(spikes):
        integrate_odes(y)
    onCondition(x > 0.3):
        integrate_odes(x)
    onCondition(x > 2):
        emit_spike()
"""
    run = run_model(tmp_path, text, "vector", "rk45", 1, {}, ["x", "y"], inputs=one_spike(1))
    assert [trace(run, "cells", name)[-1, 0] for name in "xy"] == pytest.approx([1 / 3.4, 1 / 1.1], abs=1e-6)


def test_a_hodgkin_huxley_model_that_nestml_ships_follows_scipy(tmp_path):
    """That of Wang & Buzsáki (1996), whose rate forward Euler gets wrong by a quarter."""

    def slopes(_, state, current):
        V, h, n = state
        alpha_m, beta_m = 0.1 * (V + 35) / -np.expm1(-0.1 * (V + 35)), 4 * np.exp(-(V + 60) / 18)
        alpha_h, beta_h = 0.35 * np.exp(-(V + 58) / 20), 5 / (np.exp(-0.1 * (V + 28)) + 1)
        alpha_n, beta_n = 0.05 * (V + 34) / -np.expm1(-0.1 * (V + 34)), 0.625 * np.exp(-(V + 44) / 80)
        m = alpha_m / (alpha_m + beta_m)
        channels = 3500 * m**3 * h * (55 - V) + 900 * n**4 * (-90 - V) + 10 * (-65 - V)
        return (channels + current) / 100, alpha_h * (1 - h) - beta_h * h, alpha_n * (1 - n) - beta_n * n

    currents = [0, 30, 100, 400]
    spec = {
        "simulation": {"method": "rk45", "engine": "vector"},
        "models": {"own": str(SHIPPED / "neurons/wb_cond_exp_neuron.nestml")},
        "populations": {
            "cells": {
                "model": "own",
                "size": 4,
                "params": {"I_e": [f"{current} pA" for current in currents]},
                "init": {"V_m": "-65 mV", "Inact_h": 0.8, "Act_n": 0.1},
            }
        },
        "protocol": {"run": {"duration": "100 ms"}},
        "record": {"signals": {"cells": {"variables": ["V_m"]}}},
    }
    times = np.arange(1, 1001) * DT
    for current, found in zip(currents, trace(simulate(tmp_path, spec), "cells").T, strict=True):
        solution = solve_ivp(
            slopes, (0, 101), [-65, 0.8, 0.1], "DOP853", times, args=(current,), rtol=1e-10, atol=1e-10
        )
        assert found == pytest.approx(solution.y[0], abs=0.5)  # an upstroke takes 1 µs for as much
        assert (found.max() > 0) == (current > 0)


def test_a_synapse_may_have_coupled_traces_with_equal_time_constants(tmp_path):
    (tmp_path / "coupled.nestml").write_text("""model coupled:
    parameters:
        tau_x ms = 10 ms
        tau_y ms = 10 ms
    state:
        w real = 1
        x real = 0
        y real = 0
    equations:
        x' = (0.5 - x) / tau_x
        y' = (x - y) / tau_y
    input:
        pre_spikes <- spike
    output:
        spike
    update:
        integrate_odes()
    onReceive(pre_spikes):
        x += 1
        emit_spike(w * y)
""")
    parrots, inputs = source([1, 8])
    link = {"from": "source", "to": "cell", "connect": "all", "weight": "1 mV", "dynamics": {"model": "own"}}
    cell = {"model": "iaf_psc_delta", "size": 1, "params": {"tau_m": "1e15 ms"}}
    spec = {
        "models": {"own": "coupled.nestml"},
        "populations": {"source": parrots, "cell": cell},
        "projections": {"link": link},
        "inputs": inputs,
        "protocol": {"run": {"duration": "10 ms"}},
        "record": {"signals": {"cell": {"variables": ["V_m"]}}},
    }

    def rest(t):
        return 0.5 * (1 - (1 + t / 10) * np.exp(-t / 10))

    delivered = rest(1) + rest(8) + 0.7 * np.exp(-0.7)
    assert trace(simulate(tmp_path, spec), "cell")[-1, 0] + 70 == pytest.approx(delivered, rel=1e-10)


DELAYED = """model delayed:
    parameters:
        lag ms = 1 ms
    state:
        x real = 1
        y real = 0
    equations:
        x' = -x / 5 ms
        y' = (x(t - lag) - y) / 2 ms
    input:
        spikes <- spike
    output:
        spike
    update:
        integrate_odes()
    onCondition(y > 1000):
        emit_spike()
"""


def test_a_delayed_variable_is_held_through_the_step(tmp_path):
    y = trace(run_model(tmp_path, DELAYED, "auto", "mixed", 1, {}, ["y"]), "cells", "y")[:, 0]
    seen = (y[1:] - y[:-1] * np.exp(-DT / 2)) / -np.expm1(-DT / 2)
    assert seen[20:] == pytest.approx(np.exp(-(np.arange(21, 110) * DT - 1) / 5), rel=1e-9)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("x(t - lag) - y", "x(t - lag) - x", ":9.*delayed value for both"),
        ("x real = 1", "x real = random_uniform(0, 1)", ":5.*distribution under `init`"),
    ],
)
def test_check_refuses_what_would_not_run_as_written(tmp_path, old, new, message):
    (tmp_path / "own.nestml").write_text(DELAYED.replace(old, new))
    spec = {"models": {"own": "own.nestml"}, "populations": {"cells": {"model": "own", "size": 1}}}
    with pytest.raises(nestspec.SpecError, match=f"own.nestml{message}"):
        nestspec.check(write(tmp_path, spec))
