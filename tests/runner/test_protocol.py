import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from toy.backend import ToyNetwork
from toy.helpers import LEARNING, assert_same, on_ranks, ramps, run, write_spec

import nestspec
from nestspec.backends.network import Activity
from nestspec.plan import make_plan
from nestspec.results import activity
from nestspec.runner import checkpoints, pacing, synapses


def test_a_run_holds_what_the_network_gives_when_driven_by_hand():
    plan = make_plan(nestspec.load_spec(LEARNING))
    network = ToyNetwork(plan.network)
    network.reset(plan.initial_state(0))
    expected = []
    for trial in plan.trials():
        network.enter(trial.phase)
        if trial.phase.name == "test":
            network.reset(plan.initial_state(trial.index))
        else:
            network.x[12:] /= 2
        network.start_trial(trial.phase, network.step, trial.phase.steps)
        expected.append(network.advance(trial.phase.steps))

    result = run()
    for k, (segment, given) in enumerate(zip(result.neo().segments, expected, strict=True)):
        spikes = result.spikes(trial=k)
        pairs = zip(np.rint(spikes.run_times * 10), spikes.neurons, strict=True)
        assert list(pairs) == sorted(zip(given.stamps, given.neurons, strict=True)) != []
        np.testing.assert_array_equal(segment.analogsignals[0].magnitude, given.signals[0].values)
    np.testing.assert_array_equal(result.connections("learn").weight, network.edges("learn", 0, 8).weight)


def test_sizes_of_pieces_and_blocks_change_nothing(monkeypatch):
    whole = run(out="whole")
    monkeypatch.setattr(activity, "_PIECE_BYTES", 2000)
    monkeypatch.setattr(synapses, "_SYNAPSES_AT_ONCE", 10)
    monkeypatch.setattr(pacing, "_CHUNK_BYTES", 500)
    cut = run(out="cut")
    assert len(activity.pieces(cut.directory)) > 10
    assert_same(cut, whole)


@pytest.mark.parametrize("size", [2, 9])  # with 9, some ranks have no synapse and no sampled neuron
def test_the_number_of_ranks_changes_nothing(size, monkeypatch):
    monkeypatch.setattr(synapses, "_SYNAPSES_AT_ONCE", 20)
    shared = on_ranks(size, lambda: run(out="shared"))
    assert_same(shared, run(out="alone"))
    assert shared.provenance["ranks"] == len(shared.provenance["peak_memory"]) == size


def test_a_thousand_short_trials_end_on_the_grid():
    spec = write_spec(
        populations={"cell": ramps(1, rise=1)},
        protocol={"blink": {"repeat": 1000, "duration": "0.3 ms"}},
        record={"spikes": ["cell"]},
    )
    result = run(spec)
    assert result.trials()[-1].stop == 3000
    assert result.spikes().times.tolist() == [0.1, 0.2, 0.3] * 1000


def test_thousands_of_short_phases_make_few_checkpoints_and_files(monkeypatch):
    saves, save = [], checkpoints.save
    monkeypatch.setattr(checkpoints, "save", lambda *arguments: saves.append(save(*arguments)))
    inner = {"a": {"duration": "0.1 ms"}, "b": {"duration": "0.1 ms"}}
    spec = write_spec(
        populations={"cell": ramps(1, rise=1)},
        protocol={"loop": {"repeat": 1000, "phases": inner}},
        record={"spikes": ["cell"]},
    )
    result = run(spec)
    assert len(result.spikes(phase="loop.b")) == 1000
    assert 10 <= len(saves) < 100
    assert len(activity.pieces(result.directory)) < 100


def test_memory_does_not_grow_with_simulated_time(monkeypatch):
    monkeypatch.setattr(activity, "_PIECE_BYTES", 1 << 19)
    monkeypatch.setattr(pacing, "_CHUNK_BYTES", 1 << 17)

    def peak(ms):
        spec = write_spec(
            populations={"cells": ramps(500, rise=1)},
            protocol={"long": {"duration": f"{ms} ms"}},
            record={"spikes": ["cells"], "signals": {"cells": {"variables": ["x"], "every": "0.1 ms"}}},
            measures={"rate": {"kind": "rate", "of": "cells"}},
        )
        tracemalloc.start()
        try:
            assert run(spec, f"run{ms}").measures["rate"] == 10_000
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    short = peak(30)
    assert peak(300) < 1.3 * short  # it recorded 36 MB


def test_spikes_outside_their_chunk_are_refused(monkeypatch):
    advance = ToyNetwork.advance

    def late(network, steps):
        return Activity(np.array([0]), np.array([network.step]), advance(network, steps).signals)

    monkeypatch.setattr(ToyNetwork, "advance", late)
    with pytest.raises(nestspec.RunError, match="fault of nestspec"):
        run()


def test_a_failure_keeps_what_was_recorded():
    with pytest.raises(nestspec.RunError, match="step 700"):
        run(overrides={"populations.inh.params.fail_at": 700})
    with pytest.warns(nestspec.UnfinishedRunWarning, match="failed"):
        result = nestspec.open_run("run")
    assert 50 <= result.duration < 70
    assert "step 700" in result.provenance["error"]


def test_a_spec_without_trials_is_refused():
    with pytest.raises(nestspec.SpecError, match="nothing to run"):
        run(write_spec(populations={"cell": ramps(1)}))
    assert not Path("run").exists()


def test_provenance():
    record = run(threads=2, seed=8).provenance
    expected = {
        "format_version": 2,
        "status": "finished",
        "seed": 8,
        "engine": "toy",
        "ranks": 1,
        "threads": 2,
    }
    assert record.items() >= expected.items()
    assert record["versions"].keys() >= {"nestspec", "toy"}
    assert all(record["timings"][name] > 0 for name in ("build", "simulate", "checkpoints"))
    assert record["peak_memory"][0] > 10e6
