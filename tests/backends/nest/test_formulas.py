"""Formulas of time and noise, read back from the potential of neurons that never fire."""

import numpy as np
import pytest
from scipy import stats
from simulating import DT, NOISY, Saved, both_engines, everything, simulate, write

import nestspec
from nestspec.spec.values.evaluation import FUNCTIONS

DECAY = np.exp(-DT / 10)
LISTENING = {"V_th": "1e12 mV", "E_L": "0 mV", "tau_m": "10 ms", "C_m": "10 pF"}  # 1 pA gives 1 mV


def listeners(inputs, size, duration, engine="vector", **phase):
    """A population for each input."""
    cells = {"model": "iaf_psc_delta", "size": size, "params": LISTENING, "init": {"V_m": "0 mV"}}
    return {
        "simulation": {"engine": engine},
        "populations": dict.fromkeys(inputs, cells),
        "inputs": {name: {"to": name} | input_ for name, input_ in inputs.items()},
        "protocol": {"only": {"duration": f"{duration} ms", "reset": True, **phase}},
        "record": {"signals": {name: {"variables": ["V_m"]} for name in inputs}},
    }


def jumps(run, name, trial=0):
    """(step, neuron)"""
    potential = list(run.traces(f"{name}.V_m"))[trial].values
    return potential - DECAY * np.pad(potential[:-1], ((1, 0), (0, 0)))


def currents(run, name, trial=0):
    return jumps(run, name, trial) / (1 - DECAY)


@both_engines
def test_time_counts_from_each_start_and_is_taken_at_the_start_of_a_step(tmp_path, engine):
    spec = listeners({"cells": {"current": "1 pA"}}, 300, 12, engine, play="ramp")
    formula = "0.05 nA * sin(2 * pi * 35 Hz * t + index / 7) + index * t * 1 pA/s + 2 pA"
    ramp = {"to": ["cells[290:300]", "cells[1:280]"], "current": formula, "start": "0.7 ms"}
    spec["patterns"] = {"ramp": ramp | {"duration": "3.3 ms", "repeat": 2, "period": "5.1 ms"}}
    t, index = np.arange(33)[:, None] * DT, np.r_[1:280, 290:300]
    expected = np.ones((120, 300))
    for start in (7, 58):
        expected[start : start + 33, index] += (
            50 * np.sin(0.07 * np.pi * t + index / 7) + index * t / 1000 + 2
        )
    np.testing.assert_allclose(currents(simulate(tmp_path, spec), "cells"), expected, atol=1e-10)


def of(name, factor, offset):
    function = getattr(np, {"asin": "arcsin", "acos": "arccos", "atan": "arctan"}.get(name, name))
    return f"{name}(X * {factor} + {offset})", lambda x: function(x * factor + offset)


OPERATORS = {
    **dict(of(name, 0.11, 0) for name in ("exp", "sinh", "cosh", "tanh", "asin", "acos", "atan")),
    **dict(of(name, 1000, 0) for name in ("sin", "cos")),
    **dict(of(name, 1, 9) for name in ("log", "log2", "log10", "sqrt")),
    "tan(X / 9)": lambda x: np.tan(x / 9),
    "floor(X) + 10 * ceil(X)": lambda x: np.floor(x) + 10 * np.ceil(x),
    "round(X)": lambda x: np.sign(x) * np.floor(abs(x) + 0.5),
    "abs(X) - sign(X - 0.01) + -X": lambda x: abs(x) - np.sign(x - 0.01) - x,
    "min(X, 1, 2 - X) + max(-X, 0.3, X / 2)": lambda x: (
        np.clip(x, None, np.minimum(1, 2 - x)) + np.clip(-x, np.maximum(0.3, x / 2), None)
    ),
    "clip(X, -1, 0.5)": lambda x: np.clip(x, -1, 0.5),
    "X % 0.3 + X % -0.7": lambda x: (np.rint(x * 20) % 6 + np.rint(x * 20) % -14) / 20,
    "X ** 2 + 1.5 ** X + 1 / (X + 9)": lambda x: x**2 + 1.5**x + 1 / (x + 9),
    "(X == 0.3) + 2 * (X != 0.7) + 4 * (X < 0.3) + 8 * (X <= 0.7)": lambda x: (
        (x == 0.3) + 2 * (x != 0.7) + 4 * (x < 0.3) + 8 * (x <= 0.7)
    ),
    "where(-1 < X < 1 < 3 - X and not X > 0.3 or X >= 1.4, X, 7)": lambda x: np.where(
        (x > -1) & (x <= 0.3) | (x >= 1.4), x, 7
    ),
}


