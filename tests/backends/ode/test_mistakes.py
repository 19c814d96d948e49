"""Each mistake in a rate spec is found by `check`, once, where it stands."""

import numpy as np
import pytest
from backends.ode.support import load, problem, run, samples

from nestspec.backends.ode.codegen import source
from nestspec.backends.ode.system import System
from nestspec.expressions import parse
from nestspec.plan import make_plan
from nestspec.spec.values.evaluation import FUNCTIONS, evaluate
from nestspec.units import Quantity

SPEC = """
models:
  leaky:
    equations:
      - dx/dt = (-x + drive) / tau
    params: {tau: 10 ms}
    receptors: [drive]
    noise: [xi]
    output: x
  oja:
    equations:
      - dw/dt = post.x * (pre.x - post.x * w) / tau
    params: {tau: 100 ms}
vectors: {words: {size: 4, items: [A, B], binary: [0, 1]}}
populations:
  a: {model: leaky, size: 4}
  b: {model: leaky, size: 3}
projections:
  p: {from: a, to: b, connect: all, weight: -0.5, plasticity: {model: oja}}
inputs: {step: {to: a, value: 1}}
protocol: {learn: {duration: 10 ms}}
record: {signals: {a: {variables: x}}}
"""
UNIT, RULE, UNTIL = "models.leaky.equations", "models.oja.equations", "protocol.learn.until"
RECALL = {"kind": "recall", "of": "a.x", "against": "words", "threshold": 0.5, "match": ["A", "B"]}


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        (UNIT, ["dx/dt = -x + drive"], 'set "simulation.time_unit"'),
        (UNIT, ["dx/dt = (-x + 1 mV) / tau"], "a plain number and a voltage"),
        (UNIT, ["dx/dt = (-x + driv) / tau"], 'did you mean "drive"'),
        (UNIT, ["dx/dt = -x / h"], 'unknown name "h"'),
        (UNIT, ["dx/dt = __import__(x)"], "unknown function"),
        (UNIT, ["x' = 1"], "an equation has the form"),
        (UNIT, ["dx/dt = x / tau", "dx/dt = x / tau"], "two equations"),
        (UNIT, ["dx/dt = u / tau", "u = v", "v = u"], "through each other"),
        (UNIT, ["dx/dt = x / tau", "tau = 3"], "already a parameter"),
        (UNIT, ["dx/dt = xi * xi"], "white noise can only"),
        (UNIT, ["dx/dt = x / tau", "u = xi"], "no value of its own"),
        (UNIT, ["dx/dt = sum_incoming(x) / tau"], "only in a synapse"),
        (RULE, ["dw/dt = post.y / tau"], 'unknown variable "y" of population "b"'),
        (RULE, ["dw/dt = pre.x"], "must be a frequency"),
        ("models.leaky.bounds", {"x": {"max": "1 mV"}}, "this bound is a voltage"),
        ("models.leaky.bounds", {"x": {"max": "x"}}, 'unknown parameter "x"'),
        ("populations.a.params", {"tau": 5}, "expected a time"),
        ("populations.c", {"model": "lif_conductance", "size": 1}, "only one kind"),
        ("projections.p.delay", "-1 ms", "must not be negative"),
        ("projections.p.weight", "1 nS", "expected a plain number"),
        ("projections.p.plasticity.normalize", {"every": "1 ms"}, "sum_incoming"),
        ("projections.p.plasticity.every", "1 ms", "does not go with RK45"),
        ("inputs.step", {"to": "a", "current": "1 pA"}, 'use "value"'),
        ("inputs.step", {"to": "b", "value": "words[A]"}, "4 values, for 3 neurons"),
        ("inputs.step.value", "words", "pick one"),
        ("inputs.step.value", "words[C]", 'unknown item "C"'),
        ("inputs.step.value", "words[2]", "no item 2"),
        (UNTIL, "a.x > 1", "gives 4 answers"),
        (UNTIL, "mean(a.x)", "expected a condition"),
        (UNTIL, "overlap(a.x, b.x) > 1", "combines 3 values with 4"),
        (UNTIL, "a.y[0] > 1", 'unknown variable "y"'),
        (UNTIL, "a.x[4] > 1", "goes beyond"),
        (UNTIL, "mean(a.x) > 1 mV", "one kind"),
        ("protocol.learn.clamp", {"a": "tau"}, "is a parameter"),
        ("protocol.learn.for", {"i": 2, "j": 3}, "as many values"),
        ("record.spikes", "a", 'use "signals"'),
        ("measures", {"m": {"kind": "rate", "of": "a"}}, "needs spikes"),
        ("measures", {"m": RECALL | {"of": "b.x"}}, "unknown recorded signal"),
        ("measures", {"m": RECALL | {"match": ["A", "A"]}}, "cannot follow itself"),
        ("simulation.method", "mixed", "does not integrate rate models"),
        ("simulation.engine", "vector", "rate models have one"),
        ("simulation", {"method": "rk4", "rtol": 1e-3}, "does nothing with rk4"),
    ],
)
def test_a_mistake_is_located(tmp_path, key, value, message):
    found = problem(tmp_path, SPEC, **{key: value})
    assert message in found.message
    assert found.origin.key.split(".")[0] == key.split(".")[0]


