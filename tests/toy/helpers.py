"""Fixtures and comparisons for tests on the toy backend."""

import os
import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import yaml

import nestspec
from nestspec import api, cli
from nestspec.io.weight_files import saved_in
from nestspec.runner import ranks
from nestspec.runner.observer import Observer
from toy import backend

HERE = Path(__file__).parent
LEARNING = HERE / "learning.yaml"


@pytest.fixture(autouse=True)
def toy(monkeypatch, tmp_path):
    """This process and its children run on the toy backend, in an empty folder."""
    monkeypatch.setattr(api, "catalog", backend.ToyCatalog)
    monkeypatch.setattr(api, "backend", backend.backend)
    monkeypatch.setenv("PYTHONPATH", f"{HERE / 'site'}{os.pathsep}{HERE.parent}", prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def start():
    """Starts the command in a process of its own, and ends it with the test."""
    started = []

    def start(*arguments, module="nestspec", env=None, **options):
        process = subprocess.Popen(
            [sys.executable, "-m", module, *map(str, arguments)],
            env=os.environ | (env or {}),
            **{"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True} | options,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def command(monkeypatch, capsys):
    """Calls the command in this process, and gives its exit status, output and errors."""

    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["nestspec", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            cli.main()
        return ended.value.code or 0, *capsys.readouterr()

    return command


def write_spec(name="spec.yaml", **sections):
    Path(name).write_text(yaml.safe_dump({"nestspec": 1, **sections}, sort_keys=False))
    return Path(name)


def ramps(size, **params):
    return {"model": "ramp", "size": size, "params": params}


def run(spec=LEARNING, out="run", overrides=None, **options):
    options = {"figure": False, "progress": Listener()} | options
    return nestspec.run(nestspec.load_spec(spec, overrides), out, **options)


class Listener(Observer):
    """Notes what is said, and calls `action` once, when the run has reached step `at`."""

    def __init__(self, at=None, action=None):
        self.lines, self.at, self.action = [], at, action

    def say(self, text):
        self.lines.append(text)

    warn = say

    def reached(self, step, trial):
        if self.at is not None and step >= self.at:
            self.at = None
            self.action()

    def __contains__(self, text):
        return any(text in line for line in self.lines)


class Crash(Exception):
    pass


def crash():
    raise Crash


def run_until(step, **options):
    with pytest.raises(Crash):
        run(progress=Listener(step, crash), **options)


def content(result):
    """All that a run computed."""
    spikes = result.spikes()
    signals = [np.asarray(signal) for segment in result.neo().segments for signal in segment.analogsignals]
    saved = [
        (trial, dict(result.connections(result.layout.projections[k].name, trial=trial)))
        for trial, k, _ in saved_in(result.directory)
    ]
    return [vars(spikes), signals, saved, [vars(trial) for trial in result.trials()], result.measures]


def assert_same(result, other):
    assert len(result.spikes()) > 0
    np.testing.assert_equal(content(result), content(other))


def snapshot(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def wait_for(condition, process=None):
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert process is None or process.poll() is None, process.stdout.read()
        assert time.monotonic() < deadline
        time.sleep(0.002)
    return result


class ThreadRanks(ranks.Ranks):
    def __init__(self, rank, slots, barrier):
        self.rank, self.size, self._slots, self._barrier = rank, len(slots), slots, barrier

    def _exchange(self, value):
        self._slots[self.rank] = pickle.dumps(value)
        self._barrier.wait()
        values = list(map(pickle.loads, self._slots))
        self._barrier.wait()
        return values

    def gather(self, value):
        values = self._exchange(value)
        return values if self.is_root else []

    def broadcast(self, value):
        return self._exchange(value)[0]


def on_ranks(size, action):
    """Calls `action` in threads that stand in for ranks, and gives the root's result."""
    slots, barrier = [None] * size, threading.Barrier(size, timeout=60)

    def rank_main(rank):
        backend.placement.size, backend.placement.rank = size, rank
        backend.placement.ranks = ThreadRanks(rank, slots, barrier)
        try:
            return action()
        except Crash:
            barrier.abort()
            raise

    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(size) as pool:
        patch.setattr(api, "join_ranks", lambda: backend.placement.ranks)
        futures = [pool.submit(rank_main, rank) for rank in range(size)]
    return futures[0].result()
