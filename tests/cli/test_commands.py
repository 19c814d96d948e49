import json
import os
import pty
import re
from contextlib import suppress
from pathlib import Path

import pytest
from toy.helpers import LEARNING, ramps, write_spec

import nestspec
from nestspec.cli.options import split_values
from nestspec.runner import progress


def test_run_ends_with_measures_and_where_the_results_are(command):
    status, output, errors = command("run", LEARNING, "--set", "trials=1", "--seed", 5)
    (directory,) = Path("runs").iterdir()
    result = nestspec.open_run(directory)
    assert (status, errors) == (0, "")
    assert (result.provenance["seed"], len(result.trials("train"))) == (5, 1)
    assert output.splitlines()[-3:] == [
        f"rate: {result.measures['rate']:.4g} Hz; expected above 1 Hz: met",
        f"Results: {directory}",
        f"Figure:  {directory}/figure.png",
    ]


def test_a_silent_run_says_so_and_a_missed_expectation_is_no_failure(command):
    spec = write_spec(
        populations={"cells": ramps(3)},
        protocol={"wait": {"duration": "1 ms"}},
        record={"spikes": ["cells"]},
        measures={"rate": {"kind": "rate", "of": "cells", "expect": {"above": "1 Hz"}}},
    )
    status, output, _ = command("run", spec, "--no-figure")
    assert status == 0 and "no spikes" in output and "MISSED" in output


def test_users_text_is_not_markup(command):
    _, output, _ = command("run", LEARNING, "-o", "[bold]a:smile:[/b]", "--no-figure")
    assert "Results: [bold]a:smile:[/b]" in output


def test_off_a_terminal_progress_comes_as_plain_lines(command, monkeypatch):
    monkeypatch.setattr(progress, "_LINE_INTERVAL", (0, 0))
    _, output, _ = command("run", LEARNING, "--no-figure")
    assert re.search(r"^ 65%  train, trial 2: 150 ms of 230 ms, [\d.]+ s left$", output, re.MULTILINE)
    assert "\x1b" not in output


def test_a_run_outlives_the_reader_of_its_output(start):
    process = start("run", LEARNING, "-o", "run", "--no-figure")
    process.stdout.close()
    assert process.wait() == 0
    assert nestspec.open_run("run").finished


def test_on_a_terminal_progress_is_a_bar(start):
    ours, theirs = pty.openpty()
    environment = {"TOY_SECONDS_PER_STEP": "0.0002", "TERM": "xterm", "COLUMNS": "100"}
    process = start("run", LEARNING, "--no-figure", stdout=theirs, env=environment)
    os.close(theirs)
    shown = b""
    with suppress(OSError):  # how a terminal tells that the other side has closed
        while data := os.read(ours, 4096):
            shown += data
    os.close(ours)
    assert process.wait() == 0
    assert re.search(r"train, trial \d.*━.*%.* left", shown.decode())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "missing.yaml"], "missing.yaml"),
        (["run", "."], "."),
        (["export", "~typo/run", "-o", "out.csv"], "no run at"),
        (["run", LEARNING, "--set", "rise"], "--set"),
        (["run", LEARNING, "--set", "rize=1"], "rise"),
        (["run", LEARNING, "--set", "rise=1", "--set", "rise=2"], "twice"),
        (["run", LEARNING, "--seed", "1", "--set", "simulation.seed=2"], "not both"),
        (["run", LEARNING, "--engine", "fast"], "vector"),
        (["run", LEARNING, "--threads", "0"], "--threads"),
        (["run", LEARNING, "--resume", "--force"], "only one"),
        (["run", LEARNING, "--checkpoint-every", "-1"], "--checkpoint-every"),
        (["check", LEARNING, "--set", "protocol.test.duration=0.11 ms"], "0.2 ms"),
        (["sweep", LEARNING, "--vary", "rise=1,,2"], "empty"),
        (["sweep", LEARNING, "--vary", "rise=[1,2"], "bracket"),
        (["sweep", LEARNING, "--vary", "rise=1", "--set", "rise=2"], "both set and varied"),
    ],
)
def test_bad_input_gives_a_message_and_status_2(command, arguments, message):
    status, _, errors = command(*arguments)
    assert status == 2 and message in errors
    assert not list(Path().iterdir())


def test_a_failed_run_gives_status_1(command):
    status, _, errors = command("run", LEARNING, "--set", "populations.inh.params.fail_at=5")
    assert (status, errors) == (1, "error: the toy failed at step 5\n")


def test_check_says_what_would_be_built(command, monkeypatch):
    monkeypatch.setenv("NESTSPEC_MEMORY_GB", "0.00001")
    status, output, errors = command(
        "check", LEARNING, "--set", "trials=40", "--set", "projections.learn.connect=all"
    )
    assert status == 0
    for fact in ("17 in 2 populations", "93 expected", "2.08 s in 42 trials", "about 17 kB", "toy"):
        assert fact in output
    assert "needs about 17 kB" in errors
    assert not list(Path().iterdir())


def test_schema_is_json(command):
    assert "populations" in json.loads(command("schema")[1])["properties"]


def test_values_are_split_outside_brackets_and_quotes():
    assert split_values("x", "1 ms, max(1, 2),{uniform: [0, 1]},'a,b'") == [
        "1 ms",
        "max(1, 2)",
        "{uniform: [0, 1]}",
        "'a,b'",
    ]
