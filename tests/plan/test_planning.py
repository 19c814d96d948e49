import numpy as np
import pytest
from spec.support import CATALOG, edges_of, load, plan_of, problem_of

from nestspec.errors import UsageError
from nestspec.plan import make_plan, select
from nestspec.spec import Expectation
from nestspec.spec.values.selections import PopulationLayout

LAYOUT = {
    "c.E": PopulationLayout(0, 6, ("0", "1", "2")),
    "c.I": PopulationLayout(6, 2, ()),
    "inter": PopulationLayout(8, 4, ("A", "silent")),
}
LEARNING = """
parameters: {n: 2, tau: 10 ms, gain: 1, v: 0 mV, d: 1 ms, w: 1 nS}
populations:
  a: {model: cell, size: 2 * n, params: {tau_m: tau, t_ref: 1 ms}, init: {V_m: {uniform: [v, 1 mV]}, w: 5 pA}}
projections:
  p: &p
    from: a
    to: a
    connect: all
    weight: w
    delay: d
    plasticity:
      model: symmetric_stdp
      params: {tau: 5 ms, depression: gain * 2 nS/s}
      normalize: {sums: outgoing, mode: divisive, every: 20 ms}
  q: {<<: *p, plasticity: {model: symmetric_stdp}}
  fixed: {<<: *p, plasticity: null}
"""


@pytest.mark.parametrize(
    ("selection", "numbers"),
    [
        ("c", list(range(8))),
        ("c.E[4:]", [4, 5]),
        ("c.E.group[1:3]", [2, 3, 4, 5]),
        ("c.E.group[1][1]", [3]),
        (["inter.silent", "c.I[0]"], [10, 11, 6]),
    ],
)
def test_selections(selection, numbers):
    assert select(LAYOUT, selection).tolist() == numbers


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        ("E", 'did you mean "c.E"'),
        ("inter.silnet", 'did you mean "silent"'),
        ("c.E[0:7]", "beyond the 6 neurons"),
        ("c.E.group[3]", "beyond the 3 groups"),
        ("c.E[-1]", "cannot be negative"),
        ("c.E[3-1]", "with a colon"),
        ("c.E[2:2]", "selects nothing"),
        ("c.E[0:4:2]", "one index, or a range"),
        ("c.I.group[0]", "has no groups"),
        ("c[0]", "is a component"),
        (["c.E.group[1]", "c"], r"c\.E\[2:4\] twice"),
        ([], "no neurons"),
        (3, "is text"),
    ],
)
def test_bad_selections(selection, message):
    with pytest.raises(UsageError, match=message):
        select(LAYOUT, selection)


def test_inner_phases_repeat_as_a_block(tmp_path):
    text = """
    protocol:
      skipped: {duration: 1 ms, repeat: 0}
      train:
        repeat: 2
        duration: 1 ms
        phases: {show: {repeat: 2}, test: {duration: 3 ms}}
      rest: {repeat: 2, phases: {only: {duration: 1 ms}}}
    """
    plan = plan_of(tmp_path, text)
    assert [(t.index, t.phase.name, t.number, t.ends_phase) for t in plan.trials()] == [
        (0, "train.show", 0, False),
        (1, "train.show", 1, True),
        (2, "train.test", 0, True),
        (3, "train.show", 2, False),
        (4, "train.show", 3, True),
        (5, "train.test", 1, True),
        (6, "rest.only", 0, False),
        (7, "rest.only", 1, True),
    ]
    assert (plan.trial_count, plan.total_steps, plan.network.phases[0].name) == (8, 120, "skipped")


def test_trials_are_counted_exactly_and_made_lazily(tmp_path):
    assert plan_of(tmp_path, "protocol: {go: {duration: 0.3 ms, repeat: 1000}}").total_steps == 3000
    plan = plan_of(tmp_path, "protocol: {go: {duration: 0.3 ms, repeat: 1e12}}")
    assert (plan.total_steps, next(plan.trials()).index) == (3 * 10**12, 0)


