"""Loops make what one would have written out."""

import jsonschema
import numpy as np
import pytest
import yaml
from spec.support import CATALOG, edges_of, load, plan_of, problem_of, problems_of, spec_of, write

from nestspec import SpecError, api, paths
from nestspec.plan import make_plan
from nestspec.spec import copy_for, make_schema

LOOPS = """
parameters: {n: 2}
tables:
  cells:
    - [name, size, V (mV), w]
    - [E,    4,    -60,    1 nS + 1 nS]
    - [I,    2,    -55.5,  3 nS]
  links: [[to, E, I], [E, 2, 0], [I, 3, 1]]
populations:
  $cell: {for: {cell: cells}, model: cell, size: n * cell.size, params: {V_th: cell.V, tau_m: 7 ms}}
projections:
  $pre_$post:
    for: [{post: cells}, {pre: cells}]
    when: links[post, pre] > 0
    from: pre
    to: post
    connect: {indegree: "links[post, pre]", autapses: true}
    weight: 2 * pre.w * (1 + pre.index)
    delay: 1 ms
inputs:
  i$s: {for: {s: n, amount: [5 pA, {uniform: [1 pA, 2 pA]}]}, to: "E[s]", current: amount, start: s*1 ms*s/s}
protocol: {run: {duration: 10 ms}}
record: {spikes: $cell, weights: [$pre_$post]}
measures:
  rate_$rate: {for: {rate: [E, I]}, kind: rate, of: rate}
"""
WRITTEN_OUT = """
parameters: {n: 2}
populations:
  E: {model: cell, size: n * 4, params: {V_th: -60 mV, tau_m: 7 ms}}
  I: {model: cell, size: n * 2, params: {V_th: -55.5 mV, tau_m: 7 ms}}
projections:
  E_E: &p {from: E, to: E, connect: {indegree: 2, autapses: true}, delay: 1 ms,
           weight: 2 * (1 nS + 1 nS) * (1 + pre.index)}
  E_I: {<<: *p, to: I, connect: {indegree: 3, autapses: true}}
  I_I: {<<: *p, from: I, to: I, connect: {indegree: 1, autapses: true}, weight: 2 * 3 nS * (1 + pre.index)}
inputs:
  i0: {to: "E[0]", current: 5 pA, start: 0 * 1 ms}
  i1: {to: "E[1]", current: {uniform: [1 pA, 2 pA]}, start: 1 * 1 ms}
protocol: {run: {duration: 10 ms}}
record: {spikes: [E, I], weights: [E_E, E_I, I_I]}
measures: {rate_E: {kind: rate, of: E}, rate_I: {kind: rate, of: I}}
"""


def test_loops_give_the_spec_that_is_written_out(tmp_path):
    assert spec_of(tmp_path, LOOPS).differences(spec_of(tmp_path, WRITTEN_OUT)) == []


@pytest.mark.parametrize(
    "overrides",
    [
        {"projections.E_I.weight": "5 nS"},
        {"projections.E_I.connect.indegree": 1, "projections.E_I.delay": None},
        {"populations.I.params.tau_m": None, "populations.I.params.E_L": "-1 mV"},
        {"projections.E_I": "{from: I, to: E, connect: all, weight: 1 nS}"},
        {"inputs.i1.current": "9 pA", "inputs.i0": None},
    ],
)
def test_an_override_reaches_one_entry(tmp_path, overrides):
    looped, plain = (spec_of(tmp_path, text, overrides) for text in (LOOPS, WRITTEN_OUT))
    assert looped.differences(plain) == []
    assert load(looped.save(tmp_path / "saved"), catalog=CATALOG).fingerprint == plain.fingerprint


def test_a_spec_that_extends_it_reaches_one_entry(tmp_path):
    changes = """
        populations: {I: {params: {tau_m: null, E_L: -1 mV}}}
        projections: {E_I: {delay: null, weight: 5 nS}, new: {from: I, to: E, connect: all, weight: 1 nS}}
        inputs: {i0: null}
        record: {weights: new}
    """
    specs = []
    for base in (LOOPS, WRITTEN_OUT):
        write(tmp_path, base, "base.yaml")
        specs.append(spec_of(tmp_path, f"        extends: base.yaml{changes}"))
    assert specs[0].differences(specs[1]) == []


