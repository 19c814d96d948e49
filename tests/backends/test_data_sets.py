"""Data sets, `trial` and `shuffled`: each trial must get its own row."""

from unittest import mock

import numpy as np
import pytest
from backends.nest.test_twin_neurons import Interrupting
from backends.ode import support
from simulating import both_engines, everything, simulate, trace, write

import nestspec
from nestspec.io import data_sets
from nestspec.runner.pacing import ChunkSizes

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
IMAGES = np.random.default_rng(5).integers(0, 256, (7, 2, 3)).astype(np.uint8)
FLAT = IMAGES.reshape(7, 6).astype(float)
LABELS = np.array([2, 0, 1, 1, 0, 2, 1])


@pytest.fixture(autouse=True)
def files(tmp_path):
    np.save(tmp_path / "images.npy", IMAGES)
    np.savetxt(tmp_path / "labels.csv", LABELS, "%d", header="label", comments="")


SPIKING = """
vectors: {images: {file: images.npy}, labels: {file: labels.csv}}
populations:
  cells: {model: iaf_psc_delta, size: 6}
  taught: {model: iaf_psc_delta, size: 3}
  pixels: {model: parrot_neuron, size: 6}
inputs:
  image: {to: cells, current: "images[shuffled(trial, 7)] * 1 pA"}
  rates: {to: pixels, poisson: "images[shuffled(trial, 7)] * 100 Hz", weight: 1}
protocol:
  train:
    duration: 10 ms
    repeat: 21
    reset: true
    set: {taught: {V_m: "where(index == labels[shuffled(trial, 7)], V_m + trial * 0.1 mV + 1 mV, V_m)"}}
record:
  spikes: pixels
  signals: {cells: {variables: V_m, every: 10 ms}, taught: {variables: V_m, every: 10 ms}}
"""


@both_engines
def test_each_trial_gets_its_row(tmp_path, engine):
    run = simulate(tmp_path, SPIKING, engine=engine)
    rows = run.items("images")
    passes = rows.reshape(3, 7)
    assert np.sort(passes).tolist() == [list(range(7))] * 3 and len(set(map(tuple, passes))) == 3
    assert run.items("labels", "train", [3, 20]).tolist() == rows[[3, 20]].tolist()
    cells, taught = (np.vstack([t.values for t in run.traces(f"{name}.V_m")]) for name in ("cells", "taught"))
    np.testing.assert_allclose(cells + 70, FLAT[rows] * 0.04 * -np.expm1(-1), rtol=1e-10)  # 40 MOhm
    lift = (np.arange(3) == LABELS[rows, None]) * (1 + 0.1 * np.arange(21)[:, None])
    np.testing.assert_allclose(taught + 70, lift * np.exp(-1), atol=1e-12)
    spikes, counts = run.spikes("pixels"), np.zeros((21, 6))
    np.add.at(counts, (spikes.trials, spikes.neurons), 1)
    assert np.all(np.abs(counts - FLAT[rows]) <= 5 * np.sqrt(FLAT[rows]) + 1)
    assert run.vector("images").tolist() == FLAT.tolist()


def test_correlated_spikes_take_a_rate_for_each_trial(tmp_path):
    rates = 'poisson: "images[shuffled(trial, 7)] * 100 Hz"'
    run = simulate(tmp_path, SPIKING.replace(rates, 'poisson: "labels[trial % 7] * 5 kHz", correlation: 1'))
    spikes, counts, means = run.spikes("pixels"), np.zeros((21, 6)), np.tile(LABELS, 3)[:, None] * 50
    np.add.at(counts, (spikes.trials, spikes.neurons), 1)
    assert np.all(counts == counts[:, :1]) and np.all(np.abs(counts - means) <= 5 * np.sqrt(means))
    with pytest.raises(nestspec.SpecError, match="the same for all targets"):
        nestspec.check(write(tmp_path, SPIKING.replace(rates, f"{rates}, correlation: 1")))


def test_a_rate_that_is_too_high_in_a_later_trial_stops_the_run(tmp_path):
    spec = SPIKING.replace("images[shuffled(trial, 7)] * 100 Hz", "trial * index * 2 MHz")
    with pytest.raises(nestspec.RunError, match=r"(?s)\.yaml:\d+.*1e\+07 Hz is too much"):
        simulate(tmp_path, spec.replace("repeat: 21", "repeat: 2"))


def test_threads_a_resume_and_the_saved_spec_give_the_same_bits(tmp_path, monkeypatch):
    file = write(tmp_path, SPIKING)
    whole = nestspec.run(file, tmp_path / "whole", figure=False)
    monkeypatch.setattr(data_sets, "_HELD_BYTES", 0)  # from here on, rows are read from the file
    with mock.patch.object(ChunkSizes, "of", return_value=77), pytest.raises(nestspec.RunStopped):
        nestspec.run(file, tmp_path / "cut", threads=3, figure=False, progress=Interrupting())
    (tmp_path / "images.npy").unlink()
    resumed = nestspec.run(tmp_path / "cut/spec.yaml", tmp_path / "cut", figure=False, resume=True)
    assert resumed.provenance["attempts"][1]["first_step"] > 0
    assert everything(resumed) == everything(whole)