def test_with_gives_every_phase_its_value_of_what_varies(tmp_path):
    protocol = """protocol:
      usual: {duration: 1 ms, plasticity: q}
      outer:
        with: {tau: 2 * tau}
        phases: {inner: {duration: tau, with: {tau: 2 * tau, gain: 3}, plasticity: gain < 3}}
      after: {duration: 1 ms}
    """
    network_plan = plan_of(tmp_path, LEARNING + protocol).network
    assert [(p.steps, p.population_params, p.plasticity_params, p.learning) for p in network_plan.phases] == [
        (10, {"a": {"tau_m": 10}}, {"p": {"depression": 0.002}}, {"q"}),
        (400, {"a": {"tau_m": 40}}, {"p": {"depression": 0.006}}, set()),
        (10, {"a": {"tau_m": 10}}, {"p": {"depression": 0.002}}, {"p", "q"}),
    ]
    normalize = network_plan.projections[0].plasticity.normalize
    assert (normalize.sums, normalize.mode, normalize.every) == ("outgoing", "divisive", 200)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("with: {n: 3}", "the size or groups"),
        ("with: {w: 2 nS}", "the weight of"),
        ("with: {d: 2 ms}", "the delay of"),
        ("with: {v: -1 mV}", '"init"'),
        ("with: {tau: 1 mV}", "expected a time"),
        ("with: {gian: 2}", 'did you mean "gain"'),
        ("plasticity: [fixed]", "cannot learn"),
        ("plasticity: pp", 'did you mean "p"'),
        ("set: {a: {Vm: 0 mV}}", 'did you mean "V_m"'),
        ("set: {a: {V_m: w}}", "both a parameter and a variable"),
    ],
)
def test_mistakes_in_a_phase(tmp_path, entry, message):
    assert message in problem_of(tmp_path, f"{LEARNING}protocol: {{go: {{duration: 1 ms, {entry}}}}}").message


def test_a_duration_off_the_grid_names_its_neighbours(tmp_path):
    assert "0.1 ms and 0.2 ms" in problem_of(tmp_path, "protocol: {go: {duration: 0.11 ms}}").message


def test_initial_state_is_drawn_afresh_and_owes_nothing_to_other_neurons(tmp_path):
    plan = plan_of(tmp_path, LEARNING)
    first, second = (plan.initial_state(index)["a"] for index in (0, 1))
    assert first["w"] == 5 and len({*first["V_m"], *second["V_m"]}) == 8
    assert np.array_equal(
        plan_of(tmp_path, LEARNING, {"n": 5}).initial_state(0)["a"]["V_m"][:4], first["V_m"]
    )


def test_set_reads_old_values_before_it_assigns_any(tmp_path):
    text = """
    protocol:
      go:
        duration: 1 ms
        set:
          b[1:3]: {V_m: w / 1 nS, w: V_m * 2 nS}
          b[2]: {V_m: V_m + 0.001 V}
    """
    plan = plan_of(tmp_path, text)
    state = {"V_m": np.full(30, -60.0), "w": np.full(30, 7.0)}
    state["V_m"][1] = state["w"][1] = np.nan  # on another rank
    for population, variable, indices, values in plan.assignments(
        next(plan.trials()), lambda _, name: state[name]
    ):
        assert population == "b"
        state[variable][indices] = values
    assert (state["V_m"][[0, 2, 3]].tolist(), state["w"][2]) == ([-60, 8, -60], -120)


MEASURED = """
protocol: {outer: {phases: {go: {duration: 1 ms}}}}
record: {spikes: [b, "a[0:5]"], signals: {"b.y[2:4]": {variables: [V_m, w], every: 0.5 ms}}}
measures:
  r: {kind: rate, of: "a.group[0]", expect: {above: 0.01 kHz}}
  s: {kind: sequence, of: {X: b.x, Y: b.y}, gap: 0.1 s, match: [X, Y, X], phase: outer}
"""