@pytest.mark.parametrize("spread", [0, 0.25], ids=["shared", "own"])
def test_every_operator_and_function(tmp_path, spread):
    assert all(any(f"{name}(" in formula for formula in OPERATORS) for name in FUNCTIONS)
    argument = f"(t / 1 ms - 2 + {spread} * index)"
    inputs = {
        f"f{k}": {"current": f"({formula.replace('X', argument)}) * 1 pA"}
        for k, formula in enumerate(OPERATORS)
    }
    run = simulate(tmp_path, listeners(inputs, 3, 4))
    x = np.round(np.arange(40)[:, None] * DT - 2 + spread * np.arange(3), 9)  # as on paper
    for k, (formula, function) in enumerate(OPERATORS.items()):
        np.testing.assert_allclose(currents(run, f"f{k}"), function(x), atol=1e-10, err_msg=formula)


def test_cases_vectors_and_random_numbers_mix_with_time(tmp_path):
    cases = [
        {"when": "t < 0.3 ms and index > 0", "value": "1 pA / index"},
        {"when": "index == 1", "value": {"uniform": ["3 pA", "4 pA"]}},
        {"value": "levels * t * 1 pA/ms"},
    ]
    inputs = {"cases": {"current": cases}, "drawn": {"current": "random * 1 pA - random * t * 1 pA/ms"}}
    spec = listeners(inputs, 3, 1.1) | {"vectors": {"levels": {"size": 3, "value": [5, 6, 7]}}}
    run = simulate(tmp_path, spec)
    found, t = currents(run, "cases"), np.arange(11) * DT
    assert 3 < found[3, 1] < 4
    expected = [5 * t, np.where(t < 0.25, 1, found[3, 1]), np.where(t < 0.25, 0.5, 7 * t)]
    np.testing.assert_allclose(found.T, expected, atol=1e-11)
    drawn = currents(run, "drawn")
    assert len(set(drawn[0])) == 3
    np.testing.assert_allclose(drawn, np.outer(1 - t, drawn[0]), atol=1e-11)


def test_positions_trials_and_named_formulas_mix_with_time(tmp_path):
    spec = listeners({"cells": {"current": "(trial + 1) * wave"}}, 4, 2, repeat=2)
    spec["parameters"] = {"wave": "3 pA * cos(t / 1 ms - x / 0.05 mm)"}
    spec["populations"]["cells"]["positions"] = {"grid": [4], "extent": ["200 um"]}
    run = simulate(tmp_path, spec)
    wave = 3 * np.cos(np.arange(20)[:, None] * DT - np.array([-1.5, -0.5, 0.5, 1.5]))
    np.testing.assert_allclose([currents(run, "cells", k) for k in (0, 1)], [wave, 2 * wave], atol=1e-11)


def test_time_counts_from_each_onset_of_a_trigger(tmp_path):
    spec = listeners({"cells": {"current": "0 pA"}}, 1, 5, play="answer")
    spec["populations"]["cue"] = {"model": "spike_source", "size": 1}
    spec["inputs"]["cue"] = {"to": "cue", "spike_times": ["0.7 ms", "3.2 ms"]}
    trigger = {"of": "cue", "window": "0.1 ms", "above": "1 Hz"}
    ramp = {"to": "cells", "current": "1 pA + t * 10 pA/ms", "duration": "0.4 ms"}
    spec["patterns"] = {"answer": ramp | {"trigger": trigger}}
    expected = np.zeros(50)
    expected[7:11] = expected[32:36] = [1, 2, 3, 4]
    np.testing.assert_allclose(currents(simulate(tmp_path, spec), "cells")[:, 0], expected, atol=1e-11)


def test_a_parameter_named_t_wins(tmp_path):
    spec = listeners({"cells": {"current": "t * 1 pA/ms"}}, 1, 1) | {"parameters": {"t": "3 ms"}}
    np.testing.assert_allclose(currents(simulate(tmp_path, spec), "cells"), 3)


@both_engines
def test_poisson_counts_follow_their_rate(tmp_path, engine):
    rates = {"shared": "8 kHz * (1 + sin(t / 1 ms))", "own": "index * 1 kHz * (1 + sin(t / 1 ms + index))"}
    inputs = {name: {"poisson": rate, "weight": "1 mV"} for name, rate in rates.items()}
    run = simulate(tmp_path, listeners(inputs, 200, 50, engine))
    t, index = np.arange(500)[:, None] * DT, np.arange(200)
    means = {"shared": 0.8 * (1 + np.sin(t + 0 * index)), "own": 0.1 * index * (1 + np.sin(t + index))}
    for name, mean in means.items():
        counts = np.rint(jumps(run, name))
        # A count's place in its own distribution, spread over its step there, is uniform.
        within = np.random.default_rng(0).random(counts.shape) * stats.poisson.pmf(counts, mean)
        assert stats.kstest((stats.poisson.cdf(counts - 1, mean) + within).ravel(), "uniform").pvalue > 1e-3


