"""Positions, distances and local wiring, against closed forms and against trying every pair."""

import numpy as np
import pytest
from scipy import stats
from spec.support import edges_of, plan_of, problem_of, rows_of

from nestspec.plan.connectivity import rule


def network(folder, positions, size, connect="all", more="weight: distance * 1 nS/um", overrides=None):
    text = f"""
        populations:
          a: {{model: cell, size: {size}, positions: {positions}}}
        projections:
          p: {{from: a, to: a, connect: {connect}, {more}}}
    """
    return plan_of(folder, text, overrides).network


def box(axes, wrap, length=100):
    return f"{{uniform: true, extent: [{', '.join([f'{length} um'] * axes)}], wrap: {str(wrap).lower()}}}"


def all_distances(points, periods):
    """By the nearest of the images of each point."""
    gaps = points[:, None] - points[None]
    images = np.abs(gaps[..., None] + np.multiply.outer(periods, [-1, 0, 1])).min(axis=-1)
    return np.linalg.norm(images, axis=-1)


def share_closer(r, axes, wrap):
    """Of the pairs of uniform points in a unit box, for r up to one half."""
    if wrap:
        return [2 * r, np.pi * r**2, 4 / 3 * np.pi * r**3][axes - 1]
    return [
        2 * r - r**2,
        np.pi * r**2 - 8 / 3 * r**3 + r**4 / 2,
        4 / 3 * np.pi * r**3 - 3 / 2 * np.pi * r**4 + 8 / 5 * r**5 - r**6 / 6,
    ][axes - 1]


@pytest.mark.parametrize("wrap", [False, True])
@pytest.mark.parametrize("axes", [1, 2, 3])
def test_distances_have_their_closed_form(tmp_path, axes, wrap):
    size, radii = 1500, np.linspace(0, 0.45, 46)
    connect = "{probability: exp(-distance / 20 um), within: 45 um}"
    projection = network(tmp_path, box(axes, wrap), size, connect).projections[0]
    lengths = edges_of(projection).weight / 100

    def expected(wraps):
        fine = np.linspace(0, 0.45, 4501)
        shares = np.diff(share_closer(fine, axes, wraps)) * np.exp(-(fine[1:] + fine[:-1]) / 2 / 0.2)
        return np.append(0, np.cumsum(shares))[::100] * size * (size - 1)

    found, counts = np.searchsorted(np.sort(lengths), radii + 1e-12), expected(wrap)
    assert found[-1] == len(lengths) == pytest.approx(counts[-1], rel=0.04)
    assert projection.wiring.expected_count == pytest.approx(len(lengths), rel=0.02)
    assert np.abs(found / found[-1] - counts / counts[-1]).max() < 0.012
    control = expected(not wrap)
    assert np.abs(found / found[-1] - control / control[-1]).max() > 0.04


def test_a_grid_has_the_centres_of_its_cells(tmp_path):
    built = network(tmp_path, "{grid: [2, 3], extent: [0.05 mm, 21 um]}", 6)
    assert built.populations[0].positions.tolist() == [[x, y] for x in (-12.5, 12.5) for y in (-7, 0, 7)]


def test_uniform_positions_follow_the_seed_and_fill_the_extent(tmp_path):
    positions = "{uniform: true, extent: [10 um, 3 mm]}"
    first, again, other = (
        network(tmp_path, positions, 2000, "one_to_one", overrides={"simulation.seed": seed})
        .populations[0]
        .positions
        for seed in (1, 1, 2)
    )
    assert (first == again).all() and (first != other).all()
    for column, length in zip(first.T, (10, 3000), strict=True):
        assert stats.kstest(column, stats.uniform(-length / 2, length).cdf).pvalue > 1e-3
    assert abs(np.corrcoef(first.T)[0, 1]) < 0.08


