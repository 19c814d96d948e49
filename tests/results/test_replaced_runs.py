"""An open run never hands out another run's data, and a job never writes into another's directory."""

import json
import shutil
from pathlib import Path

import pytest
from toy.helpers import LEARNING, Listener, assert_same, run, run_until, snapshot

import nestspec
from nestspec.reproduction.findings import Runs
from nestspec.reproduction.stages import Member
from nestspec.results import sweep

READS = {
    "spikes": lambda result: result.spikes(),
    "neo": lambda result: result.neo(),
    "weights": lambda result: result.weights(result.layout.projections[0].name),
    "connections": lambda result: result.connections(result.layout.projections[0].name),
    "measures": lambda result: result.measures,
    "trials": lambda result: result.trials(),
    "export": lambda result: nestspec.export(result, "spikes.csv", force=True),
}


@pytest.mark.parametrize("seed", [None, 99])
@pytest.mark.parametrize("read_before", [False, True])
def test_a_replaced_run_says_so(seed, read_before):
    first = run()
    for read in READS.values() if read_before else ():
        read(first)
    second = run(force=True, seed=seed)
    for read in READS.values():
        with pytest.raises(nestspec.UsageError, match="replaced by another run"):
            read(first)
        read(second)


def test_what_is_read_later_is_checked_later():
    first = run()
    signal = first.layout.signals[0]
    traces = first.traces(f"{signal.population}.{signal.variable}")
    file = first.weight_file(first.layout.projections[0].name)
    run(force=True, seed=99)
    for read in (lambda: next(traces), file.read, lambda: next(file.chunks())):
        with pytest.raises(nestspec.UsageError, match="replaced"):
            read()


def test_runs_without_an_id_are_told_apart_too():
    def as_released(result):
        file = result.directory / "run.json"
        file.write_text(json.dumps({k: v for k, v in json.loads(file.read_text()).items() if k != "id"}))
        return nestspec.open_run(result.directory)

    first = as_released(run())
    assert len(first.spikes())
    as_released(run(force=True, seed=99))
    with pytest.raises(nestspec.UsageError, match="replaced"):
        first.spikes()


def test_a_deleted_run_keeps_only_what_was_read():
    result = run()
    measures = result.measures
    shutil.rmtree("run")
    assert result.measures == measures
    with pytest.raises(nestspec.UsageError, match="deleted or moved"):
        result.spikes()


def test_a_run_that_was_copied_back_is_the_same_run():
    result = run()
    shutil.copytree("run", "copy", copy_function=shutil.copy)
    shutil.rmtree("run")
    Path("copy").rename("run")
    assert_same(result, run(out="other"))


@pytest.mark.filterwarnings("ignore::nestspec.UnfinishedRunWarning")
def test_resuming_rewrites_what_followed_the_checkpoint():
    run_until(1000)
    partial = nestspec.open_run("run")
    shutil.rmtree("run/checkpoints", ignore_errors=True)
    run(resume=True)
    with pytest.raises(nestspec.UsageError, match=r"was resumed.*open it again"):
        partial.spikes()


@pytest.mark.parametrize("taken", [False, True])
def test_a_job_whose_directory_is_deleted_writes_no_more(taken):
    run(out="other", seed=99)
    expected = (
        {Path("run", *path.parts[1:]): data for path, data in snapshot("other").items()} if taken else {}
    )

    def intrude():
        shutil.rmtree("run")
        if taken:
            shutil.copytree("other", "run")

    with pytest.raises(nestspec.RunError, match="deleted or replaced while"):
        run(progress=Listener(1, intrude))
    assert snapshot("run") == expected


def test_a_sweep_does_not_show_its_row_for_another_run():
    result = nestspec.sweep(LEARNING, seeds=2, out="sweep", workers=1, figure=False)
    run(out=result.results[0].point.directory, seed=99, force=True)
    replaced, kept = sweep.load(Path("sweep")).points
    assert (replaced.status, kept.status) == ("failed", "finished")
    assert "was replaced" in nestspec.write_report("sweep").read_text(encoding="utf-8")


def test_trials_have_their_times_in_steps_and_in_ms():
    trial = run().trials("test")[1]
    assert (trial.start, trial.stop, trial.start_ms, trial.stop_ms) == (1900, 2300, 190, 230)


def test_a_reproduction_does_not_analyse_another_run():
    first = run()
    runs = Runs({"set": [Member({}, 1, first.directory, first.provenance["fingerprint"])]}, quick=False)
    assert runs.of("set")[0].measures == first.measures
    run(force=True, seed=99)
    with pytest.raises(nestspec.RunError, match="replaced by a run of another spec"):
        runs.of("set")