@pytest.mark.parametrize("rate", [0.02, 7.3, 157, 1900])
def test_a_rate_gives_the_same_spikes_as_a_constant_as_a_formula_and_among_other_rates(tmp_path, rate):
    written = (f"{rate} kHz", f"{rate} kHz + 0 kHz/ms * t", f"{rate} kHz * (index > 0) + 0 kHz/ms * t")
    specs = (listeners({"cells": {"poisson": each, "weight": "1 mV"}}, 200, 100) for each in written)
    constant, shared, own = (np.rint(jumps(simulate(tmp_path, spec), "cells")) for spec in specs)
    assert constant.any()
    assert not own[:, 0].any()
    np.testing.assert_array_equal(shared, constant)
    np.testing.assert_array_equal(own[:, 1:], constant[:, 1:])


def noise(**keys):
    return {"current": {"noise": keys}}


@both_engines
def test_held_noise(tmp_path, engine):
    held = noise(mean="index * 1 pA", sd="0.2 nA + index * 1 pA", every="0.3 ms") | {"start": "0.2 ms"}
    run = simulate(tmp_path, listeners({"cells": held}, 500, 60.2, engine, repeat=2))
    first, second = (
        (currents(run, "cells", k)[2:] - np.arange(500)) / (200 + np.arange(500)) for k in (0, 1)
    )
    np.testing.assert_allclose(first, np.repeat(first[::3], 3, axis=0), atol=1e-9)
    z, error = first[::3], 4 / np.sqrt(first[::3].size)
    assert stats.kstest(z.ravel(), "norm").pvalue > 1e-3
    assert abs(z.mean()) < error
    assert abs(z.var() - 1) < error * np.sqrt(2)
    assert abs(np.mean(z**4) - 3) < error * np.sqrt(96)
    others = [np.roll(z, lag, axis) for lag in (1, 2, 3, 4) for axis in (0, 1)] + [second[::3]]
    assert all(abs(np.mean(z * other)) < error for other in others)
    assert all(abs(np.mean((z**2 - 1) * (other**2 - 1))) < 2 * error for other in others)


@pytest.mark.parametrize("tau", [0.07, 0.45, 30])
def test_ornstein_uhlenbeck_noise_is_stationary_from_its_first_step(tmp_path, tau):
    run = simulate(tmp_path, listeners({"cells": noise(mean="5 pA", sd="40 pA", tau=f"{tau} ms")}, 2000, 40))
    z, decay = (currents(run, "cells") - 5) / 40, np.exp(-DT / tau)
    assert np.abs(z.mean(axis=1)).max() < 5 / np.sqrt(2000)
    assert np.abs(z.var(axis=1) - 1).max() < 5 * np.sqrt(2 / 2000)
    for lag in (1, 5, 150):
        products = (z[lag:] * z[:-lag]).mean(axis=0)
        assert abs(products.mean() - decay**lag) < 4 * stats.sem(products)
    kicks = (z[1:] - decay * z[:-1]) / np.sqrt(1 - decay**2)  # independent only if the step is exact
    assert stats.kstest(kicks.ravel(), "norm").pvalue > 1e-3
    assert np.abs(kicks.var(axis=1) - 1).max() < 5 * np.sqrt(2 / 2000)
    assert abs(np.mean(kicks[1:] * kicks[:-1])) < 4 / np.sqrt(kicks.size)


@pytest.mark.parametrize(
    ("process", "independent"), [({"every": "0.1 ms"}, 10_000), ({"tau": "0.2 ms"}, 4600)]
)
@pytest.mark.parametrize("share", [0.3, 1])
def test_targets_have_a_share_of_the_variance_in_common(tmp_path, process, independent, share):
    spec = listeners(
        {"a": noise(sd="1 pA", correlation=share, **process), "b": {"current": "0 pA"}}, 10, 1000
    )
    spec["inputs"]["a"]["to"] = ["a", "b"]
    run = simulate(tmp_path, spec)
    covariance = np.cov(np.hstack([currents(run, "a"), currents(run, "b")]).T)
    expected = share + (1 - share) * np.eye(20)
    assert np.all(np.abs(covariance - expected) < 4.5 * np.sqrt((1 + expected**2) / independent))


