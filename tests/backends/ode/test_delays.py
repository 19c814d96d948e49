"""Delays between rate units, and the other ways in which synapses differ, against closed forms and NumPy."""

import math
import os
import signal

import numpy as np
import pytest
from backends.ode.support import load, problem, run, samples

import nestspec
from nestspec.backends.ode.network import OdeNetwork

LOOP = """
simulation: {time_unit: 1 ms, dt: 0.1}
models: {cell: {equations: [dx/dt = drive], receptors: [drive], output: x}}
populations: {a: {model: cell, size: 1, init: {x: 1}}}
projections: {p: {from: a, to: a, connect: all, autapses: true, weight: -1.3, delay: 0.8}}
protocol: {only: {duration: 5.6}}
record: {signals: {a: {variables: x, every: 0.4}}, weights: p}
"""


def exact(t, gain=-1.3, delay=0.8):
    """Of x' = gain x(t - delay), with x = 1 up to time zero."""
    return sum(gain**k * max(t - (k - 1) * delay, 0) ** k / math.factorial(k) for k in range(20))


@pytest.mark.parametrize(("method", "order"), [("euler", 1), ("rk4", 4)])
def test_a_method_keeps_its_order(tmp_path, method, order):
    expected = [exact(0.4 * k) for k in range(1, 15)]
    errors = [
        np.abs(
            samples(run(tmp_path, LOOP, simulation__method=method, simulation__dt=dt), "a.x")[:, 0] - expected
        ).max()
        for dt in (0.05, 0.025)
    ]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.15)


def test_the_default_is_rk4_and_adaptive_methods_are_refused(tmp_path):
    assert samples(run(tmp_path, LOOP), "a.x")[-1, 0] == pytest.approx(exact(5.6), abs=1e-5)
    assert 'use "method: rk4"' in problem(tmp_path, LOOP, simulation__method="RK45").message
    assert "not a multiple of dt" in problem(tmp_path, LOOP, projections__p__delay=0.25).message
    assert "expected a time" in problem(tmp_path, LOOP, projections__p__delay="1 mV").message
    assert "not enough" in problem(tmp_path, LOOP, models__cell__output="drive").message


def test_the_past_goes_on_through_trials_and_follows_reset_and_restore(tmp_path):
    protocol = {
        "only": {"duration": 1.2, "repeat": 2},
        "probe": {"duration": 1.2, "repeat": 2, "restore": True},
        "on": {"duration": 1.2},
        "anew": {"duration": 1.2, "reset": True, "set": {"a": {"x": 2}}},
    }
    found = run(tmp_path, LOOP, protocol=protocol)
    ends = [trace.values[-1, 0] for trace in found.traces("a.x")]
    expected = [exact(1.2), exact(2.4), *[exact(3.6)] * 3, 2 * exact(1.2)]
    assert ends == pytest.approx(expected, abs=1e-5)


def test_until_ends_after_a_whole_step(tmp_path):
    found = run(tmp_path, LOOP, protocol__only__until="a.x < 0", record__signals__a__every=0.1)
    assert samples(found, "a.x")[-2:, 0] == pytest.approx([exact(0.7), exact(0.8)], abs=1e-12)


def test_saved_synapses_keep_their_delays(tmp_path):
    first = run(tmp_path, LOOP)
    saved = {"from": "a", "to": "a", "connect": "saved", "weight": {"run": str(first.directory)}}
    again = run(
        tmp_path, LOOP.replace(", autapses: true", "").replace(", delay: 0.8", ""), projections__p=saved
    )
    assert np.array_equal(samples(again, "a.x"), samples(first, "a.x"))