def test_recording_and_measures(tmp_path):
    plan = plan_of(tmp_path, MEASURED)
    recording, (rate, sequence) = plan.network.recording, plan.measures
    assert recording.spikes.tolist() == [*range(5), *range(20, 50)]
    assert [(s.indices.tolist(), s.unit, s.every) for s in recording.signals] == [
        ([12, 13], "mV", 5),
        ([12, 13], "pA", 5),
    ]
    assert (rate.arguments["phase"], str(rate.expect)) == (None, "above 10 Hz")
    arguments = dict(sequence.arguments)
    assert arguments.pop("of")["Y"].tolist() == list(range(30, 40))
    assert arguments == {"gap": 100, "match": ["X", "Y", "X"], "participation": None, "phase": "outer"}


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("r.of", "a", "15 of these 20 neurons are not recorded"),
        ("r.kind", "rates", 'did you mean "rate"'),
        ("r.phase", "go", 'did you mean "outer.go"'),
        ("r.expect.above", "10", "expected a frequency"),
        ("s.expect", "{above: null}", "needs one of"),
        ("s.match", "XYX", "[X, Y, X]"),
        ("s.participation", "50", "at most 1"),
        ("s.expect", "{between: [90, 100]}", "runs from 0 to 1"),
    ],
)
def test_mistakes_in_a_measure(tmp_path, name, value, message):
    assert message in problem_of(tmp_path, MEASURED, {f"measures.{name}": value}).message


def test_expectations():
    values = (0.9, 1, 2, 3, float("nan"))
    assert [Expectation(between=(1, 3), below=3).holds(v) for v in values] == [
        False,
        True,
        True,
        False,
        False,
    ]
    assert Expectation(equals=0.3).holds(0.1 + 0.2) and not Expectation(above=1).holds(1)


def test_warnings(tmp_path):
    text = """
    parameters: {spare: 1}
    projections: {none: {from: a, to: a, connect: one_to_one, weight: 1 nS}}
    inputs: {late: {to: a, current: 1 pA, start: 1 s}}
    patterns:
      idle: {to: a, current: 1 pA}
      long: {to: a, current: 1 pA, duration: 2 ms}
    protocol: {go: {duration: 1 ms, play: long}}
    """
    found = {warning.origin.key: warning.message for warning in plan_of(tmp_path, text).warnings()}
    expected = {
        "parameters.spare": "never used",
        "patterns.idle": "never played",
        "patterns.long": "cut short",
        "populations.b": "any input",
        "projections.none": "draws no synapse",
        "inputs.late": "never acts",
        "": "nothing is recorded",
    }
    assert found.keys() == expected.keys()
    assert all(words in found[key] for key, words in expected.items())


def test_the_rounds_of_a_loop_share_one_warning(tmp_path):
    text = """
    patterns: {long: {to: [a, b], current: k * 1 pA, duration: 4 ms}}
    protocol: {go: {for: {k: 9}, duration: (k + 1) * 0.5 ms, play: long}}
    record: {spikes: a}
    """
    (warning,) = plan_of(tmp_path, text).warnings()
    assert warning.message.endswith(
        '"go.0", whose trials end at 0.5 ms; also in "go.1", "go.2", "go.3" and 3 more'
    )


def test_the_bundled_sequence_model():
    plan = make_plan(load("maes2021/aab", catalog=CATALOG))
    network_plan = plan.network
    assert (sum(p.size for p in network_plan.populations), plan.total_steps, plan.warnings()) == (
        7050,
        600_000,
        [],
    )
    assert sum(p.wiring.expected_count for p in network_plan.projections) == pytest.approx(6.23e6, rel=0.002)
    drives = [
        next(s.amount for s in phase.inputs if s.name == "inputs/A.drive_E") for phase in network_plan.phases
    ]
    assert drives == [2000, 3000]
    edges = edges_of(network_plan.projections[0], np.arange(100))
    between = 5 * 0.4**0.5 * 20 / 44
    assert edges.weight == pytest.approx(
        between * np.select([edges.pre < 100, edges.pre >= 1900], [25, 12.5], 1)
    )
