"""The maps show each neuron's activity at its own place."""

import numpy as np
import pytest
from simulating import simulate

from nestspec.report.run_page import run_page
from nestspec.report.space import Stretch, draw_map, mean_activity
from nestspec.report.style import new_figure

SPIKING = """
populations:
  cells: {model: iaf_psc_exp, size: 6, positions: {grid: [3, 2], extent: [30 um, 40 um]}}
inputs:
  slope: {to: cells, current: 900 pA + x * 40 pA/um + y * 10 pA/um}
protocol:
  first: {duration: 50 ms, repeat: 2}
record: {spikes: "cells[1:6]"}
"""
RATES = """
populations:
  source: {model: linear, size: 3, positions: {grid: 3, extent: 3 mm}}
  target: {model: linear, size: 2, positions: {grid: 2, extent: 2 mm}}
projections:
  link: {from: source, to: target, connect: {matrix: w.csv}}
inputs:
  slope: {to: source, value: 2 + x / 1 mm}
protocol:
  settle: {duration: 500 ms}
  observe: {duration: 10 ms}
record: {signals: {target: {variables: [x], every: 5 ms}}}
"""


def test_rates_stand_at_their_cells(tmp_path):
    run = simulate(tmp_path, SPIKING)
    spikes = run.spikes()
    counts = np.bincount(spikes.neurons[(spikes.run_times > 30) & (spikes.run_times <= 80)], minlength=6)
    values, label = mean_activity(run, run.layout.populations[0], Stretch("", run.trials(), 300, 800))
    assert np.isnan(values[0]) and values[1:] == pytest.approx(20 * counts[1:]) and len(set(counts)) > 3
    mesh = draw_map(new_figure(3).add_subplot(), run.positions("cells"), values, label)
    np.testing.assert_array_equal(mesh.get_array().filled(np.nan), values.reshape(3, 2).T)
    assert mesh.get_coordinates()[[0, -1], [0, -1]].tolist() == [[-15, -20], [15, 20]]


def test_rate_units_show_the_mean_of_a_signal(tmp_path):
    (tmp_path / "w.csv").write_text("0.5;0;-1\n0;2;1\n")
    run = simulate(tmp_path, RATES)
    values, label = mean_activity(run, run.layout.populations[1], Stretch("", run.trials("observe")))
    assert values == pytest.approx([0.5 - 3, 4 + 3]) and label == "mean x"
    (section,) = (s for s in run_page(run.directory).sections if s.title == "Activity in space")
    assert len(section.blocks) == 1
