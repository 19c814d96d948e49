"""Projections and their rules against NumPy."""

import numpy as np
import pytest
from backends.ode.support import run, samples

NETWORK = """
simulation: {time_unit: 1 ms, dt: 0.1, method: euler}
models:
  cell:
    equations: [tau * dx/dt = -x + excite - inhibit + 0.5, rate = tanh(x)]
    params: {tau: 2}
    receptors: [excite, inhibit]
    output: rate
  rule:
    equations:
      - da/dt = pre.x - a
      - hebb = a * post.rate / post.tau
      - dw/dt = hebb - 0.3 * sum_incoming(w * pre.x) + 0.2 * sum_outgoing(w**2) - 0.01 * sum_incoming(1)
    state: {a: 0.1}
    bounds: {w: {min: -0.6, max: top}}
    params: {top: 0.7}
populations:
  a: {model: cell, size: 9, init: {x: sin(index)}, params: {tau: 1 + index / 9}}
  b: {model: cell, size: 3, init: {x: 0.3 * index}}
projections:
  p:
    {from: a, to: a, receptor: inhibit, connect: all, weight: random - 0.5, plasticity: {model: rule}}
protocol:
  start: {duration: 0.1, plasticity: false, restore: true}
  learn: {duration: 3}
  hold: {duration: 1, plasticity: false}
record: {signals: {a: {variables: x}, b: {variables: x}}, weights: p}
"""
BOTH = np.array([10, 11, 0, 1, 2, 3, 9])


@pytest.mark.parametrize(
    ("changes", "pre", "post"),
    [
        ({}, np.arange(9), np.arange(9)),
        ({"connect": {"indegree": 5, "multapses": True}}, np.arange(9), np.arange(9)),
        (
            {"from": ["b[1:3]", "a[0:4]", "b[0]"], "to": ["b", "a[5:9]"], "autapses": True},
            BOTH,
            np.r_[9:12, 5:9],
        ),
    ],
    ids=["hollow", "sparse", "dense across populations"],
)
def test_a_rule_with_traces_sums_and_bounds(tmp_path, changes, pre, post):
    found = run(tmp_path, NETWORK, **{f"projections__p__{key}": value for key, value in changes.items()})
    edges = found.connections("p", "start")
    i, j, w, trace = post[edges.post], pre[edges.pre], edges.weight, np.full(len(edges), 0.1)
    x, tau = np.r_[np.sin(np.arange(9)), 0.3 * np.arange(3)], np.r_[1 + np.arange(9) / 9, 2, 2, 2]
    for step in range(40):
        incoming, outgoing = (lambda v, k=k: np.bincount(k, v, 12) for k in (i, j))
        dw = trace * np.tanh(x[i]) / tau[i] - 0.3 * incoming(w * x[j])[i] + 0.2 * outgoing(w**2)[j]
        dw -= 0.01 * incoming(np.ones(len(w)))[i]
        dx = (-x - incoming(w * np.tanh(x[j])) + 0.5) / tau
        trace = trace + 0.1 * (x[j] - trace)
        x, w = x + 0.1 * dx, np.clip(w + 0.1 * dw, -0.6, 0.7) if step < 30 else w
    assert w.max() == 0.7 and np.ptp(w) > 0.3
    assert found.connections("p").weight == pytest.approx(w, abs=1e-12)
    assert np.r_[samples(found, "a.x")[-1], samples(found, "b.x")[-1]] == pytest.approx(x, abs=1e-12)
    assert not found.connections("p").delay.any()


def test_runge_kutta_and_an_adaptive_method_agree_on_it(tmp_path):
    fixed = run(tmp_path, NETWORK, simulation__method="rk4", simulation__dt=0.001)
    adaptive = run(tmp_path, NETWORK, simulation__method="RK45")
    assert adaptive.connections("p").weight == pytest.approx(fixed.connections("p").weight, abs=1e-4)
    for found in (fixed, adaptive):
        assert np.array_equal(found.connections("p", "learn").weight, found.connections("p", "hold").weight)
        assert found.connections("p").weight.max() == 0.7


PAIR = """
simulation: {dt: 0.1 ms}
models:
  source: {state: {r: 20 Hz}, output: r}
  membrane:
    equations: [tau * dv/dt = -v + current * resistance]
    params: {tau: 1 ms, resistance: 100 MOhm}
    state: {v: 0 mV}
    receptors: {current: pA}
    output: v
  depressing:
    equations: [dd/dt = (1 - d) / tau - use * d * pre.r]
    params: {tau: 100 ms, use: 0.5}
    state: {d: 1}
    output: w * d * pre.r
populations:
  a: {model: source, size: 1, init: {r: 0.04 kHz}}
  b: {model: membrane, size: 1}
projections:
  p: {from: a, to: b, connect: all, weight: -3 pC, dynamics: {model: depressing}}
inputs: {bias: {to: b, value: 0.01 nA}}
protocol: {observe: {duration: 1 s, repeat: 2, reset: true, plasticity: false}}
record: {signals: {a: {variables: r, every: 1 s}, b: {variables: [v, current], every: 10 ms}}, weights: p}
"""


def test_units_and_short_term_dynamics(tmp_path):
    found = run(tmp_path, PAIR)
    first, second = found.traces("b.current")
    depressed = 1 / 3 + 2 / 3 * np.exp(-first.times * 0.03)
    assert first.values[:, 0] == pytest.approx(10 - 120 * depressed, abs=1e-5)
    assert np.array_equal(first.values, second.values)
    assert samples(found, "b.v")[-1, 0] == pytest.approx(-3)
    assert (samples(found, "a.r")[0, 0], next(found.traces("a.r")).unit) == (pytest.approx(40), "Hz")
    assert (found.connections("p").weight[0], found.connections("p").unit) == (-3000, "fC")


SLOW = """
simulation: {time_unit: 1 ms, method: euler}
populations:
  a: {model: relay, size: 1, init: {offset: 2}}
  b: {model: linear, size: 1, init: {x: 1}, params: {tau: 1e300}}
projections:
  p:
    from: a
    to: b
    connect: all
    weight: 0
    plasticity: {model: competitive_hebbian, every: 0.5, params: {tau: 5}}
protocol: {learn: {duration: 10}}
record: {weights: p, signals: {b: {variables: drive}}}
"""


def test_a_rule_takes_longer_steps_of_its_own(tmp_path):
    steps = np.arange(100) // 5 + 1
    assert samples(run(tmp_path, SLOW), "b.drive")[:, 0] == pytest.approx(4 * (1 - 0.9**steps))


def test_weights_go_on_from_another_run(tmp_path):
    earlier = run(tmp_path, SLOW)
    later = run(
        tmp_path, SLOW, projections__p__weight={"run": earlier.directory}, projections__p__connect="saved"
    )
    assert later.weights("p").toarray().item() == pytest.approx(2 * (1 - 0.9**40))
