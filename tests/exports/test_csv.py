import csv
from pathlib import Path

import numpy as np
import pytest
from exports.cases import FIRING, SAMPLED, TRIALS, known, silent, voltage
from toy.helpers import LEARNING, run

import nestspec
from nestspec.exports import csv as csv_format
from nestspec.results import batches


def table(source="run", **options):
    with nestspec.export(source, "out.csv", force=True, **options).open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def test_spikes_on_a_border_belong_to_the_trial_that_ends_there(monkeypatch):
    monkeypatch.setattr(batches, "_MOST_FRAGMENTS", 1)
    header, *rows = table(known())
    assert header == ["phase", "trial", "population", "neuron", "group", "time_ms", "run_time_ms"]
    assert rows == [
        ["some", str(trial), "off", neuron, group, str(time), str(round(trial + time, 1))]
        for trial in (0, 1)
        for time in FIRING
        for neuron, group in (("2", "low"), ("7", "high"))
    ]


def test_counts_list_silent_neurons_and_trials_their_borders():
    _, *rows = table(known(), table="counts", selection="off")
    assert [(row[0], row[3], row[5], row[6]) for row in rows] == [
        (phase, str(k), *(("5", "5000.0") if phase == "some" and k in (2, 7) else ("0", "0.0")))
        for phase, *_ in TRIALS
        for k in range(10)
    ]
    assert table(table="trials")[1:] == [[*map(str, trial), "True"] for trial in TRIALS]


def test_signals_have_a_row_for_each_sample():
    with pytest.warns(UserWarning, match="not recorded"):
        header, *rows = table(known(), table="signals", selection="ramp[10:12]")
    columns = dict(zip(header, zip(*rows, strict=True), strict=True))
    times, neurons, values = (np.array(columns[name], float) for name in ("run_time_ms", "neuron", "value"))
    assert (times.tolist(), neurons.tolist()) == (np.repeat(SAMPLED, 2).tolist(), [10, 11] * len(SAMPLED))
    np.testing.assert_allclose(values, voltage(times, neurons))
    assert columns["time_ms"][-1] == "0.6" and set(columns["unit"]) == {"mV"}


def test_overlapping_selections_list_each_sample_once():
    signals = {
        "ramp[0:2]": {"variables": ["x"], "every": "0.4 ms"},
        "ramp[1:3]": {"variables": ["x"], "every": "0.2 ms"},
    }
    _, *rows = table(known(record={"signals": signals}), phase="no")
    assert sorted((row[3], row[5]) for row in rows) == [
        ("0", "0.4"),
        *((neuron, time) for neuron in "12" for time in ("0.2", "0.4", "0.6")),
    ]


def test_a_silent_run_says_so(command):
    silent()
    status, out, _ = command("export", "run", "-o", "out.csv")
    assert status == 0 and "no row for 11 silent neurons" in out
    assert len(Path("out.csv").read_text().splitlines()) == 1


def test_exported_weights_are_an_edge_file():
    trained = run()
    assert table(phase="train", projection="learn")[0] == ["pre", "post", "weight (nS)", "delay (ms)"]
    projection = "{from: exc, to: [inh, 'exc[0:3]'], connect: {file: out.csv}}"
    again = run(LEARNING, "again", {"projections.learn": projection, "trials": 0})
    np.testing.assert_equal(dict(again.connections("learn")), dict(trained.connections("learn", "train")))
    with pytest.raises(nestspec.UsageError, match='no weights of "learn" after these trials'):
        table(table="weights", trials=[0, 1])


def test_text_that_looks_like_a_formula_stays_text():
    known()
    layout = Path("run/layout.json")
    layout.write_text(layout.read_text().replace('"low"', '"=1+1"').replace('"some"', '"@a,b"'))
    assert table()[1][:5] == ["'@a,b", "0", "off", "2", "'=1+1"]


def test_a_table_too_long_for_a_spreadsheet_is_pointed_out(monkeypatch):
    monkeypatch.setattr(csv_format, "_SPREADSHEET_ROWS", 20)
    with pytest.warns(UserWarning, match="20 rows, of which a spreadsheet loads 19"):
        table(known())