@pytest.mark.parametrize(
    ("positions", "periods"),
    [
        ("{grid: [21, 10], extent: [2.1 um, 1 um], wrap: true}", [2.1, 1]),
        ("{grid: [21, 10], extent: [2.1 um, 1 um], wrap: [false, true]}", [0, 1]),
        ("{grid: [7, 5, 6], extent: [0.7 um, 0.5 um, 0.6 um], wrap: true}", [0.7, 0.5, 0.6]),
        ("{uniform: true, extent: [1 um, 2 um, 1 um], wrap: [true, false, true]}", [1, 0, 1]),
        ("{grid: 210, extent: 21 um}", [0]),
    ],
)
def test_within_finds_each_near_pair_once(tmp_path, positions, periods):
    built = network(tmp_path, positions, 210, "{probability: 1, within: 0.3 um}")
    lengths = all_distances(built.populations[0].positions, periods)
    post, pre = np.nonzero((lengths < 0.3 + 1e-9) & ~np.eye(210, dtype=bool))
    edges = edges_of(built.projections[0])
    assert (edges.pre.tolist(), edges.post.tolist()) == (pre.tolist(), post.tolist())
    assert edges.weight == pytest.approx(lengths[post, pre], abs=1e-12)


def test_within_only_leaves_out_the_far_synapses(tmp_path):
    near, every = (
        rows_of(edges_of(network(tmp_path, box(2, True), 300, connect).projections[0]))
        for connect in (f"{{probability: exp(-distance / 30 um){more}}}" for more in (", within: 25 um", ""))
    )
    assert near == [row for row in every if row[2] <= 25] and 0 < len(near) < len(every)


@pytest.mark.parametrize(
    "connect",
    [
        "{probability: exp(-distance / 9 um), within: 20 um}",
        "{probability: 0.5 * (post.x > pre.y)}",
        "{indegree: 4, within: 20 um}",
        "{indegree: 4, within: 20 um, preference: 1 um / distance}",
        "{indegree: 30, within: 20 um, preference: 1 um / distance, multapses: true}",
        "{indegree: 4, preference: 1 + pre.index}",
    ],
)
def test_a_target_owes_nothing_to_the_others(tmp_path, monkeypatch, connect):
    more = "weight: random * distance * 1 nS/um, delay: 0.1 ms + distance / 0.03 m/s"
    (projection,) = network(tmp_path, box(2, True), 300, connect, more).projections
    whole = rows_of(edges_of(projection))
    monkeypatch.setattr(rule, "CHUNK", 500)
    assert rows_of(edges_of(projection, np.arange(1, 300, 2))) == [row for row in whole if row[1] % 2]
    assert [row for part in projection.wiring.draw(np.arange(300), 3) for row in rows_of(part)] == whole


@pytest.mark.parametrize("multapses", ["true", "false"])
def test_sources_are_drawn_by_their_preference(tmp_path, multapses):
    text = f"""
        populations: {{a: {{model: cell, size: 4}}, b: {{model: cell, size: 20000}}}}
        projections:
          p: {{from: a, to: b, weight: 1 nS, multapses: {multapses},
               connect: {{indegree: 2, preference: pre.index * 1e-310}}}}
    """
    first, second = edges_of(plan_of(tmp_path, text).network.projections[0]).pre.reshape(-1, 2).T
    p = np.arange(4) / 6
    ordered = np.outer(p, p) if multapses == "true" else np.outer(p / (1 - p), p) * (1 - np.eye(4))
    chances = (np.triu(ordered) + np.tril(ordered, -1).T).ravel()
    counts = np.bincount(4 * first + second, minlength=16)
    assert not counts[chances == 0].any()
    assert stats.chisquare(counts[chances > 0], 20000 * chances[chances > 0]).pvalue > 1e-3


def test_formulas_read_positions_of_several_populations(tmp_path):
    text = """
        parameters: {n: 30}
        populations:
          a: {model: cell, size: 2, positions: {grid: 2, extent: n * 20 um, wrap: true},
              params: {I_e: x * 1 pA/um}}
          b: {model: cell, size: 3, positions: {grid: 3, extent: 600 um, wrap: true}}
        projections:
          p: {from: ["b[2]", a], to: "b[0]", connect: all,
              weight: distance * 1 nS/um, delay: 3 ms + pre.x / 0.1 m/s}
    """
    built = plan_of(tmp_path, text).network
    assert built.populations[0].params["I_e"] == pytest.approx([-150, 150])
    edges = edges_of(built.projections[0])
    assert edges.weight == pytest.approx([200, 50, 250]) and edges.delay.tolist() == [50, 15, 45]


