import csv
import resource
import subprocess
import sys
from pathlib import Path

import pytest
from exports.cases import known
from toy.helpers import run_until, snapshot


def rows(path):
    return list(csv.reader(Path(path).read_text().splitlines()))[1:]


def test_the_command_chooses_format_phases_and_trials(command):
    known()

    def trials(*options):
        arguments = ("-o", "new folder/é.txt", "--format", "CSV", "--table", "trials", "--force", *options)
        assert command("export", "run", *arguments)[0] == 0
        return [" ".join(row[:2]) for row in rows("new folder/é.txt")]

    assert trials("--trials", "1:") == ["some 1", "no 0"]
    assert trials("--trials", "-1, 0") == ["some 0", "no 0"]
    assert trials("--phase", "no", "--phase", "some", "--trials", "-1") == ["some 1", "no 0"]


def test_mistakes_are_named_and_change_nothing(command):
    known()
    Path("mine.csv").write_text("precious")
    before = snapshot(".")
    for arguments, message in {
        "run -o mine.csv": "exists; add --force",
        "run -o run/trials.h5 --force": "among a run's own data",
        "run -o run/activity/new.h5": "among a run's own data",
        "run -o run --format csv --force": "is a folder",
        "run -o out.xlsx": "does not show its format",
        "run -o out.csv --format mat": 'no format "mat"',
        "run -o out.csv --phase sone": 'no phase "sone"',
        "run -o out.csv --trials 3": "no trial 3",
        "run -o out.csv --trials 7:9": "no saved trial",
        "run -o out.csv --trials 1-2": "--trials takes numbers",
        "run -o out.csv --select of": 'selection "of"',
        "run -o out.csv --table spike": 'no table "spike"',
        "run -o mine.csv --force --table weights": "record.weights",
        "run -o mine.csv --force --table signals --select off": "no recorded signals",
        "run -o out.h5 --table counts": "goes with CSV only",
        ". -o out.csv": "not a nestspec run",
    }.items():
        status, _, errors = command("export", *arguments.split())
        assert status == 2 and message in errors, arguments
    status, _, errors = command("export", "run", "-o", "mine.csv/out.csv")
    assert status == 1 and "cannot write" in errors
    assert snapshot(".") == before and not list(Path().glob(".nestspec*"))


@pytest.mark.parametrize(("suffix", "library"), [("nix", "nixio"), ("nwb", "pynwb")])
def test_a_missing_library_comes_with_its_install_command(command, monkeypatch, suffix, library):
    monkeypatch.setitem(sys.modules, library, None)
    status, _, errors = command("export", "run", "-o", f"out.{suffix}")
    assert status == 2 and f"pip install {library}" in errors


@pytest.mark.parametrize(("suffix", "room"), [("nix", 300_000), ("h5", 5000)])
def test_a_disk_that_fills_gives_one_line_and_keeps_the_old_file(start, suffix, room):
    def limit_files():  # a write beyond the limit fails, as one to a full disk does
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    known()
    Path(f"out.{suffix}").write_text("precious")
    before = snapshot(".")
    process = start(
        "export", "run", "-o", f"out.{suffix}", "--force", stderr=subprocess.PIPE, preexec_fn=limit_files
    )
    assert process.communicate()[1] == f"error: cannot write out.{suffix}: File too large\n"
    assert process.returncode == 1 and snapshot(".") == before


def test_an_unfinished_run_does_not_pass_for_finished(command):
    run_until(700)
    status, _, errors = command("export", "run", "-o", "out.csv", "--table", "trials")
    assert status == 0 and "unfinished (failed)" in errors
    assert rows("out.csv")[0] == ["train", "0", "0.0", "50.0", "True"] and len(rows("out.csv")) < 5
