"""Inputs from files, all the way from the spec to NEST's spikes and back through the run's own copy."""

import contextlib

import numpy as np
from simulating import everything, write

import nestspec

SPEC = """
populations:
  parrots: {model: parrot_neuron, size: 3}
patterns:
  data:
    to: ["parrots[2]", "parrots[0:2]"]
    poisson: {file: rates.csv, every: 5 ms}
    weight: 1
    duration: 12.5 ms
    repeat: 40
    period: 15 ms
protocol:
  only: {duration: 600 ms, play: data}
record: {spikes: parrots}
"""


def test_parrots_follow_the_file(tmp_path):
    (tmp_path / "rates.csv").write_text("c (kHz);a (kHz);b (kHz)\n4;0;0,5\n0;8;2\n1;0;6\n9;9;9\n")
    run = nestspec.run(write(tmp_path, SPEC), tmp_path / "run", figure=False)
    spikes = run.spikes("parrots")
    counts = np.zeros((6, 3))  # in each 2.5 ms of the period
    np.add.at(counts, ((np.round(spikes.times * 10).astype(int) - 1) % 150 // 25, spikes.neurons), 1)
    rates = np.array([[0, 0.5, 4]] * 2 + [[8, 2, 0]] * 2 + [[0, 6, 1], [0, 0, 0]])
    expected = rates * 2.5 * 40
    assert np.all(np.abs(counts - expected) <= 4 * np.sqrt(expected)), counts

    (tmp_path / "rates.csv").unlink()
    again = nestspec.run(run.directory / "spec.yaml", tmp_path / "again", figure=False)
    assert everything(again) == everything(run)


def test_the_memory_estimate_counts_frames_each_time_they_are_listed_and_a_shared_column_once(tmp_path):
    def memory(columns, times):
        np.save(tmp_path / "rates.npy", np.ones((1000, columns)))
        changes = {
            "patterns.data.poisson": {"file": "rates.npy", "every": "0.1 ms", "scale": "1 Hz"},
            "protocol.only.play": ["data"] * times,
        }
        with contextlib.chdir(tmp_path):
            return nestspec.check(nestspec.load_spec(write(tmp_path, SPEC), changes)).memory

    assert memory(3, 5) - memory(1, 1) == (3 * 5 - 1) * 125 * 8  # 125 frames are played
