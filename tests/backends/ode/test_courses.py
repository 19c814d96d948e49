"""Inputs of rate units that follow a formula of time or a file, against the exact solution."""

import numpy as np
import pytest
from backends.ode.support import problem, run, samples

import nestspec

SPEC = """
simulation: {dt: 0.1 ms, method: rk4}
models:
  unit:
    equations: [dx/dt = (drive - x) / 4 ms, drive = 2 * input]
    state: {x: 0 V}
    receptors: {input: mV}
    output: x
populations: {cells: {model: unit, size: 3}}
inputs:
  bias: {to: cells, value: 0.5 mV, start: 1 ms}
  wave: {to: ["cells[2]", "cells[0]"], value: 0.002 V * sin(t / 1 ms + index), start: 0.3 ms, duration: 6 ms}
patterns:
  data: {to: "cells[1:3]", value: {file: values.csv, every: 0.7 ms, scale: 1 mV}, repeat: 2, period: 3.1 ms}
protocol: {only: {duration: 8 ms, play: data, reset: true, repeat: 2}}
record: {signals: {cells: {variables: [x]}}}
"""
FRAMES = np.array([[1, -2], [0.25, 3], [7, 0]])


@pytest.fixture
def folder(tmp_path):
    np.savetxt(tmp_path / "values.csv", FRAMES, delimiter=",")
    return tmp_path


@pytest.mark.parametrize("method", ["euler", "rk4", "RK45"])
def test_each_value_holds_for_its_step(folder, method):
    inputs = np.zeros((80, 3))
    inputs[10:] += 0.5
    inputs[3:63, [0, 2]] += 2 * np.sin(np.arange(60)[:, None] * 0.1 + [0, 2])
    for start in (0, 31):
        inputs[start : start + 21, 1:] += np.repeat(FRAMES, 7, axis=0)
    share, expected = 0.025 if method == "euler" else -np.expm1(-0.025), [np.zeros(3)]
    for row in inputs:
        expected.append(expected[-1] + share * (2 * row - expected[-1]))
    found = samples(run(folder, SPEC, simulation__method=method), "cells.x")
    np.testing.assert_allclose(found, expected[1:] * 2, atol=1e-8)


def test_updates_in_discrete_time_follow_a_formula(tmp_path):
    text = """
    simulation: {dt: 1 ms}
    models: {unit: {equations: [next(x) = x + twice, twice = 2 * input], receptors: input, output: x}}
    populations: {cells: {model: unit, size: 2}}
    inputs: {ramp: {to: cells, value: t / 1 ms + index}}
    protocol: {only: {duration: 5000 ms}}
    record: {signals: {cells: {variables: [x]}}}
    """
    n = np.arange(1, 5001)[:, None]
    np.testing.assert_array_equal(samples(run(tmp_path, text), "cells.x"), n * (n - 1) + 2 * n * np.arange(2))


def test_a_value_that_is_not_finite_is_refused(folder):
    early = problem(folder, SPEC, inputs__wave__value="1 mV * log(t / 1 ms)")
    assert "at t = 0 ms, -inf mV is not a finite number" in early.message
    rare = {"inputs__wave__value": "1 mV / (t != 0.1 ms)", "inputs__wave__duration": "1 s"}
    with pytest.raises(nestspec.RunError, match=r"cells\[2\] at t = 0.1 ms, inf mV is not a finite"):
        run(folder, SPEC, protocol__only__duration="1 s", **rare)


def test_noise_belongs_to_the_model(folder):
    noise = {"noise": {"sd": "1 mV", "tau": "1 ms"}}
    assert 'give their model a "noise"' in problem(folder, SPEC, inputs__bias__value=noise).message


@pytest.mark.parametrize("method", ["euler", "rk4"])
def test_a_formula_acts_through_a_delay_as_its_steps_one_by_one_do(tmp_path, method):
    text = """
    models: {unit: {equations: [dx/dt = (y - x) / 2 ms, y = input + x / 2], receptors: input, output: y}}
    populations: {a: {model: unit, size: 1}, b: {model: unit, size: 1}}
    projections: {link: {from: a, to: b, connect: all, weight: 2, delay: 0.3 ms}}
    protocol: {only: {duration: 2 ms, play: ramp}}
    record: {signals: {b: {variables: [x]}}}
    """
    steps = {"sequence": [{"to": "a", "value": k, "duration": "0.1 ms"} for k in range(20)]}
    found, expected = (
        samples(run(tmp_path, text, simulation__method=method, patterns__ramp=ramp), "b.x")
        for ramp in ({"to": "a", "value": "t / 0.1 ms"}, steps)
    )
    assert expected[-1] > 1
    np.testing.assert_allclose(found, expected, rtol=1e-13)