NETWORK = """
simulation: {time_unit: 1 ms, dt: 0.1, method: euler}
models:
  cell: {equations: [dx/dt = -x + fast + slow * x], receptors: [fast, slow], output: tanh(x)}
  hebb: {equations: [dw/dt = rate * pre.x * post.x], params: {rate: 0}}
  tiring:
    equations: [dd/dt = (1 - d) / tau - d * pre.output]
    params: {tau: 1}
    state: {d: 1}
    output: w * d * pre.output
populations:
  a: {model: cell, size: 5, init: {x: cos(index)}}
  b: {model: cell, size: 2, init: {x: 0.3 + index}}
projections:
  p:
    from: [b, a]
    to: [b, a]
    connect: all
    weight: random - 0.4
    delay: 0.1 * ((2 * pre.index + post.index) % 5)
    receptor: {fast: 1.5, slow: -0.3}
    plasticity: {model: hebb, params: {rate: 0.1 * pre.index}}
    dynamics: {model: tiring, params: {tau: 1 + post.index}, receptor: slow}
protocol:
  start: {duration: 0.1, plasticity: false, restore: true}
  learn: {duration: 3}
record: {signals: {a: {variables: x}, b: {variables: x}}, weights: p}
"""
DISCRETE = {"models__hebb__equations": ["next(w) = w + 0.1 * rate * pre.x * post.x"]}


@pytest.mark.parametrize(
    "changes",
    [{}, {"projections__p__connect": {"indegree": 4}} | DISCRETE, {"projections__p__delay": 0.3} | DISCRETE],
    ids=["dense", "sparse and discrete", "a common delay"],
)
def test_delays_parameters_and_receptors_of_each_synapse(tmp_path, changes):
    found = run(tmp_path, NETWORK, **changes)
    edges = found.connections("p", "start")
    i, j, w, d = edges.post, edges.pre, edges.weight, np.ones(len(edges))
    index = np.r_[0:2, 0:5]
    lag = np.full(len(i), 3) if "projections__p__delay" in changes else (2 * index[j] + index[i]) % 5
    assert edges.delay == pytest.approx(0.1 * lag)
    past = [np.r_[0.3, 1.3, np.cos(np.arange(5))]] * 5
    for _ in range(30):
        x, seen = past[-1], np.array(past)[-1 - lag, j]
        fast, slow = (np.bincount(i, share * w * np.tanh(seen), 7) for share in (1.5, -0.3 * d))
        past.append(x + 0.1 * (-x + fast + slow * x))
        w, d = w + 0.01 * index[j] * seen * x[i], d + 0.1 * ((1 - d) / (1 + index[i]) - d * np.tanh(seen))
    ours = np.hstack([samples(found, f"{name}.x", "learn") for name in "ba"])
    assert ours == pytest.approx(np.array(past[5:]), rel=1e-11)
    assert found.connections("p").weight == pytest.approx(w, rel=1e-11)


def test_a_resumed_run_has_the_same_past(tmp_path, monkeypatch):
    spec = load(tmp_path, NETWORK, protocol__start__duration=1)
    whole = nestspec.run(spec, tmp_path / "whole", figure=False)
    advance = OdeNetwork.advance

    def interrupted(network, steps):
        os.kill(os.getpid(), signal.SIGINT)
        return advance(network, min(steps, 7))

    monkeypatch.setattr(OdeNetwork, "advance", interrupted)
    stops = 0
    while True:
        try:
            pieced = nestspec.run(spec, tmp_path / "pieced", resume=True, figure=False)
            break
        except nestspec.RunStopped:
            stops += 1
    assert stops > 4 and np.array_equal(samples(pieced, "a.x"), samples(whole, "a.x"))


def test_a_synapse_that_the_check_did_not_draw_cannot_break_a_condition(tmp_path):
    tiring = {"equations": ["tau * dd/dt = 1 - d"], "params": {"tau": "5 ms"}, "conditions": ["tau > 0 ms"]}
    dynamics = {"model": "tiring", "params": {"tau": "where(post.index == 7, -2 ms, 5 ms)"}}
    spec = {
        "models": {"tiring": tiring | {"output": "w * d * pre.output"}},
        "populations": {"a": {"model": "linear", "size": 100}},
        "projections": {
            "p": {"from": "a", "to": "a", "connect": "all", "weight": 0.01, "dynamics": dynamics}
        },
        "protocol": {"only": {"duration": "1 ms"}},
    }
    nestspec.check(spec)
    with pytest.raises(nestspec.SpecError, match="for some synapse, tau is -2 ms"):
        nestspec.run(spec, tmp_path / "run", figure=False)
