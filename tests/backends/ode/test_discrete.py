"""Update rules and draws, against NumPy loops and closed forms."""

import itertools
import os
import signal

import numpy as np
import pytest
from backends.ode.support import load, problem, run, samples
from scipy import stats

import nestspec
from nestspec.backends.ode import functions
from nestspec.backends.ode.codegen import folding
from nestspec.expressions import parse
from nestspec.runner import pacing
from nestspec.runner.observer import Silent
from nestspec.spec.values.evaluation import evaluate
from nestspec.units import Quantity

NETWORK = """
simulation: {time_unit: 6 ms, dt: 1}
models: {source: {equations: next(sent) = bernoulli(0.08), output: sent}}
populations:
  input: {model: source, size: 20}
  cells: {model: binary, size: 20, params: {beta: 0.11, alpha: 0.7, adaptation_steps: 4, retention: 0}}
projections:
  input: {from: input, to: cells, connect: one_to_one, weight: 1}
  inhibition: {from: cells, to: cells, receptor: inhibition, connect: all, autapses: true, weight: 1}
  loop:
    from: cells
    to: cells
    connect: all
    weight: {uniform: [0, 0.1]}
    plasticity: {model: summed_limit_stdp, params: {eta: 0.03, epsilon: 0.4, w_max: 0.5}}
protocol:
  still: {duration: 20, plasticity: false}
  learn: {duration: 1500}
record:
  signals: {cells: {variables: x}, input: {variables: sent}}
  weights: loop
"""
GROWTH = {"model": "growth_limit_stdp", "params": {"eta": 0.03, "epsilon": 0.4, "w_max": 0.5}}


def dense(result, phase, projection="loop"):
    """The weights, and which synapses exist."""
    weights, edges = result.weights(projection, phase).toarray(), result.connections(projection, phase)
    exists = np.zeros(weights.shape, bool)
    exists[edges.post, edges.pre] = True
    return weights, exists


@pytest.mark.parametrize(
    ("overrides", "window"),
    [
        ({}, [0, 1]),
        (
            {
                "populations.cells.params.retention": 0.5,
                "projections.loop.plasticity.params.k0": 0.2,
                "projections.loop.plasticity.params.k1": 0.5,
            },
            [0.2, *0.5 ** np.arange(1, 60)],
        ),
        ({"projections.loop.connect": {"probability": 0.6}, "projections.loop.plasticity": GROWTH}, [0, 1]),
    ],
)
def test_binary_networks_step_for_step(tmp_path, overrides, window):
    result = run(tmp_path, NETWORK, **overrides)
    weights, exists = dense(result, "still")
    first = weights
    inputs = np.vstack([np.zeros(20), samples(result, "input.sent")[:-1]])
    past, y, expected = np.zeros((len(window) - 1, 20)), np.zeros(20), []
    for step, kick in enumerate(inputs):
        x = 1.0 * (weights @ past[0] + kick - 0.11 * past[0].sum() - 0.7 * y > 0)
        if step >= 20:
            earlier = window[1:] @ past
            stdp = exists * (np.outer(x, earlier) - np.outer(earlier, x) + window[0] * np.outer(x, x))
            grown = weights + 0.03 * stdp
            if GROWTH in overrides.values():
                onto, out_of = ((weights * (stdp > 0)).sum(axis) for axis in (1, 0))
            else:
                onto, out_of = (np.maximum(grown.sum(axis) - 1, 0) for axis in (1, 0))
            weights = exists * np.clip(grown - 0.4 * 0.03 * np.add.outer(onto, out_of), 0, 0.5)
        past, y = np.vstack([x, past[:-1]]), y + (x - y) / 4
        expected.append(x)
    assert 0.05 < np.mean(expected) < 0.5 and np.abs(weights - first).max() > 0.2
    assert np.array_equal(samples(result, "cells.x"), expected)
    np.testing.assert_allclose(dense(result, "learn")[0], weights, atol=1e-12)


TANGLED = """
simulation: {time_unit: 1 ms, dt: 0.5}
models:
  blinker:
    equations: ["on = (t + shift) % 3 < 1", next(x) = on * (1 + shift), dv/dt = drive - v]
    params: {shift: 0}
    receptors: drive
    output: x
  rule:
    equations:
      - share = sum_incoming(w * pre.x / (1 + sum_outgoing(tag**2)))
      - both = post.on > 0 and pre.on > 0
      - next(tag) = 0.5 * tag + where(pre.x > 0 or post.x > 2, w, 0.1)
      - next(w) = w + 0.01 * (pre.x * tag * tanh(post.v) - share * both + 0.1 * cos(pre.x))
  tiring:
    equations: next(left) = left + (1 - left) / 4 - 0.1 * w * pre.on
    state: {left: 1}
    output: w * left * pre.output + 0.01
  slow: {equations: dw/dt = pre.x * post.v / 50}
populations:
  a: {model: blinker, size: 4, params: {shift: index / 2}}
  b: {model: blinker, size: 3, params: {shift: index}}
projections:
  loop:
    from: [b, a]
    to: [b, a]
    connect: all
    weight: random
    plasticity: {model: rule}
    dynamics: {model: tiring}
  side: {from: a, to: b, connect: all, weight: 0.1, plasticity: {model: slow, every: 2}}
protocol:
  still: {duration: 2, plasticity: false}
  learn: {duration: 30}
record:
  signals: {b: {variables: v}, a: {variables: v}}
  weights: [loop, side]
"""