def test_the_caret_stands_under_the_name(tmp_path):
    origin = problem(tmp_path, SPEC.replace("(-x + drive)", "(-x + drove)")).origin
    assert (origin.line, origin.text[origin.column - 1 :]) == (6, "drove) / tau")


@pytest.mark.parametrize("method", ["euler", "rk4", "RK45", "LSODA"])
def test_a_method_without_noise_is_refused_if_any_phase_has_some(tmp_path, method):
    text = """
    parameters: {sigma: 0}
    populations: {a: {model: linear, size: 2, params: {sigma: sigma}}}
    protocol: {calm: {duration: 1 ms}, loud: {duration: 1 ms, with: {sigma: 0.1}}}
    """
    assert "euler_maruyama" in problem(tmp_path, text, simulation__method=method).message


def test_a_circle_of_instant_dependencies_is_refused(tmp_path):
    text = """
    populations: {a: {model: relay, size: 2}}
    projections: {p: {from: a, to: a, connect: all, weight: 1}}
    """
    assert "a.drive → a.output → a.drive" in problem(tmp_path, text).message


@pytest.mark.parametrize("key", ["protocol.run.until", "protocol.run.restore", "simulation.time_unit"])
def test_spiking_specs_refuse_what_they_would_ignore(tmp_path, key):
    text = "populations: {a: {model: lif_conductance, size: 1}}\nprotocol: {run: {duration: 1 ms}}"
    value = "1 ms" if key.startswith("simulation") else True
    assert "these neurons spike" in problem(tmp_path, text, **{key: value}).message


def test_a_misspelt_loop_name_is_warned_of(tmp_path):
    spec = load(tmp_path, SPEC, parameters={"level": 1}, inputs__step__value="level")
    for name, count in (("level", 0), ("levle", 1)):
        warnings = make_plan(spec.with_overrides({"protocol.learn.for": {name: [1, 2]}})).warnings()
        assert sum("all rounds are alike" in warning.message for warning in warnings) == count


def test_no_name_reaches_the_generated_source(tmp_path):
    text = SPEC.replace("drive", "zebra").replace("tau", "okapi").replace("words", "lemur")
    network_plan = make_plan(load(tmp_path, text, **{UNTIL: "overlap(a.x, lemur[A]) > 0.3"})).network
    written = source.write(System(network_plan, 1), one_stage=True).text
    assert not any(name in written for name in ("zebra", "okapi", "lemur", "leaky", "oja", "learn"))


def test_compiled_functions_and_operators_equal_the_languages(tmp_path):
    arguments = {1: "x", None: "x, 0.2, x**2", 3: "x, 0.2, 0.6"}
    texts = [f"{name}({arguments[count]})" for name, count in FUNCTIONS.items() if name != "where"]
    texts += [
        "where(x > 0.3 and not x >= 0.6 or x == 0.1, -x, x**3)",
        "(-7 * x) % 3",
        "x**x",
        "round(-5 * x)",
    ]
    texts += ["(x < 0.4) - (x != 0.5) + (0.2 <= x <= 0.6)", "floor(-3 * x)", "sign(x - 0.5)", "(-x)**2"]
    x = [0.1, 0.35, 0.5, 0.9]
    model = {
        "equations": [f"f{k} = {text}" for k, text in enumerate(texts)],
        "state": {"x": 0},
        "output": "x",
    }
    found = run(
        tmp_path,
        "protocol: {run: {duration: 0.1 ms}}",
        populations={"a": {"model": "all", "size": 4, "init": {"x": x}}},
        models={"all": model},
        record={"signals": {"a": {"variables": [f"f{k}" for k in range(len(texts))]}}},
    )
    for k, text in enumerate(texts):
        expected = evaluate(parse(text), {"x": Quantity(np.array(x))}).magnitude
        assert samples(found, f"a.f{k}")[0] == pytest.approx(expected, rel=1e-14), text