def test_the_rounds_follow_a_parameter_also_in_a_saved_spec(tmp_path):
    text = """
        parameters: {n: 2}
        populations: {l$k: {for: {k: n}, model: cell, size: k + 1}}
        projections:
          p$j_$k: {for: [{k: n}, {j: k}], from: l$j, to: l$k, connect: all, weight: 1 nS}
    """
    saved = spec_of(tmp_path, text).save(tmp_path / "saved")
    network = make_plan(load(saved, {"n": 3}, catalog=CATALOG)).network
    assert [(p.name, p.size) for p in network.populations] == [("l0", 1), ("l1", 2), ("l2", 3)]
    assert [p.name for p in network.projections] == ["p0_1", "p0_2", "p1_2"]


def test_a_component_loops_over_what_it_is_given(tmp_path):
    text = """
        parameters: {unit: 0.1 pA}
        components:
          c:
            with: {currents: [3 * unit, 1 nA]}
            use:
              parameters: {currents: [], unit: 7 pA}
              populations: {a$k: {for: {k: 2, i: currents}, model: cell, size: 1, params: {I_e: i + unit}}}
    """
    network = plan_of(tmp_path, text, {"populations.c.a1.size": 5}).network
    found = [(p.name, p.size, p.params["I_e"]) for p in network.populations]
    assert found == [("c.a0", 1, 3 * 0.1 + 7), ("c.a1", 5, 1007)]


@pytest.mark.parametrize(
    "content",
    [
        "name,gain (nS),file\nnear,1.5,near.npy\nfar,-2.25,far.npy\n",
        "Our links;;;\r\n\r\nname;gain [nS];notes;file\r\nnear;1,5;a, b;near.npy\r\nfar;-2,25;;far.npy\r\n",
        "name\tgain\tfile\n# two\nnear\t1.5 nS\tnear.npy\nfar\t-0,00225e3 nS\tfar.npy\n",
    ],
)
def test_a_table_and_the_files_that_it_names_go_with_a_saved_spec(tmp_path, content):
    data = tmp_path / "data"
    data.mkdir()
    (data / "links.csv").write_text(content, newline="")
    np.save(data / "near.npy", [[1, 0]])
    np.save(data / "far.npy", [[0, 2]])
    text = """
        tables: {links: data/links.csv}
        projections:
          $link:
            {for: {link: links}, from: "a[0:2]", to: "b[0]", signed: true,
             connect: {matrix: link.file, scale: link.gain}}
    """
    spec = spec_of(tmp_path, text)
    saved = spec.save(tmp_path / "saved")
    data.rename(tmp_path / "gone")
    again = load(saved, catalog=CATALOG)
    assert again.fingerprint == spec.fingerprint
    assert [edges_of(p).weight.tolist() for p in make_plan(again).network.projections] == [[1.5], [-4.5]]


def test_a_saved_spec_refuses_a_change_that_its_copies_would_hide(tmp_path):
    np.save(tmp_path / "w.npy", [[1, 0]])
    text = """
        parameters: {gain: 1}
        tables: {links: [[name, w (nS)], [near, 2]]}
        projections:
          $link:
            {for: {link: links}, from: "a[0:2]", to: "b[0]", connect: {matrix: w.npy, scale: gain * link.w}}
    """
    saved = spec_of(tmp_path, text).save(tmp_path / "saved")
    for change in (
        {"projections.$link.connect.scale": "6 nS"},
        {"tables.links": "[[name, w], [near, 6 nS]]"},
    ):
        with pytest.raises(SpecError, match=r'would not reach "projections\.near\.connect"'):
            load(saved, change, catalog=CATALOG)
    for change in (
        {"projections.near.connect.scale": "6 nS"},
        {"gain": 3, "projections.$link.delay": "2 ms"},
    ):
        (projection,) = make_plan(load(saved, change, catalog=CATALOG)).network.projections
        assert edges_of(projection).weight.tolist() == [6]


