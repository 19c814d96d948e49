"""The integrators against closed forms."""

from pathlib import Path

import numpy as np
import pytest
from backends.ode.support import run, samples
from numba import njit
from scipy.linalg import expm

import nestspec
from nestspec.analysis.words import winners
from nestspec.backends.ode.functions import tanh
from nestspec.spec.protocol.simulation import ADAPTIVE_METHODS

PULSE = """
simulation: {method: RK45}
populations: {cell: {model: linear, size: 1, params: {tau: 10 ms}}}
inputs: {pulse: {to: cell, value: 1, start: 500 ms, duration: 1 ms}}
protocol: {observe: {duration: 1 s}}
record: {signals: {cell: {variables: x, every: 1 ms}}}
"""
LINEAR = """
simulation: {method: RK45, dt: 0.1 ms}
populations: {ring: {model: linear, size: 3, params: {tau: 2 ms}, init: {x: [1, 0, -0.5]}}}
projections:
  all: {from: ring, to: ring, connect: all, weight: 0.3 * pre.index - 0.5 * post.index + 0.2}
protocol: {observe: {duration: 4 ms}}
record: {signals: {ring: {variables: x, every: 0.4 ms}}}
"""


@pytest.mark.parametrize("method", ADAPTIVE_METHODS)
def test_no_solver_steps_over_a_pulse(tmp_path, method):
    x = samples(run(tmp_path, PULSE, simulation__method=method), "cell.x")[:, 0]
    assert not x[:500].any()
    assert x[500] == pytest.approx(0.09516, abs=1e-4)
    assert x[500:] == pytest.approx((1 - np.exp(-0.1)) * np.exp(-np.arange(500) / 10), abs=1e-8)


def linear_error(folder, **overrides):
    post, pre = np.indices((3, 3))
    system = ((0.3 * pre - 0.5 * post + 0.2) * (pre != post) - np.eye(3)) / 2
    (trace,) = run(folder, LINEAR, **overrides).traces("ring.x")
    return np.abs(trace.values - [expm(system * t) @ [1, 0, -0.5] for t in trace.times]).max()


@pytest.mark.parametrize("method", ADAPTIVE_METHODS)
def test_a_linear_system_follows_its_matrix_exponential(tmp_path, method):
    assert linear_error(tmp_path, simulation__method=method) < 2e-7


def test_tolerances_reach_the_solver(tmp_path):
    assert (
        linear_error(tmp_path, simulation__rtol=1e-12)
        < 1e-11
        < 1e-7
        < linear_error(tmp_path, simulation__rtol=1e-2)
    )


@pytest.mark.parametrize(("method", "order"), [("euler", 1), ("euler_maruyama", 1), ("rk4", 4)])
def test_order_of_convergence(tmp_path, method, order):
    errors = [
        linear_error(tmp_path, simulation__method=method, simulation__dt=f"{dt} ms")
        for dt in (0.1, 0.05, 0.025)
    ]
    assert -np.diff(np.log2(errors)) == pytest.approx([order, order], abs=0.08)


@pytest.mark.parametrize("method", ["rk4", "RK45"])
def test_time_reaches_every_stage_and_a_pulse_in_t_is_seen(tmp_path, method):
    text = """
    simulation: {time_unit: 2 ms, dt: 0.01}
    models: {clock: {equations: ["dx/dt = cos(t)", "dy/dt = abs(t - 9) < 0.052"], output: x}}
    populations: {cell: {model: clock, size: 1}}
    protocol: {observe: {duration: 10}}
    record: {signals: {cell: {variables: [x, y], every: 10}}}
    """
    found = run(tmp_path, text, simulation__method=method)
    assert found.duration == 20
    assert samples(found, "cell.x").item() == pytest.approx(np.sin(10), abs=1e-8)
    assert samples(found, "cell.y").item() == pytest.approx(0.104, abs=0.01)


NOISE = """
simulation: {dt: 0.05 ms}
models:
  noisy:
    equations:
      - dx/dt = -x / tau + sigma * xi
      - dg/dt = g * (growth + spread * zeta)
    params: {tau: 5 ms, sigma: 0.3 mV/ms**0.5, growth: 0.01 / ms, spread: 0.1 / sqrt(ms)}
    state: {x: 0 mV, g: 1}
    noise: [xi, zeta]
    output: x
populations: {cells: {model: noisy, size: 4000}}
protocol: {observe: {duration: 50 ms}}
record: {signals: {cells: {variables: [x, g], every: 5 ms}}}
"""