def test_a_parameter_wins_over_a_position(tmp_path):
    text = """
        parameters: {x: 2 pA, distance: 3 nS}
        populations: {a: {model: cell, size: 2, positions: {grid: 2, extent: 1 mm}, params: {I_e: x}}}
        projections: {p: {from: a, to: a, connect: {probability: 1, within: 1 mm}, weight: distance}}
    """
    built = plan_of(tmp_path, text).network
    assert built.populations[0].params["I_e"] == 2
    assert edges_of(built.projections[0]).weight.tolist() == [3, 3]


@pytest.mark.parametrize(
    ("content", "more"),
    [
        ("x (um),y (um)\n1.5,-20\n3,40\n", ""),
        ("Cells of slice 3\nid;Y [mm];type;x\n7;-0,02;basket cell;1,5 um\n8;0,04;pyramid;3 µm\n", ""),
        (",x,y\n0,0.75,-10\n1,1.5,20\n", ", scale: 2 um"),
        ("1.5 -20\n3 40\n", ", scale: 1 um"),
        (np.array([[1.5, -20], [3, 40]]), ", scale: 1 um"),
    ],
)
def test_positions_from_a_file(tmp_path, content, more):
    file = tmp_path / ("at.csv" if isinstance(content, str) else "at.npy")
    file.write_text(content) if isinstance(content, str) else np.save(file, content)
    built = network(tmp_path, f"{{file: {file.name}{more}}}", 2)
    assert built.populations[0].positions.tolist() == [[1.5, -20], [3, 40]]


@pytest.mark.parametrize(
    ("positions", "connect", "message"),
    [
        ("{grid: [2, 3], extent: [1 mm, 1 mm]}", "all", 'has 6 cells, but "size" is 4'),
        ("{grid: [2, 2], extent: 1 mm}", "all", "for each of 2 axes, but has 1"),
        ("{grid: [2, 2], extent: [1, 1 mm]}", "all", "expected a length"),
        ("{uniform: true}", "all", '"extent" is missing'),
        ("{file: at.csv}", "all", "the positions have no unit"),
        ("{file: at.csv, scale: 1 um, wrap: true}", "all", '"wrap" needs the "extent"'),
        ("{file: at.csv, scale: 1 um, extent: 10 um}", "all", "from -5 to 5 um; at.csv reaches 9 um"),
        ("null", "{probability: 1, within: 1 um}", 'no distances: all its neurons need "positions"'),
        (
            "{grid: 4, extent: 4 um, wrap: true}",
            "{probability: distance / um}",
            "wrap after the same lengths",
        ),
        ("{grid: 4, extent: 4 um}", "{probability: pre.y / um}", "with the axis y"),
        ("{grid: 4, extent: 4 um}", "{probability: exp(-distance)}", "takes a plain number, not a length"),
        ("{grid: 4, extent: 4 um}", "{indegree: 3, within: 1 um}", "b[0] has only 2 sources within 1 um"),
        ("{grid: 4, extent: 4 um}", "{indegree: 1, preference: pre.x / um}", "a[0] → b[0], -1.5 is negative"),
        ("{grid: 4, extent: 4 um}", "{total: 3, within: 1 um}", '"within" does not go with "total"'),
    ],
)
def test_mistakes(tmp_path, positions, connect, message):
    (tmp_path / "at.csv").write_text("x\n1\n2\n3\n9\n")
    text = f"""
        populations:
          a: {{model: cell, size: 4, positions: {positions}}}
          b: {{model: cell, size: 4, positions: {{grid: 4, extent: 4 um}}}}
        projections:
          p: {{from: a, to: b, connect: {connect}, weight: 1 nS}}
    """
    problem = problem_of(tmp_path, text)
    assert message in problem.message and problem.origin.line
