"""A parameter may leave variables open, for the place that uses it."""

import pytest
from spec.support import edges_of, plan_of, problem_of, rows_of


def test_it_means_what_it_would_in_place(tmp_path):
    def drawn(parameters, probability, weight):
        projection = f"{{from: a, to: b, connect: {{probability: {probability}}}, weight: {weight}}}"
        plan = plan_of(tmp_path, f"parameters: {parameters}\nprojections: {{p: {projection}}}")
        return rows_of(edges_of(plan.network.projections[0]))

    named = "{gap: pre.index - post.index, near: exp(-gap ** 2 / width), width: 40, spread: 1 + random}"
    in_place = drawn("{}", "exp(-(pre.index - post.index) ** 2 / 40)", "(1 + random) * 2 nS")
    assert drawn(named, "near", "spread * 2 nS") == in_place
    assert len({row[2] for row in in_place}) > 100


def test_a_component_takes_one_with_the_parameters_of_its_user(tmp_path):
    text = """
        parameters: {step: 2 pA}
        components:
          c:
            with: {ramp: index * step}
            use:
              parameters: {ramp: 0 pA, step: 100 pA}
              populations: {a: {model: cell, size: 3, params: {I_e: ramp + step}}}
    """
    assert plan_of(tmp_path, text).network.populations[0].params["I_e"].tolist() == [100, 102, 104]


def test_a_phase_changes_what_it_reads(tmp_path):
    text = """
        parameters: {step: 2 pA, ramp: index * step}
        inputs: {i: {to: "a[0:3]", current: ramp}}
        protocol:
          first: {duration: 1 ms, with: {step: 3 pA}}
          second: {duration: 1 ms, with: {ramp: ramp + 1 pA}}
    """
    phases = plan_of(tmp_path, text).network.phases
    assert [phase.inputs[0].amount.tolist() for phase in phases] == [[0, 3, 6], [1, 3, 5]]


@pytest.mark.parametrize(
    ("formula", "line", "message"),
    [
        ("distance * 1 pA/um", 3, '"f" is a formula of "distance", which has no meaning here'),
        ("x * 1 pA/um", 3, 'no meaning here: not all of these neurons have "positions"'),
        ("index * 1 mV", 3, "expected a current"),
        ("index + 1 pA", 2, "needs quantities of one kind"),
        ("idnex * 1 pA", 2, 'unknown parameter "idnex"'),
        ("index * f", 2, "defined through each other"),
    ],
)
def test_a_mistake_is_shown_where_it_lies(tmp_path, formula, line, message):
    problem = problem_of(tmp_path, f"parameters: {{f: {formula}}}\ninputs: {{i: {{to: a, current: f}}}}")
    assert message in problem.message and problem.origin.line == line


def test_formulas_that_double_are_refused_quickly(tmp_path):
    chain = ", ".join(f"f{k + 1}: f{k} + f{k}" for k in range(50))
    assert "longer than the limit" in problem_of(tmp_path, f"parameters: {{f0: index, {chain}}}").message