@pytest.mark.parametrize("connect", ["all", {"probability": 0.5}])
def test_rules_with_nested_sums_own_state_and_derivatives(tmp_path, connect):
    result = run(tmp_path, TANGLED, projections__loop__connect=connect)
    w, exists = dense(result, "still")
    shift, side = np.array([0, 1, 2, 0, 0.5, 1, 1.5]), np.full((3, 4), 0.1)
    x, v, tag, left, expected = np.zeros(7), np.zeros(7), np.zeros((7, 7)), np.ones((7, 7)), []
    for step in range(64):
        on = (0.5 * (step if step < 4 else step - 4) + shift) % 3 < 1
        drive = (exists * (w * left * x + 0.01)).sum(axis=1) + np.append(side @ x[3:], np.zeros(4))
        share = (w * x / (1 + (exists * tag**2).sum(axis=0))).sum(axis=1)
        change = x * tag * np.tanh(v)[:, None] - share[:, None] * np.outer(on, on) + 0.1 * np.cos(x)
        tag = 0.5 * tag + np.where((x > 0) | (x > 2)[:, None], w, 0.1)
        left = left + (1 - left) / 4 - 0.1 * w * on
        if step >= 4:
            w = w + 0.01 * exists * change
            side = side + (step % 4 == 0) * 2 * np.outer(v[:3], x[3:]) / 50
        x, v = on * (1 + shift), v + 0.5 * (drive - v)
        expected.append(v)
    np.testing.assert_allclose(np.hstack([samples(result, "b.v"), samples(result, "a.v")]), expected, 1e-11)
    np.testing.assert_allclose(dense(result, "learn")[0], w, 1e-11)
    np.testing.assert_allclose(dense(result, "learn", "side")[0], side, 1e-11)


def test_folding_zeros_away_changes_no_value():
    generator = np.random.default_rng(1)

    def formula(depth):
        if not depth:
            return generator.choice(["a", "b", "z", "z", "0", "2"])
        forms = ["{} + {}", "{} - {}", "{} * {}", "{} / (1 + abs({}))", "-{}", "max({}, {})", "min({}, {})"]
        forms += ["tanh({})", "cos({})", "sign({})", "where({} > {}, {}, {})", "1 * ({} >= {} or {} < {})"]
        forms += ["1 * ({} == {} and not {} != {})", "1 * ({} <= {})"]
        return f"({generator.choice(forms).format(*(formula(generator.integers(depth)) for _ in range(4)))})"

    def as_numbers(tree):
        """Folding turns conditions into 1 and 0, which `evaluate` does not take for conditions."""
        if not hasattr(tree, "operands"):
            return tree
        operands = list(map(as_numbers, tree.operands))
        for k in range({"where": 1, "and": 2, "or": 2, "not": 1}.get(tree.operator, 0)):
            operands[k] = type(tree)("!=", (operands[k], folding.ZERO))
        return type(tree)(tree.operator, tuple(operands))

    values = {"a": Quantity(generator.normal(size=20)), "b": Quantity(generator.normal(size=20))}
    for _ in range(500):
        tree = parse(formula(4))
        (folded,) = folding.with_zeros(["z"], {}, [tree])[1]
        before = evaluate(tree, values | {"z": folding.ZERO}).magnitude
        assert np.all(evaluate(as_numbers(folded), values).magnitude == before), tree


MAPS = """
simulation: {dt: 2 ms}
models:
  map:
    equations:
      - next(a) = b
      - next(b) = a + b
      - next(v) = v / 2 + drive
      - next(bounced) = bounced + 0.75
      - next(spike) = 1 / (a - pole)
    params: {pole: -1}
    state: {b: 1, v: 8 mV}
    receptors: {drive: mV}
    bounds: {bounced: {max: 2, reflect: true}, v: {min: 1.5 mV}}
    output: a
populations: {m: {model: map, size: 2}}
protocol: {go: {duration: 12 ms}}
record: {signals: {m: {variables: [a, v, bounced]}}}
"""
FIBONACCI = [1, 1, 2, 3, 5, 8]