def test_a_run_that_goes_on_takes_the_next_rows(tmp_path):
    whole = simulate(tmp_path, SPIKING)
    first = simulate(tmp_path, SPIKING.replace("repeat: 21", "repeat: 9"))
    rest = simulate(tmp_path, SPIKING.replace("repeat: 21", "repeat: 12"), start_from=first)
    assert rest.items("images").tolist() == whole.items("images")[9:].tolist()
    assert trace(rest, "cells", trial=-1).tolist() == trace(whole, "cells", trial=-1).tolist()


def test_a_file_that_changes_under_the_run_stops_it(tmp_path, monkeypatch):
    monkeypatch.setattr(data_sets, "_HELD_BYTES", 0)
    data = data_sets.read_data_set(tmp_path / "images.npy")
    np.save(tmp_path / "images.npy", IMAGES[1:])
    with pytest.raises(nestspec.RunError, match="has changed since the spec was loaded"):
        data.rows(np.array([0]))


RATES = """
simulation: {time_unit: 1 ms, method: euler}
vectors:
  images: {file: images.npy}
  labels: {file: labels.csv}
  codes: {size: 6, items: [A, B, C], value: 1000 * (index == item)}
models: {sum: {equations: dx/dt = drive, receptors: drive, output: x}}
populations: {units: {model: sum, size: 6}}
protocol:
  rounds:
    repeat: 3
    duration: 1
    reset: true
    phases:
      show: {repeat: 2, play: {to: units, value: "images[trial + 1] + codes[labels[trial]]"}}
      rest: {set: {units: {x: x + trial}}}
record: {signals: {units: {variables: x, every: 1}}}
"""


def test_rate_units_follow_a_data_set_and_trials_count_within_their_phase(tmp_path):
    run = support.run(tmp_path, RATES)
    expected = FLAT[1:] + 1000 * (np.arange(6) == LABELS[:6, None])
    np.testing.assert_allclose(support.samples(run, "units.x", "rounds.show"), expected)
    assert support.samples(run, "units.x", "rounds.rest")[:, 0].tolist() == [0, 1, 2]
    with pytest.raises(nestspec.UsageError, match="no formula picks an item"):
        run.items("images")


def test_a_formula_of_time_may_read_an_item(tmp_path):
    value = {"protocol__rounds__phases__show__play__value": "images[trial] * t / (1 ms)"}
    run = support.run(tmp_path, RATES, **value)
    np.testing.assert_allclose(support.samples(run, "units.x", "rounds.show"), 0.45 * FLAT[:6])  # by Euler


def test_each_case_reads_its_own_row(tmp_path):
    cases = [
        {"when": "index < 2", "value": "images[trial]"},
        {"when": "index < 4", "value": "images[labels[trial]]"},
        {"value": "images[labels[trial + 1]]"},
    ]
    run = support.run(tmp_path, RATES, protocol__rounds__phases__show__play__value=cases)
    expected = np.hstack([FLAT[:6, :2], FLAT[LABELS[:6], 2:4], FLAT[LABELS[1:], 4:]])
    np.testing.assert_allclose(support.samples(run, "units.x", "rounds.show"), expected)


def test_a_parameter_called_trial_wins(tmp_path):
    run = support.run(
        tmp_path,
        RATES + "parameters: {trial: 2}",
        **{"protocol__rounds__phases__show__play__value": "images[trial]"},
    )
    np.testing.assert_allclose(support.samples(run, "units.x", "rounds.show"), [FLAT[2]] * 6)


def broken(row, value):
    values = FLAT.copy()
    values[row, 4] = value
    return values


@pytest.mark.parametrize(
    ("array", "index", "message"),
    [
        (broken(5, np.nan), "trial", "row 5 of images.npy has nan as its value 4"),
        (broken(5, -2), "trial", "pixels[4] in trial 5 (row 5 of images.npy), -200 Hz is negative"),
        (broken(0, -2), "trial", "pixels[4] in trial 0 (row 0 of images.npy), -200 Hz is negative"),
        (FLAT[:, :5], "trial", '"images" has 5 values, for 6 neurons'),
        (FLAT[:4], "trial", "in trial 4 there is no item 4"),
        (FLAT, "trial / 2", "in trial 1 there is no item 0.5"),
        (FLAT, "shuffled(trial - 1, 7)", "in trial 0, shuffled() gets -1"),
        (FLAT, "images[trial]", "has 6 values, not one"),
        (FLAT, "trial * 1 ms", "without a unit"),
        (FLAT.astype(complex), "trial", "not real numbers"),
        (FLAT[:0], "trial", "needs a row for each item"),
    ],
)
def test_bad_data_are_refused_before_the_run(tmp_path, array, index, message):
    np.save(tmp_path / "images.npy", array)
    text = f"""
    vectors: {{images: {{file: images.npy}}}}
    populations: {{pixels: {{model: parrot_neuron, size: 6}}}}
    inputs: {{rates: {{to: pixels, poisson: "images[{index}] * 100 Hz", weight: 1}}}}
    protocol: {{train: {{duration: 1 ms, repeat: 7}}}}
    """
    with pytest.raises(nestspec.SpecError) as caught:
        nestspec.check(support.load(tmp_path, text))
    assert message in caught.value.problems[0].message


def test_a_bad_cell_of_a_table_is_found_by_its_line(tmp_path):
    (tmp_path / "labels.csv").write_text("label\n1\n2\nseven\n")
    with pytest.raises(nestspec.SpecError, match=r"labels\.csv:4"):
        support.load(tmp_path, RATES)
