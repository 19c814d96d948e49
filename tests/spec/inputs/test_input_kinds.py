"""Adds the kind of input that docs/architecture.md walks through, from that page, and uses it."""

import re
from pathlib import Path
from typing import Annotated

import pytest
from simulating import both_engines, simulate, steps, write
from spec.support import plan_of, problem_of

import nestspec
from nestspec.api import schema
from nestspec.errors import SpecError
from nestspec.results.network_summary import NetworkSummary
from nestspec.spec.inputs import KINDS
from nestspec.spec.inputs.kind import Content, InputKind
from nestspec.spec.keys.key_types import Real
from nestspec.spec.keys.schema import OF_RECEPTOR, Form, Value, key

PAGE = Path(__file__).parents[3] / "docs" / "architecture.md"
SPEC = """
populations:
  cells: {model: lif_conductance, size: 2}
  relays: {model: parrot_neuron, size: 2}
inputs:
  first: {to: "relays[0]", burst: 3, interval: 0.5 ms, weight: 1}
patterns:
  two:
    each: {to: "relays[1]", interval: 0.2 ms, weight: 1}
    sequence: [{burst: 2}, {pause: 1 ms}, {burst: 1, interval: 0.3 ms}]
protocol:
  only: {duration: 5 ms, play: two}
projections:
  onward: {from: relays, to: cells, connect: all, weight: 1 pF}
record: {spikes: relays}
"""


@pytest.fixture(autouse=True)
def burst(monkeypatch):
    (code,) = re.findall(r"(?s)## Adding a kind of input.*?```python\n(.*?)```", PAGE.read_text("utf-8"))
    module = {"__name__": "burst"}
    exec(code, module)
    monkeypatch.setitem(KINDS, "burst", module["KIND"])


@both_engines
def test_it_runs_as_an_input_and_in_a_pattern(tmp_path, engine):
    run = simulate(tmp_path, f"{SPEC}simulation: {{engine: {engine}}}")
    assert steps(run, "relays") == [[5, 10, 15], [2, 4, 17]]
    assert [given.kind for given in NetworkSummary.load(run.directory).inputs] == ["spikes", "spikes"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("burst: 3", "burst: 0", 'must be at least 1, got "0"'),
        ("burst: 3", "brust: 3", 'unknown key "brust"; did you mean "burst"?'),
        ("burst: 3", "burst: 3, poisson: 1 Hz", '"burst" and "poisson" exclude each other; keep one'),
        ("burst: 3", "poisson: 1 Hz", '"interval" does nothing for a poisson'),
        ("interval: 0.5 ms, ", "", '"interval" is missing: the time before each spike of a burst'),
        ("0.5 ms", "0.5 mV", 'expected a time such as "0.5 ms", got "0.5 mV"'),
    ],
)
def test_its_keys_are_checked(tmp_path, old, new, message):
    with pytest.raises(SpecError) as caught:
        nestspec.load_spec(write(tmp_path, SPEC.replace(old, new)))
    assert [(problem.origin.line, problem.message) for problem in caught.value.problems] == [(7, message)]


def test_its_keys_are_in_the_schema():
    for form in ("Input", "Pattern", "Defaults"):
        keys = schema()["$defs"][form]["properties"]
        assert (keys["burst"]["x-type"], keys["interval"]["x-unit"]) == ("whole number", "ms")


def test_the_plan_draws_a_kinds_params_for_each_target(tmp_path, monkeypatch):
    class Noise(Form):
        noise: Annotated[Value, OF_RECEPTOR] = key("The mean.")
        tau: Annotated[Value, Real("ms", above=0)] = key("The time constant.", "5 ms")

    def read(reader):
        return Content("current", reader.setting("noise"), params={"tau": reader.setting("tau")})

    monkeypatch.setitem(KINDS, "noise", InputKind("noise", Noise, "current", read))
    text = """
        inputs: {usual: {to: a, noise: 1 nA}, own: {to: "a[0:3]", noise: 1 pA, tau: (1 + index) * 1 s}}
        protocol: {only: {duration: 1 ms}}
    """
    usual, own = plan_of(tmp_path, text).network.phases[0].inputs
    assert (usual.amount, usual.params, own.params["tau"].tolist()) == (1000, {"tau": 5}, [1000, 2000, 3000])
    assert problem_of(tmp_path, text, {"inputs.own.tau": "0 s"}).message == "0 ms must be above 0 ms"