def test_all_updates_read_the_old_values(tmp_path):
    result = run(tmp_path, MAPS, inputs={"late": {"to": "m[1]", "value": "3 mV", "start": "6 ms"}})
    assert samples(result, "m.a")[:, 0].tolist() == FIBONACCI
    assert samples(result, "m.v").T.tolist() == [[4, 2, 1.5, 1.5, 1.5, 1.5], [4, 2, 1.5, 3.75, 4.875, 5.4375]]
    assert samples(result, "m.bounced")[:, 0].tolist() == [0.75, 1.5, 1.75, 1.5, 1.75, 1.5]


def test_reset_clamp_restore_and_until(tmp_path):
    protocol = {
        "fresh": {"repeat": 2, "reset": True, "duration": "1 s", "until": "max(m.a) > 2.5"},
        "probe": {"duration": "4 ms", "restore": True},
        "held": {"duration": "4 ms", "clamp": {"m[0]": "b"}},
    }
    result = run(tmp_path, MAPS, protocol=protocol)
    assert samples(result, "m.a", "fresh")[:, 0].tolist() == FIBONACCI[:4] * 2
    assert samples(result, "m.a", "probe")[:, 0].tolist() == [5, 8]
    assert samples(result, "m.a", "held").T.tolist() == [[5, 5], [5, 8]]


def test_an_infinity_that_would_pass_stops_the_run(tmp_path):
    with pytest.raises(nestspec.RunError, match=r'"spike" of m\[1\] is no longer finite, 10 ms into'):
        run(tmp_path, MAPS, populations__m__params={"pole": [-1, 3]})
    with pytest.warns(UserWarning, match="unfinished"):
        assert samples(nestspec.open_run(tmp_path / "run0"), "m.a")[:, 0].tolist() == FIBONACCI[:4]


DRAWS = """
simulation: {time_unit: 1 ms, dt: 1}
models:
  coins:
    equations:
      - single = bernoulli(p)
      - same = single * single
      - twice = bernoulli(p) * bernoulli(p)
      - shared = group_bernoulli(p)
      - rising = bernoulli(t / 4000)
      - next(kept) = single
    params: {p: 0.3}
    receptors: drive
    output: 1
populations:
  c: {model: coins, size: 12, groups: 3}
  d: {model: coins, size: 12, params: {p: index / 11}}
projections:
  p: {from: c, to: d, connect: all, weight: 1, dynamics: {model: unreliable, params: {reliability: 0.8}}}
protocol: {toss: {duration: 4000}}
record:
  signals:
    c: {variables: [single, same, twice, shared, rising, kept]}
    d: {variables: [single, shared, drive]}
"""


def assert_binomial(draws, p):
    assert stats.binomtest(int(draws.sum()), draws.size, p).pvalue > 1e-4


def assert_uncorrelated(columns):
    correlations = np.corrcoef(columns.T)[np.triu_indices(columns.shape[1], 1)]
    assert np.abs(correlations).max() < 4.5 / np.sqrt(len(columns))


def test_draws_have_their_probabilities_and_are_independent(tmp_path):
    result = run(tmp_path, DRAWS)
    single, shared, rising = (samples(result, f"c.{name}") for name in ("single", "shared", "rising"))
    other, drive = samples(result, "d.single"), samples(result, "d.drive")
    assert_binomial(single, 0.3)
    assert_binomial(samples(result, "c.twice"), 0.09)
    assert np.array_equal(samples(result, "c.same"), single)
    assert np.array_equal(samples(result, "c.kept")[1:], single[:-1])
    assert np.array_equal(shared, np.repeat(shared[:, ::4], 4, axis=1))
    assert_binomial(shared[:, ::4], 0.3)
    assert np.all(np.diff(samples(result, "d.shared")) >= 0)  # one number for all, against rising p
    assert_binomial(rising[:2000], 0.25)
    assert_binomial(rising[2000:], 0.75)
    assert not other[:, 0].any() and other[:, -1].all()
    assert_uncorrelated(np.hstack([single[1:], single[:-1], shared[1:, ::4], other[1:, 1:-1], drive[1:]]))
    assert stats.binomtest(int(drive.sum()), 12 * drive.size, 0.8).pvalue > 1e-4
    assert drive.var() == pytest.approx(12 * 0.8 * 0.2, rel=0.03)


def test_draws_follow_the_seed_the_name_and_the_runs_clock(tmp_path):
    def tossed(**overrides):
        return samples(run(tmp_path, DRAWS, **{"protocol.toss.duration": 100} | overrides), "c.single")

    first = tossed()
    assert np.array_equal(tossed(protocol={"toss": {"duration": 25, "repeat": 4, "reset": True}}), first)
    assert np.array_equal(tossed(projections=None, populations__b={"model": "coins", "size": 2}), first)
    assert np.mean(tossed(simulation__seed=2) == first) < 0.65


