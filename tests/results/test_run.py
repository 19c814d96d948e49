import json
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from toy.helpers import assert_same, on_ranks, ramps, run, run_until, write_spec

import nestspec
from nestspec.results import activity


def metronomes(protocol, **sections):
    """Neuron k of `cells` fires at every 2**k-th step."""
    return write_spec(
        populations={"other": ramps(2), "cells": ramps(3)},
        inputs={f"drive{k}": {"to": f"cells[{k}]", "current": f"{0.5**k} pA"} for k in range(3)},
        protocol=protocol,
        record={"spikes": ["cells"]},
        **sections,
    )


@pytest.fixture
def phases():
    inner = {"show": {"repeat": 2, "duration": "0.4 ms"}, "probe": {"duration": "0.8 ms"}}
    return run(metronomes({"train": {"repeat": 2, "phases": inner}, "test": {"duration": "0.4 ms"}}))


def test_spikes_count_along_the_selection(phases):
    spikes = phases.spikes(["cells[2]", "cells[1]"], "train.probe", -1)
    assert spikes.neurons.tolist() == [1, 1, 0, 1, 1, 0]
    assert spikes.times.tolist() == [0.2, 0.4, 0.4, 0.6, 0.8, 0.8]
    assert spikes.run_times.tolist() == [2.6, 2.8, 2.8, 3.0, 3.2, 3.2]
    assert set(spikes.trials) == {5}
    assert set(phases.spikes().neurons) == {2, 3, 4}


@pytest.mark.parametrize(
    ("phase", "choice", "indices"),
    [
        ("train", None, [0, 1, 2, 3, 4, 5]),
        ("train.show", None, [0, 1, 3, 4]),
        ("train.show", 2, [3]),
        ("train.show", slice(-2, None), [3, 4]),
        (None, np.array([6, 0]), [0, 6]),
    ],
)
def test_choosing_trials(phases, phase, choice, indices):
    assert [trial.index for trial in phases.trials(phase, choice)] == indices
    assert [segment.index for segment in phases.neo(phase, choice).segments] == indices


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("other",), "2 of the 2 neurons in other were not recorded"),
        (("cels",), "cells"),
        ((["cells", "cells[0]"],), "twice"),
        (("cells", "tra"), 'no phase "tra"; it has: train.show'),
        (("cells", "test", 1), "has trials 0 to 0"),
        (("cells", "test", 0.5), "whole numbers"),
    ],
)
def test_asking_for_what_is_not_there(phases, arguments, message):
    with pytest.raises(nestspec.UsageError, match=message):
        phases.spikes(*arguments)


def test_one_trial_is_read_from_its_own_pieces_alone(monkeypatch):
    monkeypatch.setattr(activity, "_PIECE_BYTES", 3000)
    run(metronomes({"long": {"repeat": 30, "duration": "4 ms"}}))
    others = [piece for piece in activity.pieces(Path("run")) if piece.stop <= 800 or piece.start >= 840]
    assert len(others) > 5
    for piece in others:
        piece.path.write_bytes(b"")
    (segment,) = nestspec.open_run("run").neo(trials=20).segments
    assert [len(train) for train in segment.spiketrains] == [40, 20, 10]


@pytest.mark.parametrize("ranks", [1, 2])
def test_weights_land_on_their_pairs(ranks):
    edges = {"from": "a", "to": "b", "connect": "all"}
    spec = write_spec(
        populations={"a": ramps(20), "b": ramps(20)},
        projections={
            "coded": edges | {"weight": "(100 * pre.index + post.index + 1) * 1 nS", "delay": "0.3 ms"},
            "twice": edges | {"connect": {"indegree": 30, "multapses": True}, "weight": "2 nS"},
        },
        protocol={"wait": {"duration": "1 ms"}},
        record={"weights": ["twice", "coded"]},
    )
    result = on_ranks(ranks, lambda: run(spec))
    post, pre = np.indices((20, 20))
    np.testing.assert_array_equal(result.weights("coded").toarray(), 100 * pre + post + 1)
    coded = result.connections("coded")
    np.testing.assert_array_equal(coded.weight, 100 * coded["pre"] + coded.post + 1)
    assert set(coded.delay) == {0.3} and coded.unit == "nS"
    assert len(result.connections("twice")) == 600
    assert result.weights("twice").sum() == 1200


