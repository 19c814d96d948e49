"""The commands and the Python API on real NEST, with tiny networks."""

import csv
import signal
from pathlib import Path

import numpy as np
import pytest
from toy.helpers import assert_same, command, start, wait_for  # noqa: F401

import nestspec

# ruff: noqa: F811 (the fixtures are imported)

SPEC = """
nestspec: 1
parameters: {drive: 6 kHz, length: 200 ms}
simulation: {dt: 0.1 ms, seed: 1}
populations:
  source: {model: lif_conductance, size: 20, init: {V_m: {uniform: [-60 mV, -52 mV]}}}
  target: {model: adex_threshold, size: 20, groups: [A, B]}
projections:
  learn:
    from: source
    to: target
    connect: {probability: 0.5}
    weight: 0.3 pF
    delay: 1 ms
    plasticity: {model: symmetric_stdp, params: {tau: 20 ms, potentiation: 0.003 pF, w_max: 1 pF}}
inputs:
  background: {to: source, poisson: drive, weight: 1.6 pF}
patterns:
  word:
    each: {poisson: 50 kHz, weight: 1.6 pF, duration: 20 ms}
    together:
      - {to: target.A, start: 0 ms}
      - {to: target.B, start: 70 ms}
      - {to: target.A, start: 140 ms}
protocol:
  train: {repeat: 2, duration: length, play: [word]}
  test: {repeat: 2, duration: 200 ms, reset: true, plasticity: false, play: [word]}
record:
  spikes: [source, target]
  signals:
    source[0:2]: {variables: [V_m], every: 1 ms}
  weights: [learn]
measures:
  rate: {kind: rate, of: source}
  word: {kind: sequence, of: {A: target.A, B: target.B}, phase: test, gap: 40 ms, match: [A, B, A]}
"""


@pytest.fixture(autouse=True)
def spec(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tiny.yaml").write_text(SPEC)


def test_a_run_shows_its_own_lines_and_no_others(start):
    process = start("run", "tiny.yaml", "-o", "run")
    only_once = ("Analysing", "Compiling")
    lines = [line for line in process.stdout if not line.startswith(only_once) and "%" not in line]
    assert process.wait() == 0
    firsts = ["Building", "Simulating", "Simulated", "rate:", "word:", "spelled:", "Results:", "Figure:"]
    assert [line.split()[0] for line in lines] == firsts
    assert lines[4:6] == ["word: ABA in 2 of 2 trials\n", "  spelled: ABA ABA\n"]

    run = nestspec.open_run("run")
    assert run.measures["rate"] == pytest.approx(len(run.spikes("source")) / 20 / 0.8)
    assert run.connections("learn", "train").weight.mean() > 0.3
    np.testing.assert_array_equal(run.connections("learn", "train").weight, run.connections("learn").weight)
    (voltage,) = run.neo("test", 0).segments[0].analogsignals
    assert voltage.shape == (200, 2) and np.all((voltage.magnitude > -63) & (voltage.magnitude < -51))


def test_a_run_stopped_inside_a_trial_resumes_exactly_on_more_threads(start):
    process = start("run", "tiny.yaml", "-o", "run", "--set", "length=3 s")
    wait_for(lambda: process.stdout.readline().startswith("Simulating"), process)
    process.send_signal(signal.SIGTERM)
    assert process.wait() == 1
    assert not nestspec.Run("run").trials()[-1].complete

    long = nestspec.load_spec("tiny.yaml", {"length": "3 s"})
    resumed = nestspec.run(long, "run", resume=True, threads=2, figure=False)
    assert_same(resumed, nestspec.run(long, "unbroken", figure=False))


def test_points_that_share_a_process_equal_runs_of_their_own(command):
    arguments = ("--vary", "drive=4 kHz,8 kHz", "--workers", 1, "--no-figure")
    assert command("sweep", "tiny.yaml", "-o", "sweep", *arguments)[0] == 0
    low, high = csv.DictReader(Path("sweep/table.csv").read_text().splitlines())
    assert float(low["rate"]) < float(high["rate"])
    alone = nestspec.run(nestspec.load_spec("tiny.yaml", {"drive": "8 kHz"}), "alone", figure=False)
    assert_same(nestspec.open_run(Path("sweep", high["directory"])), alone)


def test_a_built_network_has_the_inputs_of_its_first_trial():
    network = nestspec.build("tiny.yaml")
    activity = network.advance(2000)
    built = sorted(zip(activity.stamps.tolist(), activity.neurons.tolist(), strict=True))
    spikes = nestspec.run("tiny.yaml", "run", figure=False).spikes(trial=0)
    assert built == list(zip(np.rint(spikes.times * 10), spikes.neurons, strict=True)) != []


def test_a_network_beyond_any_memory_is_refused_with_the_estimate(command):
    sizes = [f"--set=populations.{name}.size=2000000" for name in ("source", "target")]
    status, _, errors = command("run", "tiny.yaml", "-o", "run", *sizes)
    assert status == 2 and "TB of memory" in errors


def test_check_list_and_doctor(command):
    status, output, _ = command("check", "tiny.yaml")
    assert status == 0 and "40 in 2 populations" in output and "vector" in output
    assert "symmetric_stdp" in command("list")[1]
    status, output, _ = command("doctor")
    assert status == 0 and "NEST" in output
