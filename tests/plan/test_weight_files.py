import shutil
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from spec.support import CATALOG, edges_of, load, plan_of, problem_of, rows_of, spec_of

from nestspec.errors import UsageError
from nestspec.io.weight_files import find_header, path_in
from nestspec.plan import Trial, make_plan, weight_files
from nestspec.results import weights
from nestspec.results.layout import Layout, SavedProjection

SPEC = "projections: {p: {from: a, to: b, connect: {probability: 0.1}, weight: {run: old}, delay: 0.3 ms}}"


@pytest.fixture
def saved(tmp_path):
    """A run whose weights were 1 after `early.inner`, and all different at its end."""
    edges = edges_of(plan_of(tmp_path, SPEC, {"projections.p.weight": "1 nS"}).network.projections[0])
    learnt = replace(edges, weight=np.arange(len(edges.pre)) / 7)
    (tmp_path / "old").mkdir()
    projection = SavedProjection("p", "nS", np.arange(20), np.arange(20, 50))
    layout = Layout(0.1, (), (), np.arange(0), (), (projection,))
    for order, (phase, chunk) in enumerate([("early.inner", edges), ("late", learnt)]):
        trial = Trial(order, SimpleNamespace(name=phase), 0, True)
        weights.write(tmp_path / "old", layout, 0, trial, [chunk], len(chunk.pre))
    return learnt


def drawn(folder, overrides=None, targets=None):
    return edges_of(plan_of(folder, SPEC, overrides).network.projections[0], targets)


def test_a_file_gives_back_any_range_of_targets(tmp_path, saved):
    file = weight_files.describe(find_header(tmp_path / "old", "p").path)
    assert (file.phase, file.trial, file.shape) == ("late", 1, (30, 20))
    assert rows_of(file.read(7, 19)) == [row for row in rows_of(saved) if 7 <= row[1] < 19]
    assert [row for chunk in file.chunks(11) for row in rows_of(chunk)] == rows_of(saved)


def test_a_projection_starts_from_saved_weights(tmp_path, saved):
    assert rows_of(drawn(tmp_path)) == rows_of(saved)
    assert rows_of(drawn(tmp_path, targets=np.arange(1, 30, 2))) == [
        row for row in rows_of(saved) if row[1] % 2
    ]
    assert set(drawn(tmp_path, {"projections.p.weight.phase": "early"}).weight) == {1}


def test_saved_weights_can_be_scaled_and_thinned(tmp_path, saved):
    scaled = drawn(tmp_path, {"projections.p.weight.scale": "pre.group + 0.5"})
    np.testing.assert_array_equal(scaled.weight, saved.weight * (saved.pre // 5 + 0.5))
    thinning = {"projections.p.weight.scale": "where(random < 0.3, 0, 1)"}
    thinned = drawn(tmp_path, thinning)
    kept = thinned.weight > 0
    assert 0.55 < kept.mean() < 0.85 and np.array_equal(thinned.weight[kept], saved.weight[kept])
    assert rows_of(drawn(tmp_path, thinning, np.arange(1, 30, 2))) == [
        r for r in rows_of(thinned) if r[1] % 2
    ]


def test_a_scale_reads_the_parameters_of_the_place_where_it_is_written(tmp_path, saved):
    text = """
    parameters: {gain: 2}
    components:
      c:
        with: {start: {run: old, projection: p, scale: gain}}
        use:
          parameters: {start: 1 nS, gain: 3}
          populations: {a: {model: cell, size: 20}, b: {model: cell, size: 30}}
          projections: {p: {from: a, to: b, connect: saved, weight: start}}
    """
    scaled = edges_of(plan_of(tmp_path, text).network.projections[0])
    np.testing.assert_array_equal(scaled.weight, 2 * saved.weight)


def test_saved_synapses_outlive_seed_and_time_step(tmp_path, saved):
    changes = {
        "projections.p.connect": "saved",
        "projections.p.delay": None,
        "simulation": "{seed: 5, dt: 50 us}",
    }
    assert rows_of(drawn(tmp_path, changes)) == [(*row[:3], 6) for row in rows_of(saved)]
    assert "not a multiple" in problem_of(tmp_path, SPEC, changes | {"simulation.dt": "0.2 ms"}).message


def test_a_saved_spec_carries_its_start_weights(tmp_path, saved):
    spec = spec_of(tmp_path, SPEC)
    file = spec.save(tmp_path / "new")
    shutil.rmtree(tmp_path / "old")
    again = load(file, catalog=CATALOG)
    assert again.differences(spec) == []
    assert rows_of(edges_of(make_plan(again).network.projections[0])) == rows_of(saved)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"simulation.seed": 2}, "belong to other connections"),
        ({"projections.p.connect": "all"}, "drawn here but was not saved"),
        ({"projections.p.connect.probability": 0}, "saved but is not drawn"),
        ({"populations.a.size": 24}, "from 20 sources to 30 targets"),
        ({"populations.b.model": "lif_conductance"}, "are in nS, but these targets take pF"),
        ({"projections.p.weight.projection": "q"}, "it has p"),
        ({"projections.p.weight.phase": "mid"}, "after early.inner and late"),
        ({"projections.p.weight.run": "nowhere"}, "no directory"),
        ({"projections.p.weight.scale": -1}, "negative"),
        ({"projections.p.weight.scale": "2 nS"}, "plain number"),
    ],
)
def test_mismatches(tmp_path, saved, overrides, message):
    problem = problem_of(tmp_path, SPEC, overrides)
    assert message in problem.message and problem.origin.key.startswith("projections.p.weight")


def test_a_truncated_file_is_named(tmp_path, saved):
    path = path_in(tmp_path / "old", 1, 0)
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(UsageError, match=r"000001-0\.h5 is damaged"):
        drawn(tmp_path)


@pytest.mark.parametrize(
    ("status", "warned"), [("interrupted", True), ("running", True), ("finished", False)]
)
def test_weights_of_an_unfinished_run_come_with_a_warning(tmp_path, saved, status, warned):
    (tmp_path / "old" / "run.json").write_text(f'{{"status": "{status}"}}')
    messages = [problem.message for problem in plan_of(tmp_path, SPEC).warnings()]
    assert any(f"unfinished ({status})" in text and '"late"' in text for text in messages) == warned


def test_a_spec_lists_its_files(tmp_path, saved):
    files = spec_of(tmp_path, SPEC, {"simulation.dt": "0.1 ms"}).files
    assert files == [tmp_path / "spec.yaml", path_in(tmp_path / "old", 1, 0)]
