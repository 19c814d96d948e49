from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.image import imread
from toy.helpers import Listener, crash, ramps, run, write_spec

from nestspec.report import figure, raster, weights


def points(result, trial):
    axes = Figure().add_subplot()
    raster.draw_raster(axes, result, result.trials()[trial], names=True)
    return axes, np.concatenate([np.empty(0), *(line.get_xdata() for line in axes.lines)])


def test_a_run_saves_its_figure():
    run(figure=True)
    assert imread("run/figure.png").std() > 0.05


def test_the_raster_shows_every_spike_of_its_trial():
    result = run()
    axes, times = points(result, 4)
    np.testing.assert_array_equal(np.sort(times), result.spikes(trial=4).times)
    assert [label.get_text() for label in axes.get_yticklabels()] == ["exc.left", "exc.right", "inh"]


def test_a_crowded_raster_is_thinned_and_says_so(monkeypatch):
    monkeypatch.setattr(raster, "_MOST_SPIKES", 100)
    axes, times = points(run(), 0)
    assert 20 < len(times) <= 100
    assert "one neuron in" in axes.get_title()


def test_a_silent_run_without_synapses_is_drawn_and_says_so():
    spec = write_spec(
        "a$b^$.yaml",  # not mathematics
        populations={"cells": ramps(3)},
        projections={
            "none": {"from": "cells", "to": "cells", "connect": {"probability": 0}, "weight": "1 nS"}
        },
        protocol={"wait": {"duration": "1 ms"}},
        record={"spikes": ["cells"], "weights": ["none"]},
    )
    axes, _ = points(run(spec, figure=True), 0)
    assert [text.get_text() for text in axes.texts] == ["no spikes"]
    assert Path("run/figure.png").exists()


def test_large_matrices_are_averaged_over_their_synapses(monkeypatch):
    monkeypatch.setattr(weights, "_MOST_BINS", 4)
    monkeypatch.setattr(weights, "_SYNAPSES_AT_ONCE", 7)
    result = run()
    blocks = result.weights("learn").toarray().reshape(4, 2, 4, 3)
    expected = np.ma.masked_equal(blocks, 0).mean(axis=(1, 3)).filled(np.nan)
    np.testing.assert_allclose(weights.Snapshot(result.weight_file("learn")).means, expected)


def test_a_figure_that_fails_does_not_fail_the_run(monkeypatch):
    monkeypatch.setattr(figure, "save_figure", lambda *_: crash())
    said = Listener()
    assert run(figure=True, progress=said).finished
    assert "could not be drawn" in said
