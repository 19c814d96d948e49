import functools
import os
import random
import resource
import signal
import time
from pathlib import Path

import pytest
from toy.helpers import (
    LEARNING,
    Crash,
    Listener,
    assert_same,
    crash,
    on_ranks,
    ramps,
    run,
    run_until,
    snapshot,
    wait_for,
    write_spec,
)

import nestspec
from nestspec import analysis
from nestspec.results import activity
from nestspec.runner import checkpoints, pacing

RUN = ("run", LEARNING, "-o", "run", "--resume", "--no-figure")


@functools.cache
def run_once(folder):
    return run(out=folder / "unbroken")


@pytest.fixture
def unbroken(tmp_path_factory):
    return run_once(tmp_path_factory.getbasetemp())


@pytest.fixture
def short_chunks(monkeypatch):
    monkeypatch.setattr(pacing.ChunkSizes, "of", lambda *_: 130)


def saved():
    return sorted(path.parent for path in Path("run/checkpoints").glob("*/manifest.json"))


def resumed_from(result):
    return result.provenance["attempts"][-1]["first_step"]


@pytest.mark.parametrize(
    ("crash_at", "expected"),
    [(1, 0), (300, 260), (600, 500), (1500, 1390), (1600, 1500), (1700, 1630), (2300, 2290)],
)
def test_resuming_anywhere_gives_the_unbroken_run(unbroken, short_chunks, crash_at, expected):
    run_until(crash_at, checkpoint_every=0)
    result = run(resume=True)
    assert resumed_from(result) == expected
    assert_same(result, unbroken)
    assert not Path("run/checkpoints").exists()


def test_a_phase_ends_with_a_checkpoint_and_later_data_are_not_doubled(unbroken):
    run_until(2000)
    result = run(resume=True)
    assert resumed_from(result) == 1500
    assert_same(result, unbroken)


@pytest.mark.parametrize(("before", "after"), [(1, 3), (9, 1), (3, 2)])
def test_resuming_on_another_number_of_ranks(unbroken, short_chunks, monkeypatch, before, after):
    monkeypatch.setattr(checkpoints, "_CHUNK_BYTES", 40)
    with pytest.raises(Crash):
        on_ranks(before, lambda: run(progress=Listener(800, crash), checkpoint_every=0))
    result = on_ranks(after, lambda: run(resume=True))
    assert resumed_from(result) == 760
    assert_same(result, unbroken)


def truncate(path):
    os.truncate(path, path.stat().st_size // 2)


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[-9] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize("damage", [truncate, flip_a_bit, Path.unlink])
@pytest.mark.parametrize("file", ["rank-0.h5", "manifest.json"])
def test_a_damaged_checkpoint_gives_way_to_the_one_before(unbroken, short_chunks, damage, file):
    run_until(800, checkpoint_every=0)
    assert [int(path.name) for path in saved()] == [630, 760]
    damage(saved()[-1] / file)
    said = Listener()
    result = run(resume=True, progress=said)
    assert resumed_from(result) == 630
    # Without its manifest, it is only a checkpoint that was never completed.
    assert ("passing over" in said) != (damage is Path.unlink and file == "manifest.json")
    assert_same(result, unbroken)


@pytest.mark.parametrize("damage", [truncate, Path.unlink])
def test_a_checkpoint_is_useless_without_the_data_before_it(unbroken, short_chunks, damage):
    run_until(800, checkpoint_every=0)
    damage(activity.pieces(Path("run"))[1].path)
    said = Listener()
    assert_same(run(resume=True, progress=said), unbroken)
    assert "from the beginning" in said


def test_a_run_that_died_in_its_measures_is_not_simulated_again(unbroken):
    with pytest.MonkeyPatch.context() as patch, pytest.raises(Crash):
        patch.setattr(analysis, "evaluate", lambda *_: crash())
        run()
    assert not nestspec.Run("run").finished
    assert_same(run(resume=True, progress=Listener(0, crash)), unbroken)


@pytest.mark.parametrize(("change", "named"), [({"rise": 0.03}, "rise"), ({"simulation.seed": 4}, "seed")])
def test_a_changed_spec_is_refused(change, named):
    run_until(1600)
    before = snapshot("run")
    with pytest.raises(nestspec.UsageError, match=f"(?s)cannot resume.*{named}"):
        run(overrides=change, resume=True)
    assert snapshot("run") == before


def test_the_saved_spec_resumes_its_run(unbroken):
    run_until(1600)
    assert_same(run("run/spec.yaml", resume=True), unbroken)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_a_signal_saves_a_checkpoint_inside_a_trial(start, number):
    spec = write_spec(extends=str(LEARNING), protocol={"train": {"repeat": 1, "duration": "100 ms"}})
    process = start("run", spec, "-o", "run", env={"TOY_SECONDS_PER_STEP": "0.02"})
    wait_for(lambda: process.stdout.readline().startswith("Simulating"), process)
    process.send_signal(number)
    output = process.stdout.read()
    assert process.wait() == 1
    assert f"stopped by {number.name}" in output and "--resume" in output and "Traceback" not in output

    with pytest.warns(nestspec.UnfinishedRunWarning, match="interrupted"):
        (trial,) = nestspec.open_run("run").trials()
    assert not trial.complete
    result = run(spec, resume=True)
    assert resumed_from(result) == trial.stop
    assert_same(result, run(spec, "unbroken"))


def test_sigkill_at_random_moments_and_during_checkpoints(start):
    chance = random.Random(1)
    overrides = {"trials": 60, "protocol.train.duration": "2 ms"}
    flags = [f"--set={name}={value}" for name, value in overrides.items()]
    for attempt in range(4):
        before = saved()
        process = start(*RUN, *flags, "--checkpoint-every", 0, env={"TOY_SECONDS_PER_STEP": "0.0005"})
        wait_for(lambda before=before: saved()[-1:] > before[-1:], process)
        if attempt % 2:
            wait_for(lambda: list(Path("run/checkpoints").glob("*/*.partial")), process)
        else:
            time.sleep(chance.uniform(0, 0.1))
        process.kill()
        process.wait()
        with pytest.warns(nestspec.UnfinishedRunWarning):
            assert nestspec.open_run("run").trials()[-1].stop >= int(saved()[-1].name)
    assert_same(run(overrides=overrides, resume=True), run(overrides=overrides, out="unbroken"))
    assert not list(Path("run").rglob("*.partial"))


@pytest.mark.parametrize(
    ("folder", "sections"),
    [
        ("activity", {"populations": {"exc": {"size": 200}}, "projections": {"learn": {"from": "exc[0:9]"}}}),
        ("checkpoints", {"populations": {"idle": ramps(5000)}}),
        ("weights", {"projections": {"learn": {"connect": {"indegree": 400, "multapses": True}}}}),
    ],
)
def test_a_full_disk_stops_the_run_and_loses_nothing(start, folder, sections):
    def limit_files():  # a write beyond the limit fails, as one to a full disk does
        resource.setrlimit(resource.RLIMIT_FSIZE, (64_000, 64_000))

    spec = write_spec(extends=str(LEARNING), **sections)
    process = start("run", spec, "-o", "run", preexec_fn=limit_files)
    output = process.stdout.read()
    assert process.wait() == 1
    assert f"error: cannot write run/{folder}" in output and "Traceback" not in output
    assert nestspec.Run("run").status == "failed"
    assert not list(Path("run").rglob("*.partial"))
    assert_same(run(spec, resume=True), run(spec, "unbroken"))
