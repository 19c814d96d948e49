import pytest
from simulating import simulate

import nestspec
from nestspec.results import activity

# `cell` fires at 3 and 10 ms of each trial of `driven`, and so on its last step too.
SPEC = """
populations:
  cell: {model: parrot_neuron, size: 1}
  echo: {model: parrot_neuron, size: 1}
patterns:
  drive: {to: cell, spike_times: [3 ms, 10 ms], weight: 1}
  answer: {trigger: {of: cell, window: 1 ms, above: 0 Hz}, to: echo, spike_times: [2 ms], weight: 1}
  idle: {trigger: {of: cell, window: 1 ms, below: 1 Hz}, to: echo, spike_times: [4 ms], weight: 1}
protocol:
  quiet: {duration: 10 ms, play: [idle]}
  driven: {duration: 10 ms, repeat: 2, play: [drive, answer]}
record: {spikes: cell}
"""


@pytest.mark.parametrize("piece_bytes", [1, 1 << 20])
def test_each_onset_is_saved_once_in_the_trial_that_plays_it(tmp_path, monkeypatch, piece_bytes):
    monkeypatch.setattr(activity, "_PIECE_BYTES", piece_bytes)
    run = simulate(tmp_path, SPEC)
    found = run.onsets("answer")
    assert (found.times.tolist(), found.trials.tolist()) == ([3, 0, 3], [1, 2, 2])
    assert found.run_times.tolist() == [13, 20, 23]
    assert run.onsets("answer", "driven", -1).times.tolist() == [0, 3]
    assert run.onsets("idle").times.tolist() == [0, 4, 8]
    assert len(run.onsets("idle", "driven")) == 0
    with pytest.raises(nestspec.UsageError, match="it has: idle, answer"):
        run.onsets("drive")
