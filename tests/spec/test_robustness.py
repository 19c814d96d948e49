"""Whatever the text, the result is a plan or a located error."""

import copy
from functools import reduce
from operator import getitem

import numpy as np
import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from spec.support import CATALOG, load

from nestspec.errors import SpecError
from nestspec.plan import make_plan

quick = settings(
    max_examples=60, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
TEXT = """
nestspec: 1
parameters: {n: 4, w: {uniform: [1 nS, 2 nS]}, r: 5 Hz}
simulation: {dt: 0.1 ms, seed: 3}
components:
  c: {use: {parameters: {k: 2}, populations: {E: {model: cell, size: k}}}, with: {k: n}}
populations:
  a: {model: cell, size: 2 * n, groups: [x, y], params: {tau_m: 1 / r}, init: {V_m: index * mV}}
projections:
  p:
    from: [a.x, c]
    to: a
    connect: {indegree: 2}
    weight: [{when: pre.index < 2, value: w}, {value: 1 nS}]
    delay: {normal: {mean: 1 ms, sd: 1 ms, min: 0.1 ms}}
    plasticity: {model: symmetric_stdp, params: {w_max: 3 nS}, normalize: {every: 1 ms}}
  q: {from: a, to: "a[1:]", connect: {file: edges.csv}, weight: w}
inputs:
  i: {to: a, poisson: r, weight: 1 nS}
patterns:
  s: {each: {current: 1 pA, duration: 1 ms}, sequence: [{to: a.x}, {pause: 1 ms}], repeat: 2, period: 3 ms}
  t: {together: [s, {to: c, spike_times: [1 ms], weight: 1 nS}]}
protocol:
  outer:
    repeat: 2
    with: {r: 1 Hz}
    phases:
      go: {duration: 9 ms, play: t, reset: true, plasticity: [p], set: {a: {V_m: V_m / 2}}}
record: {spikes: a, signals: {a.y: {variables: [w], every: 1 ms}}, weights: p}
measures:
  m: {kind: sequence, of: {X: a.x}, gap: 1 ms, match: [X], phase: outer, expect: {between: [0, 1]}}
"""
DOCUMENT = yaml.safe_load(TEXT)


def paths(value, path=()):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield (*path, key)
        yield from paths(value[key], (*path, key))


PATHS = list(paths(DOCUMENT))
PIECES = [reduce(getitem, path, DOCUMENT) for path in PATHS]
KEYS = sorted(
    {path[-1] for path in PATHS if isinstance(path[-1], str)} | {"use", "extends", "run", "total", "after"}
)
WORDS = [
    "1",
    "0",
    "-",
    "1e308",
    " ms",
    " nS",
    "n",
    "w",
    "**",
    "/",
    "(",
    ")",
    "<",
    ",",
    "a",
    "[",
    "]",
    ":",
    "sqrt",
    ".",
]
VALUES = st.one_of(
    st.sampled_from(
        [None, True, 0, -1, 1e308, 10**30, float("nan"), "", [], {}, [[]], [{}], [None], "saved"]
    ),
    st.sampled_from(PIECES),
    st.sampled_from(KEYS),
    st.lists(st.sampled_from(WORDS), max_size=6).map("".join),
    st.text(max_size=5),
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("mutants")


def survives(folder, data, overrides=None, edges=b"pre,post\n0,1"):
    (folder / "spec.yaml").write_bytes(data)
    (folder / "edges.csv").write_bytes(edges)
    try:
        spec = load(folder / "spec.yaml", overrides, catalog=CATALOG)
        plan = make_plan(spec)
        plan.warnings()
        for projection in plan.network.projections:
            list(projection.wiring.draw(np.arange(len(projection.post))))
    except SpecError as error:
        assert error.problems and all(problem.origin.file for problem in error.problems)
        return False
    assert load(spec.save(folder / "saved"), catalog=CATALOG).differences(spec) == []
    return True


def test_the_unmutated_spec_loads(folder):
    assert survives(folder, TEXT.encode())


@quick
@given(st.sampled_from(PATHS), VALUES, st.none() | st.sampled_from(KEYS))
def test_a_changed_value_or_an_added_key(folder, path, value, key):
    document = copy.deepcopy(DOCUMENT)
    parent = reduce(getitem, path[:-1], document)
    parent[key if key and isinstance(parent, dict) else path[-1]] = value
    survives(folder, yaml.safe_dump(document, sort_keys=False).encode())


@quick
@given(st.sampled_from(PATHS), VALUES)
def test_any_override(folder, path, value):
    survives(folder, TEXT.encode(), {".".join(map(str, path)): value})


@quick
@given(
    st.integers(0, len(TEXT)), st.integers(0, 9), st.binary(max_size=4) | st.text(max_size=4).map(str.encode)
)
def test_damaged_text(folder, start, length, insert):
    survives(folder, TEXT[:start].encode() + insert + TEXT[start + length :].encode())


@quick
@given(st.text('01,;."\n\t e-(ms)#', max_size=20))
def test_damaged_edge_list(folder, text):
    survives(folder, TEXT.encode(), edges=f"pre,post,delay{text}".encode())
