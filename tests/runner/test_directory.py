from pathlib import Path

import pytest
from toy import backend
from toy.helpers import (
    LEARNING,
    Listener,
    assert_same,
    crash,
    run,
    run_until,
    snapshot,
    wait_for,
    write_spec,
)

import nestspec
from nestspec.runner import directory


def test_a_run_is_not_overwritten():
    run()
    before = snapshot("run")
    with pytest.raises(nestspec.UsageError, match=r"holds a finished run.*force=True"):
        run()
    assert snapshot("run") == before


def test_an_unfinished_run_is_not_overwritten():
    run_until(100)
    with pytest.raises(nestspec.UsageError, match=r"unfinished run.*resume=True"):
        run()


def test_force_replaces_the_run_and_keeps_the_users_notes():
    run(overrides={"trials": 5})
    Path("run/notes.txt").write_text("mine")
    assert_same(run(force=True), run(out="fresh"))
    assert Path("run/notes.txt").read_text() == "mine"


@pytest.mark.parametrize("flag", [{}, {"force": True}, {"resume": True}])
@pytest.mark.parametrize("file", ["thesis.tex", "run.json", "weights/mine.h5"])
def test_a_folder_of_other_files_is_never_touched(flag, file):
    Path("run", file).parent.mkdir(parents=True)
    Path("run", file).write_text("{}")
    with pytest.raises(nestspec.UsageError, match="not a nestspec run"):
        run(**flag)
    assert snapshot("run") == {Path("run", file): b"{}"}


def test_force_spares_the_spec_that_the_run_reads():
    run()
    before = snapshot("run")
    for spec in ("run/spec.yaml", write_spec(extends="run/spec.yaml")):
        with pytest.raises(nestspec.UsageError, match=r"would delete .*spec\.yaml"):
            run(spec, force=True)
    assert snapshot("run") == before


def test_a_run_starts_from_saved_weights_which_force_spares():
    first = run()
    frozen = {"train": {"plasticity": False}}
    spec = write_spec(
        extends=str(LEARNING), projections={"learn": {"weight": {"run": "run"}}}, protocol=frozen
    )
    assert (run(spec, "second").weights("learn") != first.weights("learn")).nnz == 0
    with pytest.raises(nestspec.UsageError, match="would delete"):
        run(spec, force=True)
    assert nestspec.open_run("run").weights("learn").nnz


def test_a_failed_build_changes_nothing(monkeypatch):
    run()
    before = snapshot("run")

    def fail(*_):
        raise nestspec.RunError("no compiler")

    monkeypatch.setattr(backend, "ToyNetwork", fail)
    for out in ("run", "new/inner", None):
        with pytest.raises(nestspec.RunError, match="no compiler"):
            run(out=out, force=True)
    assert snapshot("run") == before
    assert not Path("new").exists() and not list(Path("runs").iterdir())


def test_resume_starts_a_new_run_and_leaves_a_finished_one():
    assert run(resume=True).finished
    before, said = snapshot("run"), Listener(0, crash)
    assert run(resume=True, progress=said).finished
    assert "already finished" in said
    assert snapshot("run") == before


def test_without_a_directory_each_run_gets_a_new_one_and_resume_finds_its_own():
    run_until(1600, out=None)
    (unfinished,) = Path("runs").iterdir()
    assert run(out=None, seed=4).directory != unfinished.absolute()
    assert run(out=None, resume=True).directory == unfinished.absolute()
    with pytest.raises(nestspec.UsageError, match="no run of this spec"):
        run(out=None, resume=True, seed=5)


@pytest.mark.parametrize(("out", "message"), [("file", "is a file"), ("file/run", "cannot write file/run")])
def test_a_path_that_cannot_be_a_folder(out, message):
    Path("file").touch()
    with pytest.raises(nestspec.NestspecError, match=message):
        run(out=out)


def test_two_runs_aimed_at_one_directory(start, monkeypatch):
    monkeypatch.setattr(directory, "_LOCK_PATIENCE", 0)
    first = start("run", LEARNING, "-o", "run", env={"TOY_SECONDS_PER_STEP": "0.05"})
    wait_for(lambda: first.stdout.readline().startswith("Simulating"), first)
    for flag in ({}, {"force": True}, {"resume": True}):
        with pytest.raises(nestspec.UsageError, match="another process"):
            run(**flag)
    first.kill()
    first.wait()
    assert_same(run(resume=True), run(out="unbroken"))


def test_a_network_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr(backend, "ToyNetwork", lambda _: crash())
    monkeypatch.setenv("NESTSPEC_MEMORY_GB", "0.00001")
    with pytest.raises(nestspec.UsageError, match=r"about 17 kB .* has 10 kB"):
        run()
    assert not Path("run").exists()