def test_white_noise_is_the_same_beside_update_rules(tmp_path):
    text = """
    populations: {a: {model: linear, size: 3, params: {sigma: 0.5}}}
    protocol: {go: {duration: 20 ms}}
    record: {signals: {a: {variables: x}}}
    """
    unconnected = {"p": {"from": "b", "to": "a", "connect": {"probability": 0}, "weight": 1}}
    beside = run(tmp_path, text, populations__b={"model": "binary", "size": 1}, projections=unconnected)
    alone = samples(run(tmp_path, text), "a.x")
    assert alone.std() > 0.05
    np.testing.assert_allclose(samples(beside, "a.x"), alone, atol=1e-12)


def test_the_generator_is_splitmix64():
    state, mask = 1234567, 2**64 - 1
    for count in range(3):
        state = bits = (state + 0x9E3779B97F4A7C15) & mask
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            bits = ((bits ^ (bits >> shift)) * factor) & mask
        assert functions.uniform(1234567, count) == (bits >> 12) / 2**52


class Interrupter(Silent):
    def __init__(self):
        self.calls = itertools.count(1)

    def reached(self, step, trial):
        if next(self.calls) == 3:
            os.kill(os.getpid(), signal.SIGTERM)


def test_a_run_that_is_stopped_again_and_again_is_the_same(tmp_path, monkeypatch):
    whole = run(tmp_path, NETWORK, protocol__learn__duration=500)
    monkeypatch.setattr(pacing, "_FIRST_CHUNK", 37)
    monkeypatch.setattr(pacing, "_GROWTH", 1)
    spec, stops, pieced = load(tmp_path, NETWORK, protocol__learn__duration=500), 0, None
    while pieced is None:
        try:
            pieced = nestspec.run(
                spec, tmp_path / "pieced", resume=True, figure=False, progress=Interrupter()
            )
        except nestspec.RunStopped:
            stops += 1
    assert stops > 2 and np.array_equal(samples(pieced, "cells.x"), samples(whole, "cells.x"))
    assert np.array_equal(pieced.connections("loop").weight, whole.connections("loop").weight)


RING = """
simulation: {time_unit: 6 ms, dt: 1}
populations: {cells: {model: binary, size: 7, init: {x: 1 * (index == 0)}}}
projections:
  loop: {from: cells, to: cells, connect: all, weight: 1 * (post.index == (pre.index + 2) % 7)}
protocol: {play: {duration: 30}}
record: {signals: {cells: {variables: x}}, weights: loop}
measures:
  played: {kind: playback, projection: loop, strong: 0.5, of: cells.x, threshold: 0.5, within: 1, start: 1}
"""


def test_playback_of_binary_units(tmp_path):
    outcome = run(tmp_path, RING).outcomes["played"]
    assert outcome.value == 1
    assert outcome.details == {"activations": [30], "followed": [30], "lasted": [180], "lag": 6, "period": 42}
    assert "exceeds" in problem(tmp_path, RING, record__signals__cells__every=2).message


SOURCE = "models.source.equations"


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        (SOURCE, "next(sent) = 1 mV", "but next(sent) is a voltage"),
        (SOURCE, ["next(sent) = 1", "dsent/dt = 1"], "two equations"),
        (SOURCE, "next(sent) = next(sent) + 1", 'only left of "="'),
        (SOURCE, "next(sent) = bernoulli(5)", "between 0 and 1, got 5"),
        (SOURCE, "next(sent) = bernoulli(5 Hz)", "a probability is a plain number"),
        (SOURCE, "next(sent) = bernoulli()", "expected a number or a name"),
        (SOURCE, "next(sent) = bernoulli(0.1, 2)", "takes 1 argument"),
        (SOURCE, "next(sent) = bernouli(0.1)", 'did you mean "bernoulli"'),
        (SOURCE, "sent(t + 1) = 1", "next(x) = …"),
        (
            "models.source",
            {"equations": "next(sent) = xi", "noise": "xi", "output": 1},
            "no value of its own",
        ),
        ("models.other", {"output": "pre.x * group_bernoulli(0.5)"}, "only in a unit"),
        ("models.other", {"equations": "next(w) = pre.x", "output": "w"}, "does not go with next(w)"),
        ("populations.cells.params.reliability", 95, '"reliability" is a probability, but is 95'),
        ("simulation.method", "rk4", 'use "method: euler"'),
        ("projections.loop.plasticity.every", 2, "next() or a draw"),
    ],
)
def test_mistakes(tmp_path, key, value, message):
    assert message in problem(tmp_path, NETWORK, **{key: value}).message


def test_a_mistake_is_shown_at_its_line(tmp_path):
    found = problem(tmp_path, NETWORK.replace("bernoulli(0.08)", "bernoulli(8)"))
    assert (found.origin.line, found.origin.key) == (4, SOURCE)
