"""`extends`, components, overrides, and saving and comparing the result."""

import pickle
import shutil
import subprocess
import sys

import jsonschema
import numpy as np
import pytest
import yaml
from spec.support import CATALOG, edges_of, load, plan_of, problem_of, rows_of, spec_of, write

from nestspec.api import schema
from nestspec.errors import RunError
from nestspec.plan import make_plan
from nestspec.spec import bundled_specs
from nestspec.spec.syntax.search_paths import bundled_files

BASE = """
parameters: {p: 0.5, w: 1 nS}
populations:
  normal: {model: cell, size: 4, params: {tau_m: 10 ms, E_L: {uniform: [1 mV, 2 mV]}}}
projections:
  loop: {from: normal, to: normal, connect: {probability: p}, weight: w}
  spare: {from: normal, to: normal, connect: all, weight: w}
protocol:
  run: {duration: 1 ms, repeat: 2}
  test: {duration: 1 ms}
"""
PART = """
parameters: {n: 2, drive: 1 Hz}
simulation: {seed: 9}
populations:
  E: {model: cell, size: n}
inputs:
  noise: {to: E, poisson: drive, weight: 1 nS}
protocol:
  alone: {duration: 1 ms}
"""


def test_extends_merges_deeply_but_replaces_rules_and_distributions(tmp_path):
    write(tmp_path, BASE, "base.yaml")
    text = """
    extends: base.yaml
    populations:
      normal: {params: {E_L: {normal: {mean: 7 mV, sd: 0 mV}}}}
    projections: {loop: {connect: {indegree: 2}}, spare: null}
    protocol:
      run: {duration: 2 ms}
      last: {duration: 1 ms}
      first: {duration: 1 ms, before: run}
      second: {duration: 1 ms, after: run}
      third: {duration: 1 ms, after: run}
    """
    plan = plan_of(tmp_path, text)
    params = plan.network.populations[0].params
    assert (params["tau_m"], params["E_L"].tolist()) == (10, [7] * 4)
    assert [(p.name, p.wiring.expected_count) for p in plan.network.projections] == [("loop", 8)]
    assert [t.phase.name for t in plan.trials()] == ["first", "run", "run", "second", "third", "test", "last"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("extends: base.yaml\nprojections: {spar: null}", 'did you mean "spare"'),
        ("extends: base.yaml\nprojections:", 'write "null"'),
        ("extends: base.yaml\nprotocol: {x: {duration: 1 ms, after: tset}}", 'did you mean "test"'),
        ("extends: bsae.yaml", 'did you mean "base.yaml"'),
        ("extends: spec.yaml", "spec.yaml → spec.yaml"),
        ("components: {me: {use: spec.yaml}}", "include each other"),
        ("components: {c: {use: base.yaml, with: {ww: 1}}}", 'did you mean "w"'),
        ("components: {c: {use: {extends: base.yaml, record: {}}}}", "belongs to the whole run"),
        ("parameters: {k: 1}\ncomponents: {c: {use: {populations: {E: {model: cell, size: k}}}}}", '"with"'),
    ],
)
def test_mistakes_between_files(tmp_path, text, message):
    write(tmp_path, BASE, "base.yaml")
    assert message in problem_of(tmp_path, text).message


def test_extends_merges_a_competition_and_a_trigger(tmp_path):
    base = """
    projections:
      p:
        {from: a, to: b, connect: all, weight: 1 nS,
         plasticity: {model: symmetric_stdp, competition: {every: 5 ms, limit: 9 nS, gain: 0.1}}}
    patterns:
      cue: {to: b, current: 1 pA, duration: 1 ms, trigger: {of: a, window: 2 ms, above: 0 Hz}}
    protocol: {go: {duration: 5 ms, play: cue}}
    """
    write(tmp_path, base, "competing.yaml")
    text = """
    extends: competing.yaml
    projections: {p: {plasticity: {competition: {gain: 0.5}}}}
    patterns: {cue: {trigger: {above: 100 Hz}}}
    """
    network_plan = plan_of(tmp_path, text).network
    competition, (trigger,) = (
        network_plan.projections[0].plasticity.normalize,
        network_plan.phases[0].triggers,
    )
    assert (competition.limit, competition.gain, trigger.spike_counter.window, trigger.fewest) == (
        9,
        0.5,
        20,
        5,
    )


