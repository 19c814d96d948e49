"""A limit that a run cannot work under is named at once."""

import os
import resource
import subprocess
import sys
import threading

import pytest
from simulating import everything, simulate, write

import nestspec
from nestspec.backends.nest import threads
from nestspec.runner import limits, memory

SPEC = """
populations: {cells: {model: lif_conductance, size: 8}}
projections: {all: {from: cells, to: cells, connect: {probability: 0.5}, weight: 1 pF}}
inputs: {drive: {to: cells, poisson: 8 kHz, weight: 1.6 pF}}
protocol: {go: {duration: 50 ms}}
record: {spikes: [cells]}
"""


def command(folder, *arguments, env=(), **options):
    words = [
        sys.executable,
        "-m",
        "nestspec",
        "run",
        write(folder, SPEC),
        "-o",
        folder / "out",
        "--no-figure",
    ]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"} | dict(env)
    return subprocess.run([*words, *arguments], env=environment, capture_output=True, text=True, **options)


@pytest.mark.parametrize(("name", "value"), [("OMP_THREAD_LIMIT", "1"), ("OMP_MAX_ACTIVE_LEVELS", "0")])
def test_threads_that_openmp_would_withhold_are_refused(tmp_path, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    threads.require_threads(1)
    with pytest.raises(nestspec.UsageError, match=f"cannot run on 2 threads: {name}"):
        nestspec.run(write(tmp_path, SPEC), tmp_path / "run", threads=2)
    assert not (tmp_path / "run").exists()


def test_threads_that_the_system_would_withhold_are_refused(monkeypatch):
    start, most = threading.Thread.start, threading.active_count() + 2

    def limited(thread):
        if threading.active_count() >= most:
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", limited)
    threads.require_threads(3)
    with pytest.raises(nestspec.UsageError, match="start only 3"):
        threads.require_threads(4)


def test_openmp_settings_that_nest_overrides_change_nothing(tmp_path):
    env = {"OMP_DYNAMIC": "true", "OMP_NUM_THREADS": "1", "OMP_THREAD_LIMIT": "3"}
    done = command(tmp_path, "--threads", "3", env=env)
    assert done.returncode == 0, done.stderr
    assert everything(nestspec.open_run(tmp_path / "out")) == everything(simulate(tmp_path, SPEC))


@pytest.mark.parametrize(("flag", "kind"), [("-v", resource.RLIMIT_AS), ("-d", resource.RLIMIT_DATA)])
def test_a_network_beyond_a_ulimit_is_refused_before_it_is_built(tmp_path, flag, kind):
    done = command(
        tmp_path,
        "--set=populations.cells.size=15000",
        env={"NESTSPEC_MEMORY_GB": "100"},
        preexec_fn=lambda: resource.setrlimit(kind, (10**9, 10**9)),
    )
    assert done.returncode == 2 and f"`ulimit {flag}` allows this process 1 GB" in done.stderr
    assert "Building" not in done.stdout


def test_running_out_under_a_limit_names_it(monkeypatch):
    monkeypatch.setattr(resource, "getrlimit", lambda _: (10**9, 10**9))
    for error in (MemoryError(), nestspec.RunError("NEST refuses this: std::bad_alloc")):
        with pytest.raises(nestspec.RunError, match="ran out under `ulimit -v`"), limits.explaining():
            raise error
    with pytest.raises(nestspec.RunError, match="another cause"), limits.explaining():
        raise nestspec.RunError("another cause")


def test_the_limits_of_both_kinds_of_cgroup(tmp_path, monkeypatch):
    files = {
        "membership": "0::/job/step\n3:cpu,cpuacct:/old\n4:memory:/old\n",
        "job/step/cpu.max": "max 100000",
        "job/cpu.max": "150000 100000",
        "cpu,cpuacct/old/cpu.cfs_quota_us": "400000",
        "cpu,cpuacct/old/cpu.cfs_period_us": "100000",
        "cpu,cpuacct/cpu.cfs_quota_us": "-1",
        "cpu,cpuacct/cpu.cfs_period_us": "100000",
        "job/step/memory.max": "max",
        "job/memory.max": "3000",
        "memory/old/memory.limit_in_bytes": "2000",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(limits, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(limits, "_CGROUPS", tmp_path)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.delenv(memory.LIMIT_VARIABLE, raising=False)
    assert (limits.cores(), memory.capacity()) == (2, 2000)
    (tmp_path / "job/cpu.max").unlink()
    (tmp_path / "memory/old/memory.limit_in_bytes").unlink()
    assert (limits.cores(), memory.capacity()) == (4, 3000)
