import time
import tracemalloc

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import stats
from spec.support import edges_of, plan_of, problem_of, rows_of

from nestspec.errors import SpecError


def text_of(connect, rest="weight: 1 nS", size=400, ends="from: a, to: a", groups=4):
    return (
        f"populations: {{a: {{model: cell, size: {size}, groups: {groups}}}, b: {{model: cell, size: 7}}}}\n"
        f"projections: {{p: {{{ends}, connect: {connect}, {rest}}}}}"
    )


def projection_of(folder, *arguments, seed=1, **options):
    return plan_of(folder, text_of(*arguments, **options), {"simulation.seed": seed}).network.projections[0]


def matrix_of(projection):
    edges, matrix = edges_of(projection), np.zeros((len(projection.post), len(projection.pre)), int)
    np.add.at(matrix, (edges.post, edges.pre), 1)
    return matrix


@settings(
    max_examples=120, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
@given(st.data())
def test_rules_keep_their_promises(tmp_path, data):
    rule = data.draw(st.sampled_from(["indegree", "outdegree", "total", "probability", "all"]))
    size, autapses = data.draw(st.integers(3, 40)), data.draw(st.booleans())
    multapses = rule in ("indegree", "outdegree", "total") and data.draw(st.booleans())
    most = {"indegree": size + 5, "outdegree": size + 6, "total": (size + 6) ** 2}.get(rule, 1)
    count = data.draw(st.integers(0, most * (1 + multapses)))
    value = {"all": "true", "probability": data.draw(st.sampled_from([0, 0.1, 1, "pre.index / 40"]))}.get(
        rule, count
    )
    projection = projection_of(
        tmp_path,
        f"{{{rule}: {value}, autapses: {autapses}, multapses: {multapses}}}",
        "weight: {uniform: [0 nS, 1 nS]}, delay: {uniform: [1 ms, 9 ms]}",
        size=size,
        groups=1,
        ends='from: [b, "a[1:]"], to: [a, b]',
    )
    edges, matrix = edges_of(projection), matrix_of(projection)
    assert (np.diff(edges.post * 1000 + edges.pre) >= (0 if multapses else 1)).all()
    assert autapses or (projection.pre[edges.pre] != projection.post[edges.post]).all()
    if rule in ("indegree", "outdegree", "total"):
        assert (matrix.sum(axis={"indegree": 1, "outdegree": 0, "total": None}[rule]) == count).all()
    if rule != "probability" or value in (0, 1):
        assert projection.wiring.expected_count == matrix.sum()
    some = sorted(data.draw(st.sets(st.integers(0, size + 6))))
    assert rows_of(edges_of(projection, np.array(some, int))) == [
        row for row in rows_of(edges) if row[1] in some
    ]


LARGE = [
    "{probability: 0.3}",
    "{probability: 0.1 + 0.1 * pre.group + 0.02 * post.group}",
    "{probability: exp(-abs(pre.index - post.index) / 300)}",
    "{indegree: 300}",
    "{indegree: 900}",
    "{outdegree: 300}",
    "{outdegree: 300, multapses: true}",
    "{total: 400000}",
]


@pytest.mark.parametrize("connect", LARGE)
def test_ranks_draw_what_one_process_does_across_chunks(tmp_path, connect):
    projection = projection_of(tmp_path, connect, "weight: {uniform: [0 nS, 1 nS]}", size=1400)
    whole = edges_of(projection)
    assert len(whole.pre) == pytest.approx(projection.wiring.expected_count, rel=0.01)
    assert "outdegree" not in connect or set(np.bincount(whole.pre)) == {300}
    for targets in (np.arange(1, 1400, 3), np.arange(1000, 1400)):
        part, own = edges_of(projection, targets), np.isin(whole.post, targets)
        assert np.array_equal(part.pre, whole.pre[own]) and np.array_equal(part.weight, whole.weight[own])


@pytest.mark.parametrize(
    ("connect", "p", "in_variance", "out_variance"),
    [
        ("{probability: 0.1}", 0.1, 0.9, 0.9),
        ("{indegree: 160}", 0.1, 0, 0.9),
        ("{indegree: 800}", 0.5, 0, 0.5),
        ("{indegree: 800, multapses: true}", 0.5, 0, 1),
        ("{outdegree: 320}", 0.2, 0.8, 0),
        ("{outdegree: 800, multapses: true}", 0.5, 1, 0),
        ("{total: 1280000}", 0.5, 0.5, 0.5),
        ("{total: 1280000, multapses: true}", 0.5, 1, 1),
    ],
)
def test_degrees_vary_as_they_should_and_neighbours_are_independent(
    tmp_path, connect, p, in_variance, out_variance
):
    matrix = matrix_of(projection_of(tmp_path, connect, size=1600))
    assert matrix.mean() == pytest.approx(p, rel=0.01)
    for axis, share in ((1, in_variance), (0, out_variance)):
        assert matrix.sum(axis).var() == pytest.approx(1600 * p * share, rel=0.13)
    for a, b in ((matrix[1:], matrix[:-1]), (matrix[:, 1:], matrix[:, :-1]), (matrix, matrix.T)):
        assert abs(np.corrcoef(a.ravel(), b.ravel())[0, 1]) < 0.005


@pytest.mark.parametrize("connect", ["{probability: 0.3}", "{indegree: 1}", "{indegree: 3}", "{total: 9000}"])
def test_the_first_and_last_sources_are_as_likely_as_the_rest(tmp_path, connect):
    matrix = matrix_of(projection_of(tmp_path, connect, size=8000, ends="from: b, to: a"))
    assert stats.chisquare(matrix.sum(axis=0)).pvalue > 0.001


def test_probabilities_by_group(tmp_path):
    inside, silent = "{when: pre.group == post.group, value: 1}", "{when: pre.group == 0, value: 0}"
    cases = f"[{inside}, {silent}, {{value: 0.07 * pre.group}}]"
    blocks = matrix_of(projection_of(tmp_path, f"{{probability: {cases}}}", size=1200)).reshape(
        4, 300, 4, 300
    )
    expected = np.where(np.eye(4), 299 / 300, 0.07 * np.arange(4))
    assert blocks.mean(axis=(1, 3)) == pytest.approx(expected, rel=0.04)


def test_weights_land_on_their_pairs_and_count_within_each_population(tmp_path):
    rest = "weight: (100 * pre.index + post.index + 1) * nS"
    projection = projection_of(tmp_path, "all", rest, size=20, ends='from: ["a[10:]", "a[:10]"], to: [b, a]')
    edges = edges_of(projection)
    assert len(edges.pre) == 20 * 27 - 20
    assert np.array_equal(
        edges.weight, 100 * projection.pre[edges.pre] + projection.post[edges.post] % 20 + 1
    )


def test_the_first_case_that_holds_wins(tmp_path):
    inside = "{when: pre.group == post.group, value: 3 nS}"
    cases = f"[{inside}, {{when: post.group >= pre.group, value: 2 nS}}, {{value: 1 nS}}]"
    edges = edges_of(projection_of(tmp_path, "all", f"autapses: true, weight: {cases}", size=8))
    assert np.array_equal(edges.weight, np.choose(np.sign(edges.post // 2 - edges.pre // 2) + 1, [1, 3, 2]))


def test_one_to_one_counts_along_the_selections(tmp_path):
    projection = projection_of(tmp_path, "one_to_one", ends='from: ["a[5]", "a[2]"], to: "b[0:2]"')
    edges = edges_of(projection)
    assert (projection.pre[edges.pre].tolist(), projection.post[edges.post].tolist()) == ([5, 2], [400, 401])


@pytest.mark.parametrize(
    ("written", "distribution"),
    [
        ("{uniform: [1 nS, 0.003 uS]}", stats.uniform(1, 2)),
        ("{normal: {mean: 1 nS, sd: 2 nS, min: 0 nS, max: 5 nS}}", stats.truncnorm(-0.5, 2, 1, 2)),
        ("{lognormal: {mean: 2 nS, sd: 2 nS}}", stats.lognorm(np.log(2) ** 0.5, scale=2**0.5)),
    ],
)
def test_distributions(tmp_path, written, distribution):
    edges = edges_of(projection_of(tmp_path, "{probability: 0.2}", f"weight: {written}"))
    assert stats.kstest(edges.weight, distribution.cdf).pvalue > 0.001
    assert abs(np.corrcoef(edges.weight[1:], np.diff(edges.pre) % 400)[0, 1]) < 0.02


def test_drawn_delays_go_to_the_nearest_step(tmp_path):
    edges = edges_of(projection_of(tmp_path, "all", "weight: 1 nS, delay: {uniform: [0.1 ms, 0.3 ms]}"))
    assert np.bincount(edges.delay) / len(edges.delay) == pytest.approx([0, 0.25, 0.5, 0.25], abs=0.005)


def test_a_rare_negative_weight_stops_the_draw_unless_signed(tmp_path):
    rest = "weight: {normal: {mean: 4 nS, sd: 1 nS}}"
    plan = plan_of(tmp_path, text_of("all", rest))
    assert any('add a "min"' in warning.message for warning in plan.warnings())
    with pytest.raises(SpecError, match=r"projections\.p\.weight: for a\[\d+\] → a\[\d+\], -.* is negative"):
        edges_of(plan.network.projections[0])
    assert edges_of(projection_of(tmp_path, "all", f"signed: true, {rest}")).weight.min() < 0


def test_connections_depend_on_seed_and_name_alone(tmp_path):
    def drawn(overrides):
        network_plan = plan_of(tmp_path, text_of("{probability: 0.1}", size=40), overrides).network
        return [rows_of(edges_of(projection)) for projection in network_plan.projections]

    twin = "{from: a, to: a, connect: {probability: 0.1}, weight: 1 nS}"
    (alone,) = drawn({})
    other, same = drawn({"projections": f"{{q: {twin}, p: {twin}}}", "record.spikes": "a"})
    assert same == alone != other
    assert drawn({"simulation.seed": 2}) != [alone]


@pytest.mark.parametrize(
    "connect",
    [
        "{probability: 20 / 70000}",
        "{probability: [{when: pre.group == post.group, value: 0.02}, {value: 0.00001}]}",
        "{indegree: 20}",
        "{outdegree: 20}",
        "{total: 1400000}",
    ],
)
def test_sparse_rules_cost_by_synapse_and_hold_one_chunk(tmp_path, connect):
    projection = projection_of(tmp_path, connect, size=70_000, groups=70)
    tracemalloc.start()
    start = time.process_time()
    sizes = [len(edges.pre) for edges in projection.wiring.draw(np.arange(70_000))]
    seconds, peak = time.process_time() - start, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert sum(sizes) == pytest.approx(projection.wiring.expected_count, rel=0.01)
    assert max(sizes) < 300_000 and peak < 30e6
    assert seconds < 5  # trying all 4.9e9 pairs would take a minute


@pytest.mark.parametrize(
    ("connect", "rest", "message"),
    [
        ("all", "weight: -1 nS", "receptor: inhibitory"),
        ("all", "weight: {uniform: [-1 nS, 1 nS]}", "is negative"),
        ("all", "weight: sqrt(pre.index - 3) * nS", "not a finite number"),
        ("all", "weight: 1 nS, delay: 0.25 ms", "the nearest are 0.2 ms and 0.3 ms"),
        ("all", "weight: 1 nS, delay: 0 ms", "at least one step"),
        ("all", "weight: 1 nS, delay: {uniform: [0 ms, 1 ms]}", "does not round to a delay"),
        ("all", "weight: 1 nS, receptor: inhibtory", 'did you mean "inhibitory"'),
        ("all", "weight: 1 nS, multapses: true", "does nothing"),
        ("all", "weight: 1 nS, plasticity: {model: depressing}", 'under "dynamics"'),
        ("all", "weight: 1 nS, plasticity: {model: cell}", "is a neuron model"),
        ("all", "weight: 1 nS, plasticity: {model: pF_only}", "weights in pF"),
        ("all", "weight: 1 nS, dynamics: {model: unusable}", "has no spikes"),
        ("all", "weight: 1 nS, plasticity: {model: symmetric_stdp, params: {depression: 1 nS}}", '"1 nS/ms"'),
        ("all_to_all", "weight: 1 nS", 'did you mean "all"'),
        ("{probability: 20}", "weight: 1 nS", "not a probability"),
        ("{probability: pre.index / 10}", "weight: 1 nS", "not a probability"),
        ("{indegree: 400}", "weight: 1 nS", "only 399 sources"),
        ("{indegree: 2.5}", "weight: 1 nS", "whole number"),
        ("{indegree: 2, total: 3}", "weight: 1 nS", "exclude each other"),
    ],
)
def test_mistakes(tmp_path, connect, rest, message):
    assert message in problem_of(tmp_path, text_of(connect, rest)).message


def test_mistakes_of_the_ends(tmp_path):
    assert "400 and 7" in problem_of(tmp_path, text_of("one_to_one", ends="from: a, to: b")).message
    by_group = text_of("all", "weight: post.group * nS", ends="from: a, to: [a, b]")
    assert "has no groups" in problem_of(tmp_path, by_group).message
    mixed = {"populations.b.model": "lif_conductance"}
    assert (
        "the targets differ"
        in problem_of(tmp_path, text_of("all", ends="from: a, to: [a, b]"), mixed).message
    )