def test_extends_reaches_into_a_named_component_as_it_does_into_a_saved_one(tmp_path):
    def sizes(parent, use):
        plan = plan_of(tmp_path, f"extends: {parent}\ncomponents: {{c: {{use: {use}}}}}")
        return {population.name: population.size for population in plan.network.populations}

    (tmp_path / "far").mkdir()
    write(tmp_path / "far", PART, "part.yaml")
    base = write(tmp_path / "far", "components: {c: {use: part.yaml, with: {n: 3}}}", "base.yaml")
    load(base, catalog=CATALOG).save(tmp_path / "saved")
    added = "{populations: {I: {model: cell, size: 2 * n}, E: {size: n + 1}}}"
    assert sizes("far/base.yaml", added) == sizes("saved/spec.yaml", added) == {"c.E": 4, "c.I": 6}
    # What is deleted does not come back from the file below.
    write(tmp_path, f"extends: far/base.yaml\ncomponents: {{c: {{use: {added}}}}}", "middle.yaml")
    assert sizes("middle.yaml", "{populations: {E: null}, inputs: null}") == {"c.I": 6}
    write(tmp_path, "parameters: {n: 1}\npopulations: {other: {model: cell, size: n}}", "other.yaml")
    for parent in ("far/base.yaml", "middle.yaml"):
        assert sizes(parent, "other.yaml") == sizes(parent, "{extends: other.yaml}") == {"c.other": 3}


def test_components_that_multiply_are_refused(tmp_path):
    write(tmp_path, PART, "9.yaml")
    for level in range(9):
        uses = ", ".join(f"c{i}: {{use: {level + 1}.yaml}}" for i in range(10))
        write(tmp_path, f"components: {{{uses}}}", f"{level}.yaml")
    assert "limit" in problem_of(tmp_path, "components: {top: {use: 0.yaml}}").message


def test_nested_components_and_a_phase_that_reaches_into_them(tmp_path):
    (tmp_path / "parts").mkdir()
    write(tmp_path / "parts", PART, "leaf.yaml")
    pair = """
    parameters: {rate: 2 Hz}
    components: {L: {use: leaf.yaml, with: {drive: 2 * rate}}, R: {use: leaf.yaml}}
    """
    write(tmp_path / "parts", pair, "pair.yaml")
    text = """
    parameters: {level: 5 Hz}
    components:
      top: {use: parts/pair.yaml, with: {rate: level}}
    protocol:
      usual: {duration: 1 ms}
      loud: {duration: 1 ms, with: {level: 10 * level, top.R.drive: 3 Hz}}
    """
    network_plan = plan_of(tmp_path, text, {"top.R.n": 7}).network
    assert [(p.name, p.size) for p in network_plan.populations] == [("top.L.E", 2), ("top.R.E", 7)]
    assert [[s.amount for s in phase.inputs] for phase in network_plan.phases] == [[10, 1], [100, 3]]
    assert network_plan.seed == 1


def test_an_error_points_into_the_component_once_and_names_the_value_passed(tmp_path):
    write(tmp_path, PART, "part.yaml")
    text = "parameters: {d: 3 mV}\ncomponents: {A: &c {use: part.yaml, with: {drive: d}}, B: *c}"
    problem = problem_of(tmp_path, text)
    assert problem.origin.file.endswith("part.yaml") and problem.origin.key == "inputs.noise.poisson"
    assert "spec.yaml:2:17" in problem.message


@pytest.mark.parametrize("value", ["1e-3", "1E-3", "0.001", 1e-3, np.float64(0.001)])
def test_small_numbers_survive_overriding_and_saving(tmp_path, value):
    spec = spec_of(tmp_path, BASE, {"p": value})
    for each in (spec, load(spec.save(tmp_path / "run"), catalog=CATALOG)):
        assert make_plan(each).network.projections[0].wiring.expected_count == 0.001 * 12


