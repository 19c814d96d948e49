"""The boundary to C++: each call is held to its declaration in kernel/api.h."""

import re
import subprocess

import numpy as np
import pytest
from simulating import write

import nestspec
from nestspec.backends.nest.kernel import declarations, integers
from nestspec.backends.nest.toolchain import compiler
from nestspec.errors import RunError
from nestspec.paths import NEST_MODELS

SPEC = """
populations:
  a: {model: lif_conductance, size: 3}
projections:
  all: {from: "a[0]", to: "a[1:3]", connect: all, weight: 2 pF, delay: 0.3 ms}
protocol:
  only: {duration: 1 ms}
"""
INDEX, VALUE = np.array([2, 0]), np.array([-61.0, -62.0])
WRITE = {"population": 0, "variable": "V_m", "values": {"index": INDEX, "value": VALUE}}


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    return nestspec.build(write(tmp_path_factory.mktemp("kernel"), SPEC), engine="vector", threads=2)._kernel


def potentials(kernel):
    return kernel.read_variable(population=0, variable="V_m").values.tolist()


def test_arguments_and_results_go_by_name(kernel):
    kernel.write_pool(values={"value": VALUE, "index": INDEX}, variable="V_m", population=np.int64(0))
    assert potentials(kernel)[::2] == [-62, -61]
    edges = kernel.read_synapses(stop=2, start=0, projection=0).edges
    assert (edges.pre.tolist(), sorted(edges.post), edges.delay.tolist()) == ([0, 0], [0, 1], [3, 3])
    assert (edges.pre.dtype, edges.weight.dtype) == (np.int64, np.float64)
    assert kernel.count_synapses(projection=0).count == 2


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"values": {"index": INDEX, "value": np.array([1, 2])}}, TypeError, "value .* double.* int64"),
        ({"values": {"index": INDEX * 1.0, "value": VALUE}}, TypeError, "index .* int64_t.* float64"),
        ({"values": {"index": INDEX.astype(np.int32), "value": VALUE}}, TypeError, "int32"),
        ({"values": {"index": INDEX, "value": VALUE.astype(">f8")}}, TypeError, ">f8"),
        ({"values": {"index": INDEX, "value": [1.0, 2.0]}}, TypeError, "got list"),
        ({"values": {"index": INDEX, "value": np.ones(4)[::2]}}, TypeError, "contiguous"),
        ({"values": {"index": INDEX, "value": np.ones((2, 2))}}, TypeError, "one dimension"),
        ({"values": {"index": INDEX, "value": np.ones(3)}}, ValueError, "differ in length"),
        ({"values": {"index": INDEX}}, TypeError, r"values takes \['index', 'value'\]"),
        ({"population": 0.0}, TypeError, "population .* got float"),
        ({"population": np.float32(0)}, TypeError, "got float32"),
        ({"population": -1}, OverflowError, "negative"),
        ({"variable": 0}, TypeError, "variable .* got int"),
        ({"variables": "V_m"}, TypeError, "write_pool takes"),
        ({"population": 1}, RunError, None),
        ({"values": {"index": INDEX + 1, "value": VALUE}}, RunError, "outside its population"),
    ],
)
def test_a_wrong_argument_raises_and_changes_nothing(kernel, change, error, message):
    kernel.write_pool(**WRITE | {"values": {"index": np.arange(3), "value": np.full(3, -70.0)}})
    with pytest.raises(error, match=message):
        kernel.write_pool(**WRITE | change)
    assert potentials(kernel) == [-70] * 3


def test_other_wrong_calls_raise(kernel):
    with pytest.raises(TypeError, match=r"start_trial takes \['start', 'steps'\], and got \['start'\]"):
        kernel.start_trial(start=0)
    with pytest.raises(TypeError, match="positional"):
        kernel.advance(1)
    with pytest.raises(TypeError, match="kind must name one of"):
        kernel.save_part(kind=0, number=0)
    with pytest.raises(AttributeError, match="declares no call"):
        kernel.no_such_call()
    with pytest.raises(RunError, match="a weight for each synapse"):
        kernel.write_weights(projection=0, start=0, stop=2, weights=np.ones(1))
    with pytest.raises(TypeError):
        integers([1.5])


def test_each_call_is_defined_with_the_names_of_its_declaration():
    """The compiler compares the types. It would not see two integers that have changed places."""
    code = "".join(file.read_text() for file in (NEST_MODELS / "kernel/api").glob("*.cpp"))
    defined = {
        call: re.findall(r"(\w+)(?:,|$)", inside)
        for call, inside in re.findall(r"^Error (\w+)\((.*?)\)", code, re.MULTILINE | re.DOTALL)
    }
    assert defined == {call: list(parameters) for call, parameters in declarations().items()}


@pytest.mark.parametrize(("steps", "compiles"), [("int64_t", True), ("double", False)])
def test_a_definition_must_have_the_declared_types(steps, compiles):
    code = (
        f'#include "kernel/api.h"\nnamespace nestspec {{ extern "C" Error advance({steps}) {{ return 0; }} }}'
    )
    command = [*compiler.command(for_nest=False), "-fsyntax-only", "-I", NEST_MODELS, "-x", "c++", "-"]
    answer = subprocess.run(command, input=code, capture_output=True, text=True, check=False)
    assert (answer.returncode == 0) == compiles, answer.stderr


def test_private_members_are_closed_unless_a_library_asks_for_them(tmp_path, monkeypatch):
    monkeypatch.setenv("NESTSPEC_CACHE", str(tmp_path))
    source = "class Model { int state_; };\nint read(Model& model) { return model.state_; }"
    options = {"label": "a model", "origin": None, "say": print, "for_nest": True, "for_cpu": False}
    with pytest.raises(RunError, match="private"):
        compiler.library(source, **options)
    assert compiler.library(source, **options, access_control=False).is_file()
