"""`vectors`, `for` and `random` on spiking neurons, against the closed form of a leaky membrane."""

import numpy as np
import pytest
from scipy.stats import kstest
from simulating import both_engines, simulate

REST, TAU, RESISTANCE = -62, 20, 20 / 300  # of lif_conductance: mV, ms and mV/pA
CELLS = """
simulation: {method: euler}
populations:
  cells: {model: lif_conductance, size: 200, groups: 4, params: {V_th: 100 mV}}
record:
  signals:
    cells: {variables: [V_m], every: 10 ms}
"""


def responses(run):
    """(trials, samples, neurons) in mV above rest."""
    return np.array([trace.values for trace in run.traces("cells.V_m")]) - REST


def charged(current, time=10):
    """By forward Euler, in steps of 0.1 ms."""
    return np.asarray(current) * RESISTANCE * (1 - (1 - 0.1 / TAU) ** round(time / 0.1))


@both_engines
def test_vectors_give_currents_parameters_and_assignments(tmp_path, engine):
    text = """
vectors:
  words: {size: 200, items: [A, B], binary: [0, 1]}
  ramp: {size: 200, value: index / 200}
protocol:
  show:
    for: {word: [B, A]}
    duration: 10 ms
    reset: true
    play: {to: cells, current: "100 pA * words[word]"}
  place: {duration: 10 ms, reset: true, set: {cells: {V_m: "V_m + 5 mV * words[A]"}}}
"""
    run = simulate(tmp_path, CELLS.replace("V_th:", "I_e: 30 pA * ramp, V_th:") + text, engine=engine)
    (a, b), bias = run.vector("words"), 30 * np.arange(200) / 200
    assert 60 < a.sum() < 140 and 60 < np.count_nonzero(a != b) < 140
    assert [trial.phase for trial in run.trials()] == ["show.0", "show.1", "place"]
    expected = [charged(100 * b + bias), charged(100 * a + bias), charged(bias) + 5 * a * 0.995**100]
    assert responses(run)[:, 0] == pytest.approx(np.array(expected), abs=1e-9)


@both_engines
def test_for_goes_through_parameters_and_lists_items(tmp_path, engine):
    text = """
parameters: {drive: 0 pA}
protocol:
  probe:
    for: {drive: [50 pA, 100 pA]}
    repeat: 2
    reset: true
    duration: 30 ms
    play:
      for: {k: 3}
      sequence: [{to: "cells.group[k]", current: (k + 1) * drive, duration: 10 ms}]
"""
    found = responses(simulate(tmp_path, CELLS + text, engine=engine))
    expected = np.zeros((4, 3, 4))
    for trial, drive in enumerate([50, 100, 50, 100]):
        for k in range(3):
            expected[trial, k:, k] = charged((k + 1) * drive) * 0.995 ** (100 * np.arange(3 - k))
    assert found == pytest.approx(expected.repeat(50, axis=2), abs=1e-9)


def test_random_is_one_number_for_each_neuron_trial_and_synapse(tmp_path):
    text = """
projections:
  loop: {from: cells, to: cells, connect: {indegree: 20}, weight: (1 + random + (random - random)) * 1 pF}
protocol:
  kick: {duration: 10 ms, repeat: 2, reset: true, set: {cells: {V_m: V_m + 4 mV * random}}}
  drive: {duration: 10 ms, reset: true, play: {to: cells, current: 100 pA * random}}
"""
    spec = CELLS.replace("record:", "record:\n  weights: [loop]") + text
    run, other = (simulate(tmp_path, spec, threads=threads) for threads in (1, 2))
    assert np.array_equal(responses(run), responses(other))
    draws = responses(run)[:, 0] / np.c_[[4 * 0.995**100, 4 * 0.995**100, charged(100)]]
    for numbers in (*draws, run.connections("loop").weight - 1):
        assert numbers.min() >= 0 and numbers.max() <= 1 and kstest(numbers, "uniform").pvalue > 0.001
    assert np.abs(np.corrcoef(draws)[np.triu_indices(3, 1)]).max() < 0.25  # 3.5 standard errors