def test_weights_by_phase_and_trial():
    result = run(overrides={"protocol.test.plasticity": True})
    trained, latest = result.weights("learn", "train"), result.weights("learn")
    assert latest.shape == (8, 12)
    assert latest.sum() > trained.sum() == result.weights("learn", trial=2).sum()
    with pytest.raises(nestspec.UsageError, match="after trial 0 of phase"):
        result.weights("learn", "train", 0)
    with pytest.raises(nestspec.UsageError, match="it has: learn"):
        result.weights("lean")
    result.weight_file("learn").path.unlink()
    with pytest.raises(nestspec.UsageError, match="is missing"):  # rather than the older ones
        result.weights("learn")


def test_an_unfinished_run_gives_what_it_has_and_says_so():
    run_until(1600)
    with pytest.warns(nestspec.UnfinishedRunWarning, match="of 230 ms"):
        partial = nestspec.open_run("run")
    whole = run(out="whole")
    times = whole.spikes().run_times
    np.testing.assert_array_equal(partial.spikes().run_times, times[times <= partial.duration])
    assert partial.weights("learn").sum() == whole.weights("learn", "train").sum()
    assert "unfinished" in repr(partial) and not partial.neo().annotations["finished"]
    with pytest.raises(nestspec.UsageError, match="no measures yet"):
        _ = partial.measures


def test_a_measure_without_trials_is_nan_and_missed():
    result = run(overrides={"trials": 0})
    assert math.isnan(result.measures["rate"]) and result.outcomes["rate"].met is False
    assert json.loads(Path("run/measures.json").read_text())["rate"]["value"] is None


def test_the_saved_spec_reruns_alone():
    original = run(overrides={"rise": "1e-3"}, seed=9)
    shutil.copytree("run", "elsewhere")
    assert_same(run("elsewhere/spec.yaml", "again"), original)


def test_reading_needs_neither_spec_nor_simulator(monkeypatch):
    run()
    Path("run/spec.yaml").unlink()
    monkeypatch.delenv("PYTHONPATH")
    script = """
import sys, nestspec
assert "numpy" not in sys.modules
run = nestspec.open_run("run")
run.neo(), run.weights("learn"), run.spikes("exc.left"), run.measures
assert not {"nest", "pyNN", "pynestml", "nestspec.backends"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    "pattern",
    ["run.json", "layout.*", "trials.h5", "activity/*", "weights/0*", "weights/i*", "measures.json"],
)
@pytest.mark.parametrize("damage", [Path.unlink, lambda path: os.truncate(path, 100)])
def test_a_damaged_run_is_an_error_and_not_a_shorter_run(pattern, damage):
    run(overrides={"protocol.train.duration": "1 ms", "protocol.test.duration": "1 ms"})
    damage(max(Path("run").glob(pattern)))
    with pytest.raises(nestspec.UsageError, match=pattern.rstrip("/*")):
        result = nestspec.open_run("run")
        result.neo(), result.weights("learn"), result.weights("learn", initial=True), result.measures


def test_a_changed_bit_in_the_spikes_is_noticed():
    result = run()
    path = activity.pieces(result.directory)[0].path
    data = bytearray(path.read_bytes())
    data[data.index(next(result.fragments(result.trials())).stamps.tobytes())] ^= 1
    path.write_bytes(data)
    with pytest.raises(nestspec.UsageError, match="damaged"):
        result.spikes()


def test_a_later_format_is_refused():
    record = run().provenance
    Path("run/run.json").write_text(json.dumps(record | {"format_version": 99}))
    with pytest.raises(nestspec.UsageError, match="upgrade nestspec to read it"):
        nestspec.open_run("run")
