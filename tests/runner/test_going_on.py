"""A run that starts from another's final state, on the toy backend."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from toy.helpers import LEARNING, Listener, on_ranks, run, run_until, snapshot

import nestspec

TRAIN_ONLY = {"protocol.test": None, "measures": None}
TEST_ONLY = {"protocol.train": None, "measures": None}


def content(result, trials=None):
    table = result.spikes(trials=trials).to_dataframe().drop(columns="run_time_ms")
    assert len(table) > 20
    traces = [trace.values for trace in result.traces("exc.x", trials=trials)]
    return [table.to_dict("list"), traces, result.connections("learn").weight]


def test_four_trials_and_then_three_equal_seven():
    whole = run(out="whole", overrides={"trials": 7})
    first = run(out="first", overrides={"trials": 4} | TRAIN_ONLY)
    later = run(out="later", start_from=first)
    np.testing.assert_equal(content(later), content(whole, slice(4, None)))
    assert [(t.phase, t.number, t.start_ms) for t in later.trials()][2:4] == [
        ("train", 6, 100),
        ("test", 0, 150),
    ]
    assert later.provenance["started_from"] == {"directory": "first", "steps": 2000, "trials": 4}
    assert content(run(out="afresh"))[0]["time_ms"] != content(later)[0]["time_ms"]


def test_a_chain_of_runs_on_other_ranks_that_ends_a_with():
    """The second part ends under `with`, which the third must undo."""
    again = {"protocol.again": {"duration": "30 ms"}, "measures": None}
    whole = run(out="whole", overrides=again)
    run(out="a", overrides=TRAIN_ONLY)
    on_ranks(3, lambda: run(out="b", overrides=TEST_ONLY, start_from="a"))
    third = on_ranks(2, lambda: run(out="c", overrides=again | TRAIN_ONLY | TEST_ONLY, start_from="b"))
    np.testing.assert_equal(content(third), content(whole, -1))


def test_it_resumes_and_reruns_without_the_earlier_run():
    first = run(out="first")
    before = snapshot("first")
    expected = content(run(out="later", start_from=first))
    run_until(1700, out="stopped", start_from=first, checkpoint_every=0)
    assert snapshot("first") == before
    shutil.rmtree("first")
    resumed = run("stopped/spec.yaml", "stopped", resume=True)
    assert resumed.provenance["attempts"][1]["first_step"] > 0
    np.testing.assert_equal(content(resumed), expected)
    np.testing.assert_equal(content(run("later/spec.yaml", "again")), expected)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"rise": 0.011}, "populations.exc.params.rise: 0.011 against 0.01"),
        ({"populations.inh.size": 6}, "populations.inh.size: 6 against 5"),
        ({"projections.learn.delay": "0.4 ms"}, "projections.learn.delay: 0.4 ms against 0.3 ms"),
        ({"projections.learn.plasticity": None}, "plasticity.model: not given against grow"),
        ({"projections.learn.to": ["inh", "exc[0:trials + 1]"]}, r"to\[1\]: exc\[0:4\] against exc\[0:3\]"),
        ({"populations.inh.params.rise": "rise * (1 + index)"}, r"0.01 \* \(1 \+ index\) against 0.005"),
        ({"simulation.seed": 4}, "(?s)simulation.seed: 4 against 3.*give this run the same"),
        ({"simulation.dt": "0.05 ms"}, "simulation.dt: 0.05 ms against 0.1 ms"),
    ],
)
def test_another_network_is_refused_by_name(change, named):
    run(out="first")
    with pytest.raises(nestspec.SpecError, match=named):
        run(out="later", overrides=change, start_from="first")
    assert not Path("later").exists()


def test_the_same_network_may_be_written_differently_and_get_other_inputs():
    formula = {"populations.inh.params.rise": "rise*(1+index) / 10"}
    run(out="first", overrides=formula)
    same = {"populations.inh.params.rise": "0.01 * (1 + index) / 10", "projections.learn.delay": "300 us"}
    assert run(
        out="later", overrides=same | {"inputs": None, "record.signals": None}, start_from="first"
    ).finished


def test_a_parameter_inside_a_formula_is_compared_to_its_last_digit():
    formula = {"populations.inh.params.rise": "rise * (1 + index)", "populations.exc.params.rise": 0.01}
    run(out="first", overrides=formula)
    with pytest.raises(nestspec.SpecError, match=r"populations.inh.params.rise"):
        run(out="later", overrides=formula | {"rise": 0.01 + 1e-17}, start_from="first")


def test_runs_that_cannot_be_gone_on_from(command):
    run(out="bare", keep_state=False)
    run_until(500, out="unfinished")
    run(out="damaged")
    Path("damaged/state/rank-0.h5").write_bytes(b"")
    run(out="newer")
    Path("newer/state/state.json").write_text(json.dumps({"format_version": 2}))
    released = Path(__file__).parents[1] / "promises/format-1/spiking/finished"
    advice = "`weight: {run: "
    complaints = {
        "bare": advice,
        released: advice,
        "unfinished": "resume it first",
        "nowhere": "no such folder",
    }
    complaints |= {"damaged": "rank-0.h5 is damaged", "newer": "newer nestspec", ".": "not a nestspec run"}
    for folder, complaint in complaints.items():
        status, _, errors = command("run", LEARNING, "--from", folder, "-o", "later")
        assert status == 2 and complaint in errors and errors.startswith("--from: ")


def test_a_run_cannot_replace_the_one_that_it_starts_from():
    first = run(out="first")
    with pytest.raises(nestspec.UsageError, match="which this run reads"):
        run(out="first", start_from=first, force=True)
    run(out="first", force=True, keep_state=False)
    assert not Path("first/state").exists()
    with pytest.raises(nestspec.UsageError, match="replaced by another run"):
        run(out="later", start_from=first)


def test_one_network_branches_in_a_sweep():
    first = run(out="first")
    vary = {"inputs.pulse.current": "linear(0 pA, 0.1 pA, 2)"}
    sweep = nestspec.sweep(LEARNING, vary, start_from=first, workers=1, figure=False, keep_state=False)
    alone = run(
        out="alone", overrides={"inputs.pulse.current": "0.1 pA"}, start_from=first, progress=Listener()
    )
    np.testing.assert_equal(content(sweep.runs[1]), content(alone))
    table = sweep.to_dataframe()
    assert table["inputs.pulse.current (pA)"].tolist() == [0, 0.1] and table["rate"].is_monotonic_increasing
    assert not list(sweep.directory.glob("*/state"))
    with pytest.raises(nestspec.UsageError, match="leave out seeds="):
        nestspec.sweep(LEARNING, vary, seeds=2, start_from=first)


def test_a_data_set_goes_on_with_its_next_item():
    def shown(trials, item="trial"):
        changes = {"vectors.images": {"file": np.linspace(0, 1, 42).reshape(7, 6)}, "trials": trials}
        return changes | TRAIN_ONLY | {"inputs.pulse.current": f"images[{item}] * 0.05 pA"}

    for item in ("shuffled(trial, 7)", "trial"):
        whole = run(out="whole", overrides=shown(7, item), force=True)
        first = run(out="first", overrides=shown(4, item), force=True)
        later = run(out="later", overrides=shown(3, item), start_from=first, force=True)
        np.testing.assert_equal(content(later), content(whole, slice(4, None)))
    with pytest.raises(nestspec.SpecError, match="7"):
        nestspec.check(nestspec.load_spec(LEARNING, shown(4)), start_from=first)


def test_a_test_of_an_earlier_run_may_freeze_its_rules():
    spec = nestspec.load_spec(LEARNING, TEST_ONLY)
    for start, warned in ((None, True), (run(overrides=TRAIN_ONLY), False)):
        found = nestspec.check(spec, start_from=start).warnings
        assert any("frozen in every phase" in problem.message for problem in found) == warned