def test_a_mistake_is_reported_once_with_its_row(tmp_path):
    (tmp_path / "cells.csv").write_text("name,tau\nA,5 ms\nB,5 mV\nC,6 mV\nD,7 mV\n")
    text = """
        tables: {cells: cells.csv}
        populations:
          $cell:
            for: {cell: cells}
            model: cell
            size: 3
            params: {tau_m: cell.tau}
    """
    problem = problem_of(tmp_path, text)
    assert (problem.origin.line, problem.origin.key) == (8, "populations.B.params.tau_m")
    assert str(problem).endswith(f"in the round for cell = B ({tmp_path}/cells.csv:3), and in 2 more")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("cell.size", "cell.sise", 'unknown column "cell.sise"; did you mean "cell.size"?'),
        ("{cell: cells}", "{cell: cels}", 'did you mean "cells"?'),
        ("{cell: cells}", "{cell: cells.csv}", 'name "cells.csv" under "tables"'),
        ("[I, 3, 1]]", "[J, 3, 1]]", 'unknown row "I" of "links"'),
        ("[I, 3, 1]]", "[I, 3]]", "this row has 2 cells, and the header 3"),
        ("[I, 3, 1]]", "[E, 3, 1]]", 'has the row "E" twice'),
        ("$pre_$post:", "$pre:", 'makes "E" twice'),
        ("$pre_$post:", "$pre_$psot:", 'unknown name "$psot"'),
        ("  rate_$rate:", "  rates:", 'needs a name of its own, such as "rates_$rate"'),
        ("for: {rate: [E, I]}, ", "", 'needs a "for"'),
        ("{rate: [E, I]}", "{n: [E, I]}", '"n" has a meaning already'),
        ("{s: n,", "{s: 3,", "as many values for each"),
        ("{rate: [E, I]}", "{rate: [E, 1 ms]}", "cannot be part of a name"),
        ("{rate: [E, I]}", "{rate: 20001}", "must be at most 20,000"),
        ("delay: 1 ms", "dealy: 1 ms", 'did you mean "delay"?'),
        ("10 ms}}", "10 ms, with: {n: 3}}}", 'a phase cannot change "n"'),
    ],
)
def test_mistakes(tmp_path, old, new, message):
    problem = problem_of(tmp_path, LOOPS.replace(old, new))
    assert message in problem.message and problem.origin.line


def test_an_override_of_an_entry_that_no_round_makes(tmp_path):
    (problem,) = problems_of(tmp_path, LOOPS, {"projections.I_E.weight": "1 nS"})
    assert 'unknown name "I_E" under "projections"' in problem.message


def test_editors_accept_loops():
    spec = yaml.safe_load((paths.SPECS / "potjans2014/microcircuit.yaml").read_text())
    jsonschema.validate(spec, make_schema(api.families()))


@pytest.mark.parametrize("value", ["3ms", "3 ms", "1 ms + 2 ms", "-3 ms"])
def test_a_value_stays_one_term_of_a_formula(tmp_path, value):
    cell = "model: cell, size: 1, params: {tau_m: k**2 / 1 ms}"
    network = plan_of(tmp_path, f"populations: {{a$j: {{for: {{j: 1, k: [{value}]}}, {cell}}}}}").network
    assert network.populations[0].params["tau_m"] == 9


def test_a_table_from_python():
    tables = {"cells": {"name": ["u", "v"], "n": [2, 3]}}
    populations = {"$row": {"for": {"row": "cells"}, "model": "cell", "size": "row.n"}}
    spec = load({"tables": tables, "populations": populations}, catalog=CATALOG)
    assert [(p.name, p.size) for p in spec.checked.populations] == [("u", 2), ("v", 3)]


def test_a_copy_in_another_folder_finds_the_files_of_each_round(tmp_path):
    np.save(tmp_path / "w0.npy", [[2.0]])
    (tmp_path / "edges.csv").write_text("pre,post\n0,1\n")
    text = """
        tables: {links: [[name, file], [one, edges.csv]]}
        projections:
          m$k: {for: {k: 1}, from: "a[0]", to: "b[0]", connect: {matrix: w$k.npy, scale: 1 nS}}
          $link: {for: {link: links}, from: a, to: b, connect: {file: link.file}, weight: 1 nS}
    """
    source, copy = write(tmp_path, text), tmp_path / "inner" / "copy.yaml"
    copy.parent.mkdir()
    copy.write_text(copy_for(str(source), copy))
    assert load(copy, catalog=CATALOG).differences(load(source, catalog=CATALOG)) == []
