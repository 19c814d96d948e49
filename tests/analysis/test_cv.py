import math

import numpy as np
import pytest
from toy import backend
from toy.helpers import ramps, run, write_spec

import nestspec
from nestspec.backends.network import Activity


def replayed(monkeypatch, trains, protocol, **measure):
    """The measure's outcome, in a run whose neurons fire at these stamps."""
    neurons = np.repeat(np.arange(len(trains)), [len(train) for train in trains])
    stamps = np.concatenate(trains).astype(int)

    def advance(self, steps):
        inside = (stamps > self.step) & (stamps <= self.step + steps)
        self.step += steps
        return Activity(neurons[inside], stamps[inside], ())

    monkeypatch.setattr(backend.ToyNetwork, "advance", advance)
    spec = write_spec(
        populations={"cells": ramps(len(trains))},
        protocol=protocol,
        record={"spikes": "cells"},
        measures={"cv": {"kind": "cv", "of": "cells"} | measure},
    )
    return run(spec).outcomes["cv"]


@pytest.mark.parametrize("shape", [1, 4, 16])
def test_gamma_trains_across_many_short_trials(monkeypatch, shape):
    # Trials of two mean intervals: to drop the intervals between them would give a far lower value.
    trains = np.ceil(np.random.default_rng(1).gamma(shape, 1000 / shape, (50, 500)).cumsum(axis=1))
    outcome = replayed(monkeypatch, list(trains), {"rest": {"duration": "200 ms", "repeat": 200}})
    assert outcome.value == pytest.approx(shape**-0.5, rel=0.03)
    intervals = [np.diff(train[train <= 400_000]) for train in trains]
    assert outcome.value == pytest.approx(np.mean([x.std(ddof=1) / x.mean() for x in intervals]))


TRAIN = [10, 20, 30, 110, 120, 130, 210, 220, 230]
TRIAL = {"duration": "10 ms"}


@pytest.mark.parametrize(
    ("protocol", "phase", "intervals"),
    [
        ({"a": TRIAL | {"repeat": 3}}, "a", [10] * 6 + [80] * 2),
        ({"a": TRIAL | {"repeat": 3, "reset": True}}, "a", [10] * 6),
        ({"a": TRIAL | {"phases": {"b": {"reset": True, "repeat": 2}, "c": {}}}}, "a", [10] * 6 + [80]),
        ({"a": TRIAL | {"repeat": 2, "phases": {"b": {}, "c": {}}}}, "a.b", [10] * 4),
    ],
)
def test_no_interval_spans_a_reset_or_another_phase(monkeypatch, protocol, phase, intervals):
    outcome = replayed(monkeypatch, [TRAIN], protocol, phase=phase, min_intervals=2)
    assert outcome.details["intervals"] == len(intervals)
    assert outcome.value == pytest.approx(np.std(intervals, ddof=1) / np.mean(intervals))


def test_neurons_with_few_intervals_are_left_out(monkeypatch):
    trains = [[1, 2, 50, 51, 99], [10, 20, 30, 40, 50, 60], [], [1, 2, 3, 4, 5, 90]]
    outcome = replayed(monkeypatch, trains, {"a": TRIAL}, of="cells[0:3]")
    assert (outcome.value, outcome.notes) == (0, ["left out: 2 of 3 neurons, with under 5 intervals"])


def test_silence_has_no_value(monkeypatch):
    outcome = replayed(monkeypatch, [[5]], {"a": TRIAL})
    assert math.isnan(outcome.value) and "no neuron has 5 intervals" in outcome.summary


def test_one_interval_has_no_spread(monkeypatch):
    with pytest.raises(nestspec.SpecError, match="at least 2"):
        replayed(monkeypatch, [[5]], {"a": TRIAL}, min_intervals=1)