def test_the_mean_and_sd_of_noise_may_follow_time(tmp_path):
    plain, moving = (
        currents(simulate(tmp_path, listeners({"cells": noise(every="0.5 ms", **keys)}, 5, 3)), "cells")
        for keys in ({"sd": "1 pA"}, {"sd": "t * 2 pA/ms", "mean": "cos(t / 1 ms) * 1 pA"})
    )
    t = np.arange(30)[:, None] * DT
    np.testing.assert_allclose(moving, np.cos(t) + 2 * t * plain, atol=1e-10)


@both_engines
def test_the_same_bits_on_any_threads(tmp_path, engine):
    spec = f"simulation: {{engine: {engine}}}{NOISY}"
    one, three = (everything(simulate(tmp_path, spec, threads=threads)) for threads in (1, 3))
    assert sum(map(len, one["spikes"][0])) > 100
    assert one == three


@both_engines
@pytest.mark.parametrize("stop", [5, 63, 222])
def test_a_resumed_run_goes_on_with_the_same_bits(tmp_path, engine, stop):
    file = write(tmp_path, f"simulation: {{engine: {engine}}}{NOISY}")
    network = nestspec.build(file)
    network.advance(stop)
    saved = Saved(network)
    network.advance(100)
    whole = [network.read(name, "V_m").tolist() for name in ("cells", "few")]
    network = nestspec.build(file, threads=3)
    network.load_state(saved)
    network.advance(100)
    assert [network.read(name, "V_m").tolist() for name in ("cells", "few")] == whole


@pytest.mark.parametrize(
    ("input_", "message"),
    [
        (
            {"poisson": "5 Hz * cos(t / 1 ms)"},
            r"cells\[0\] at t = 1.6 ms, -0.1459\d+ Hz is negative.*max\(0 Hz",
        ),
        ({"current": "1 pA * 1 ms / t"}, r"at t = 0 ms, inf pA is not a finite number"),
        ({"current": "1 pA * sin(t)"}, r"sin\(\) takes a plain number"),
        ({"current": "t * 1 pA"}, "expected a current"),
        ({"poisson": "1 Hz", "weight": "t * 1 mV/ms"}, 'unknown parameter "t"'),
        ({"poisson": {"noise": {"sd": "1 Hz", "tau": "1 ms"}}}, 'no noise for "poisson"'),
        ({"poisson": "index * t * 1 Hz/ms", "correlation": 0.5}, "the same for all targets"),
        (noise(sd="1 pA"), "needs one of every or tau"),
        (noise(tau="1 ms"), '"sd" is missing'),
        (noise(sd="1 pA", every="1 ms", tau="1 ms"), "exclude each other"),
        (noise(sd="1 mV", every="1 ms"), "expected a current"),
        (noise(sd="(1 - index) * 1 pA", every="1 ms"), r"cells\[2\], -1 pA must not be negative"),
        (noise(sd="1 pA - t * 1 pA/ms", every="1 ms"), r"at t = 1.1 ms, -0.1 pA must not be negative"),
        (noise(sd="1 pA", every="0.25 ms"), "0.25 ms"),
        (noise(sd="1 pA", tau="0 ms"), "must lie between"),
        (noise(sd="1 pA", tau="1 ms", correlation=1.2), "must lie from 0 to 1"),
    ],
)
def test_a_check_finds_mistakes(tmp_path, input_, message):
    weight = {"weight": "1 mV"} if "poisson" in input_ else {}
    with pytest.raises(nestspec.SpecError, match=rf"(?s)\.yaml:\d+.*{message}"):
        nestspec.check(write(tmp_path, listeners({"cells": weight | input_}, 3, 5)))


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("poisson", "-1 Hz", "-1 Hz is negative"),
        ("poisson", "6 MHz", "6e\\+06 Hz is too much"),
        ("current", "max(0 pA, sqrt(-t / 1 ms) * 1 pA)", "nan pA is not a finite number"),
        ("current", "exp(t / 1 us) * 1 pA", "inf pA is not a finite number"),
    ],
)
def test_a_run_stops_at_one_bad_value_among_many(tmp_path, key, value, message):
    formula = f"where(t == 1.3 ms and index == 401, {value}, 0 {'Hz' if key == 'poisson' else 'pA'})"
    input_ = {key: formula, "start": "1 ms"} | ({"weight": "1 mV"} if key == "poisson" else {})
    with pytest.raises(nestspec.RunError, match=rf"\.yaml:\d+.*cells\[401\] at t = 1.3 ms, {message}"):
        simulate(tmp_path, listeners({"cells": input_}, 1000, 3), threads=3)