def test_noise_has_the_closed_forms_variance(tmp_path):
    found = run(tmp_path, NOISE)
    x, g = samples(found, "cells.x"), np.log(samples(found, "cells.g")[-1])
    # Ornstein–Uhlenbeck: σ²τ/2, and a correlation of 1/e after τ.
    assert x[4:].var() == pytest.approx(0.3**2 * 5 / 2, rel=0.03)
    assert np.corrcoef(x[4:-1].ravel(), x[5:].ravel())[0, 1] == pytest.approx(np.exp(-1), abs=0.02)
    # Geometric Brownian motion, read as Itô does; Stratonovich would give a mean of 0.5.
    assert g.mean() == pytest.approx((0.01 - 0.1**2 / 2) * 50, abs=0.04)
    assert g.var() == pytest.approx(0.1**2 * 50, rel=0.08)
    assert abs(np.corrcoef(g, x.sum(axis=0))[0, 1]) < 0.06


def test_noise_follows_the_seed_and_owes_nothing_to_other_populations(tmp_path):
    text = """
    populations: {a: {model: linear, size: 3, params: {sigma: 1}}}
    protocol: {observe: {duration: 2 ms, repeat: 2, reset: true}}
    record: {signals: {a: {variables: x}}}
    """
    alone = samples(run(tmp_path, text), "a.x")
    other = {"model": "linear", "size": 5, "params": {"sigma": 1}}
    assert np.array_equal(alone, samples(run(tmp_path, text, populations__b=other), "a.x"))
    assert not np.any(alone == samples(run(tmp_path, text, simulation__seed=2), "a.x"))
    assert not np.any(alone[:20] == alone[20:])


@pytest.mark.parametrize(("weak", "step"), [("(pre.index + 1) % 4", 1), ("(pre.index + 3) % 4", 3)])
def test_a_heteroclinic_cycle_has_its_order_and_its_slowing(tmp_path, weak, step):
    text = f"""
    simulation: {{time_unit: 1 ms, method: DOP853, atol: 1e-100}}
    populations: {{modes: {{model: glv, size: 4, init: {{x: [1, 1e-3, 1e-3, 1e-3]}}}}}}
    projections:
      rivalry:
        from: modes
        to: modes
        receptor: inhibition
        connect: all
        weight: [{{when: "post.index == {weak}", value: 0.5}}, {{value: 1.4}}]
    protocol: {{observe: {{duration: 600}}}}
    record: {{signals: {{modes: {{variables: x}}}}}}
    """
    order, onsets = winners(samples(run(tmp_path, text), "modes.x"))
    assert len(order) > 7
    assert order.tolist() == [k * step % 4 for k in range(len(order))]
    # A mode regains at 0.5 in one stay what it lost at 0.4 in two, so stays grow by r: 0.5 r² = 0.4 (r + 1).
    stays = np.diff(onsets)
    assert stays[-1] / stays[-2] == pytest.approx(0.4 + np.sqrt(0.96), rel=0.03)


def test_the_tutorials_weight_settles_at_one(tmp_path):
    found = nestspec.run("tutorial/rates", tmp_path / "run", figure=False)
    assert found.weights("link").toarray().item() == pytest.approx(1, abs=1e-6)
    first, second = found.neo().segments[0].analogsignals
    assert (first.name, first.annotations["source_population"], second.shape) == ("x", "first", (1000, 1))
    assert first.magnitude[109, 0] == pytest.approx(1 - np.exp(-1), abs=1e-7)
    assert float(first.times[109]) == pytest.approx(110)
    assert Path(found.directory / "spec.yaml").exists() and found.provenance["engine"] == "ode"


def test_the_vectorised_tanh_is_numpys():
    @njit
    def each(values):
        return np.array([tanh(value) for value in values])

    magnitudes = np.concatenate([np.geomspace(1e-300, 1e300, 2000), np.linspace(0, 25, 100_000), [np.inf]])
    values = np.concatenate([magnitudes, -magnitudes])
    assert np.all(np.abs(each(values) - np.tanh(values)) <= 4 * np.spacing(np.abs(np.tanh(values))))
    assert np.isnan(each(np.array([np.nan]))).all()