def test_overrides_by_path(tmp_path):
    write(tmp_path, PART, "part.yaml")
    original = spec_of(
        tmp_path, BASE + "components: {c: {use: part.yaml}}\nrecord: {signals: {c.E: {variables: w}}}"
    )
    changed = original.with_overrides(
        {
            "simulation.seed": 2**62 + 1,
            "projections.spare": "null",
            "projections.loop.weight": {"uniform": ["3 nS", "3 nS"]},
            "populations.normal.params.E_L.uniform[1]": "1 mV",
            "inputs.c.noise.poisson": "7 Hz",
            "record.signals.c.E.every": "0.5 ms",
        }
    )
    network_plan = make_plan(changed).network
    assert (original.seed, changed.seed) == (1, 2**62 + 1)
    assert [set(edges_of(p).weight) for p in network_plan.projections] == [{3}]
    assert set(network_plan.populations[1].params["E_L"]) == {1}
    assert (network_plan.phases[0].inputs[0].amount, network_plan.recording.signals[0].every) == (7, 5)
    assert changed.differences(changed.with_overrides({"simulation.seed": 2**62 + 2}))


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("ww", "1", 'did you mean "w"'),
        ("seed", "1", 'did you mean "simulation.seed"'),
        ("parameters.q", "1", "unknown parameter"),
        ("simulation.sead", "1", 'did you mean "seed"'),
        ("projections.lop.weight", "1 nS", 'did you mean "loop"'),
        ("projections.loop.weight.x", "1", "set it as a whole"),
        ("p", "", "has no value"),
        ("p", "[1", "not valid YAML"),
        ("p", object(), "cannot use"),
    ],
)
def test_mistakes_in_overrides(tmp_path, name, value, message):
    problem = problem_of(tmp_path, BASE, {name: value})
    assert message in problem.message and problem.origin.file == "overrides"


WITH_FILES = """
models: {mine: {file: my cell.nestml, weight_unit: pA}}
populations: {a: {model: mine, size: 3}}
projections: {p: {from: a, to: a, connect: {file: edges.csv}}}
"""


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "source"
    folder.mkdir()
    (folder / "my cell.nestml").write_text("model mine:")
    (folder / "edges.csv").write_text("pre,post,weight\n0,1,2 nA\n")
    return folder


def test_a_saved_spec_runs_alone(tmp_path, source):
    write(source, WITH_FILES, "base.yaml")
    spec = spec_of(source, "components: {c: {use: {extends: base.yaml}}}")
    spec.save(tmp_path / "run")
    shutil.rmtree(source)
    moved = (tmp_path / "run").rename(tmp_path / "moved")
    again = load(moved / "spec.yaml", catalog=CATALOG)
    assert (again.differences(spec), again.fingerprint) == ([], spec.fingerprint)
    assert rows_of(edges_of(make_plan(again).network.projections[0])) == [(0, 1, 2000, 1)]
    before = (moved / "spec.yaml").read_text()
    assert again.save(moved).read_text() == before


def test_a_changed_file_is_a_difference_and_is_not_saved_as_the_old_one(tmp_path, source):
    before = spec_of(source, WITH_FILES)
    (source / "my cell.nestml").write_text("model mine: # edited")
    after = spec_of(source, WITH_FILES)
    assert before.differences(after) == ["models.mine.file: the contents of my cell.nestml differ"]
    assert before.fingerprint != after.fingerprint
    with pytest.raises(RunError, match="has changed"):
        before.save(tmp_path / "run")


def test_differences_are_of_meaning(tmp_path):
    spec = spec_of(tmp_path, BASE)
    same = spec.with_overrides({"w": "0.001uS", "description": "other", "simulation.engine": "auto"})
    assert (spec.differences(same), spec.fingerprint) == ([], same.fingerprint)
    assert spec.differences(spec.with_overrides({"w": "2 nS"})) == ["parameters.w: 1 nS against 2 nS"]
    assert spec.differences(spec.with_overrides({"protocol.test.before": "run"})) == [
        "protocol (order): [run, test] against [test, run]"
    ]
    assert pickle.loads(pickle.dumps(spec)).fingerprint == spec.fingerprint


@pytest.mark.parametrize("name", bundled_specs())
def test_bundled_specs_pass_the_schema(name):
    assert bundled_specs()[name]
    jsonschema.validate(yaml.safe_load(bundled_files()[name].read_text()), schema())


@pytest.mark.parametrize(
    "wrong",
    [
        {"populatoins": {}},
        {"simulation": {"engine": "fast"}},
        {"measures": {"m": {"kind": "rate", "gap": 1}}},
    ],
)
def test_the_schema_refuses(wrong):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"nestspec": 1, **wrong}, schema())


def test_the_layers_import_nothing_slow():
    code = (
        "import sys, nestspec.plan; print(*{'nest', 'pynestml', 'pyNN', 'scipy', 'h5py'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""
