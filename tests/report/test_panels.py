import numpy as np
import pytest
from exports.cases import known, voltage
from matplotlib.figure import Figure
from toy.helpers import ramps, run, write_spec

from nestspec.report import curves, diagram, excerpts, inputs, naming, network, raster, rates, signals
from nestspec.report.blocks import Picture
from nestspec.results import activity
from nestspec.results.batches import Samples, batches
from nestspec.results.layout import Layout, SavedPopulation, SavedSignal
from nestspec.results.network_summary import NetworkSummary, ProjectionSummary, TimedInputSummary


def test_rates_in_bins_agree_with_the_spikes():
    result = run()
    counts = rates.Counts(result.layout, rates.even_edges(500, 1037, 10))
    for batch in batches(result, result.trials()):
        counts.add(batch)
    edges = [50, 60, 70, 80, 90, 103.7]
    for row, (selection, size) in enumerate([("exc", 12), ("inh[1:5]", 4)]):
        found, _ = np.histogram(result.spikes(selection).run_times - 0.05, edges)
        np.testing.assert_allclose(counts.rates()[row], found / size / np.diff(edges) * 1000)


def test_an_envelope_keeps_a_peak_of_one_sample():
    envelope = signals.Envelope(SavedSignal("a", "a", "x", "", 1, np.arange(1)), 0, 100_000)
    values = np.zeros((100_000, 1))
    values[54_321], values[7], values[9] = 5, -2, np.inf
    for part in np.array_split(np.arange(100_000), 7):
        envelope.add(Samples(part + 1, values[part]))
    axes = Figure().add_subplot()
    signals.draw_signal(axes, envelope, 0, 1)
    x, y = axes.lines[0].get_data()
    assert len(x) < 4000 and (y.min(), y.max()) == (-2, 5) and abs(x[y.argmax()] - 54_322) < 70
    assert [text.get_text() for text in axes.texts] == ["some values are not finite"]


def test_a_long_trial_shows_its_start_and_its_end(monkeypatch):
    monkeypatch.setattr(raster, "LONGEST", 30.0)
    monkeypatch.setattr(activity, "_PIECE_BYTES", 1)
    result = known(protocol={"some": {"duration": "90 ms", "play": ["on"]}})
    (trial, early), (_, late) = excerpts.views(result, result.trials())
    assert (early, late) == (range(300), range(600, 900))
    for view in (early, late):
        axes = Figure().add_subplot()
        raster.draw_raster(axes, result, trial, names=True, view=view)
        low, high = axes.lines[-2:]
        assert low.get_color() != high.get_color()  # two groups
        np.testing.assert_allclose(low.get_xdata(), np.arange(view.start + 2, view.stop + 1, 2) / 10)
    monkeypatch.setattr(signals, "_IMAGE_BINS", 100)
    (envelope,) = excerpts.Excerpt(result, trial, early, [0]).envelopes
    np.testing.assert_allclose(envelope.means, voltage(np.c_[np.arange(1, 101) * 0.3], np.arange(12)))


def test_patterns_are_drawn_when_they_act():
    pulse = {"to": "cells[1:3]", "current": "1 pA", "duration": "1 ms", "repeat": 2, "period": "2 ms"}
    spec = write_spec(
        populations={"cells": ramps(3)},
        inputs={"always": {"to": "cells", "current": "0 pA"}},
        patterns={"pairs": {"together": [pulse], "start": "1 ms", "repeat": 10**6, "period": "10 ms"}},
        protocol={"go": {"duration": "30 ms", "play": ["pairs"]}},
    )
    (stimulus,) = inputs.changing(NetworkSummary.load(run(spec).directory).phases[0])
    assert stimulus.targets == [[1, 3]]
    assert inputs.stretches(stimulus, range(35, 200)) == [(30, 40), (110, 120), (130, 140)]
    assert inputs.stretches(stimulus, range(10**9)) == [(10, (10**6 - 1) * 100 + 40)]
    spikes = TimedInputSummary("", "spikes", True, [], "", 10, 5, [(100, 2)], [1, 5])
    assert inputs.stretches(spikes, range(1000)) == [(stamp, stamp) for stamp in (11, 15, 111, 115)]


def layout_of(count):
    groups = [("a", "b"), ("0", "1", "2", "3")]
    populations = tuple(SavedPopulation(f"p{k}", "", 8 * k, 8, groups[k % 2]) for k in range(count))
    return Layout(0.1, populations, (), np.arange(0), (), ())


@pytest.mark.parametrize(
    ("ranges", "text"),
    [
        ([(0, 16)], "p0, p1"),
        ([(4, 10)], "p0.b, p1.group[0]"),
        ([(10, 14), (1, 2)], "p1.group[1:3], p0[1]"),
        ([(9, 14)], "p1[1:6]"),
    ],
)
def test_neurons_are_named_as_a_spec_selects_them(ranges, text):
    assert naming.selection(layout_of(2), ranges) == text


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5, 7, 12, diagram.MOST_NODES])
def test_boxes_stay_apart_and_links_end_at_their_targets(count):
    everyone = [(0, 8 * count)]
    kinds = [(receptor, rule) for receptor in ("excitatory", "inhibitory", "port") for rule in (None, "stdp")]
    projections = [ProjectionSummary("w", everyone, everyone, r, False, 1, rule, None) for r, rule in kinds]
    drawn = diagram.diagram(layout_of(count), NetworkSummary(projections))
    centres = np.array([(node.x, node.y) for node in drawn.nodes])
    half = np.array([drawn.half.real, drawn.half.imag])
    assert (abs(centres[:, None] - centres) < 2 * half).all(axis=2).sum() == count
    assert len({link.path for link in drawn.links}) == len(kinds) * count**2
    for link in drawn.links:
        target = int(link.title.partition("→ p")[2].partition(":")[0])
        tip = np.array(link.head[1:].split()[0].split(","), float)
        assert 0 < max(abs(tip - centres[target]) - half) < 15


def test_many_populations_make_a_matrix():
    projection = ProjectionSummary("w", [(0, 8)], [(8, 400)], "excitatory", False, 1, None, None)
    assert isinstance(network.network_picture(layout_of(50), NetworkSummary([projection])), Picture)


@pytest.mark.parametrize(
    ("texts", "places", "unit"),
    [
        (["3 kHz", "-2.5kHz", "1e1 kHz"], [3, -2.5, 10], "kHz"),
        (["1 s", "500 ms"], [0, 1], None),
        (["1000", "1", "10"], [2, 0, 1], None),
        (["euler", "2"], [0, 1], None),
    ],
)
def test_only_values_in_one_unit_lie_on_a_scale(texts, places, unit):
    assert curves.positions(texts) == (dict(zip(texts, places, strict=True)), unit)
