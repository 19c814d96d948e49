"""Specs as dicts, results as tables, late measures and ranges."""

import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import quantities as pq
import scipy.sparse
import yaml
from toy.helpers import LEARNING, assert_same, run, run_until, snapshot

import nestspec
from nestspec.plan import make_plan
from nestspec.spec.compose import from_python
from nestspec.sweeps import ranges


def test_a_dict_with_quantities_is_the_same_spec():
    content = yaml.safe_load(LEARNING.read_text())
    del content["nestspec"]
    content["projections"]["learn"] |= {"delay": 300 * pq.us, "weight": {"uniform": [0.001, 0.002] * pq.uS}}
    content["populations"]["exc"]["size"] = np.int64(12)
    spec = nestspec.load_spec(content, name="mine")
    assert spec.differences(nestspec.load_spec(LEARNING)) == [] and spec.name == "mine"
    assert nestspec.load_spec({"extends": LEARNING}, {"trials": 1}).differences(spec) == [
        "parameters.trials: 1 against 3"
    ]
    assert nestspec.load_spec(spec, {"simulation.seed": 9}).seed == 9
    assert from_python.quantity_as_text(2 * pq.mV / pq.ms**2) in ("2.0 mV*ms**-2", "2.0 ms**-2*mV")


def test_arrays_and_tables_stand_for_files_and_the_run_reruns_alone():
    course, matrix = np.linspace(0, 0.1, 15)[::-1], np.eye(8, 12, 1) * 1.25
    np.save("course.npy", course)
    np.save("matrix.npy", matrix)

    def given(course, connect):
        current = {"file": course, "every": "1 ms", "scale": "1 pA"}
        return {
            "inputs.pulse.current": current,
            "projections.learn.weight": None,
            "projections.learn.connect": connect,
        }

    expected = run(out="files", overrides=given("course.npy", {"matrix": "matrix.npy", "scale": "1 nS"}))
    post, pre = matrix.nonzero()
    connects = [
        {"matrix": scipy.sparse.coo_array(matrix), "scale": 1 * pq.nS},
        {"file": pd.DataFrame({"pre": pre, "post": post, "weight (nS)": 1.25})},
        {"file": {"pre": pre, "post": post, "weight": np.full(8, 1250) * pq.pS}},
    ]
    for k, connect in enumerate(connects):
        assert_same(run(out=f"arrays{k}", overrides=given(course, connect)), expected)
    for folder in Path(from_python._folder().name).iterdir():
        shutil.rmtree(folder)
    assert_same(run("arrays2/spec.yaml", "again"), expected)


@pytest.mark.parametrize(
    ("value", "complaint"),
    [
        (
            {"file": np.ones(15) * pq.nA, "every": "1 ms", "scale": "1 pA"},
            '.magnitude, and "1 nA" as its scale',
        ),
        ({"file": np.array(["a"]), "every": "1 ms"}, "not real numbers"),
        (3 * pq.kg, 'no unit "kg"'),
        (3 * pq.mV, "expected a current"),
        ({1, 2}, "cannot use a set"),
    ],
)
def test_a_mistake_in_a_dict_names_its_key(value, complaint):
    with pytest.raises(nestspec.SpecError, match=complaint) as raised:
        nestspec.check({"extends": LEARNING, "inputs": {"pulse": {"current": value}}})
    assert str(raised.value).startswith("spec: inputs.pulse.current")


def test_tables_hold_what_the_csv_export_does():
    result = run()

    def exported(table, **options):
        file = nestspec.export(result, "table.csv", table=table, force=True, **options)
        return pd.read_csv(file, keep_default_na=False)

    def assert_equal(ours, theirs):
        assert len(ours)
        theirs = theirs[list(ours.columns)].reset_index(drop=True)
        pd.testing.assert_frame_equal(ours, theirs, check_dtype=False, rtol=1e-13, atol=1e-15)

    selection = ["inh[1:3]", "exc.right"]
    spikes = pickle.loads(pickle.dumps(result.spikes(selection, "test")))
    assert_equal(spikes.to_dataframe(), exported("spikes", selection=selection, phase="test"))
    assert list(vars(spikes)) == ["neurons", "times", "trials", "run_times"]
    assert_equal(result.trials().to_dataframe(), exported("trials"))
    assert_equal(result.traces("exc.x").to_dataframe(), exported("signals").query("variable == 'x'"))
    assert_equal(result.connections("learn").to_dataframe(), exported("weights", projection="learn"))
    assert result.spikes(trials=[]).to_dataframe().shape == (0, 7)
    assert result.traces("exc.x", trials=[]).to_dataframe().empty


def test_spikes_and_neo_take_the_same_arguments():
    result = run()
    for choice in ({"trial": 1}, {"trials": [1]}):
        arguments = {"selection": "exc.left", "phase": "test", **choice}
        (segment,) = result.neo(**arguments).segments
        assert sum(map(len, segment.spiketrains)) == len(result.spikes(**arguments)) > 0
    with pytest.raises(nestspec.UsageError, match="only one"):
        result.spikes(trial=0, trials=1)


def test_a_late_measure(command):
    result = run()
    before = snapshot("run")
    outcome = result.measure(kind="rate", of="exc.left", phase="test", expect={"above": 1 * pq.kHz})
    assert outcome.value == pytest.approx(len(result.spikes("exc.left", "test")) / 6 / 0.08)
    assert (outcome.unit, outcome.met) == ("Hz", False)
    mean = result.measure(kind="blocks", projection="learn", from_="exc.left", to="inh").value
    assert mean == pytest.approx(result.weights("learn")[:5, :6].data.mean())
    assert (
        command("measure", "run", "kind=rate", "of=[exc.left]", "phase=test")[1]
        == f"rate: {outcome.summary}\n"
    )
    assert command("measure", "run")[1].startswith(f"rate: {result.outcomes['rate'].summary}; expected")
    status, _, errors = command("measure", "run", "kind=rate", "of=inh")
    assert status == 2 and errors.startswith(
        "measure: of: the spikes of 1 of these 5 neurons are not recorded"
    )
    assert snapshot("run") == before
    run_until(600, out="unfinished")
    assert "unfinished" in command("measure", "unfinished", "kind=rate", "of=exc")[2]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("linear(0.1, 0.4, 4)", ["0.1", "0.2", "0.3", "0.4"]),
        ("linear(-0.3 mV, 0.1 mV, 5)", ["-0.3 mV", "-0.2 mV", "-0.1 mV", "0 mV", "0.1 mV"]),
        ("log(1 Hz, 1 kHz, 4)", ["1 Hz", "10 Hz", "100 Hz", "1000 Hz"]),
        ("log(2) * 1 ms", ["log(2) * 1 ms"]),
        ("log(max(2, 3))", ["log(max(2, 3))"]),
    ],
)
def test_ranges(text, values):
    assert ranges.expanded("x", [text]) == values


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("linear(1, 2)", "two ends and a count"),
        ("linear(1, 2, 0.5)", "two ends and a count"),
        ("linear(1, 2 ms, 3)", "a unit of the same kind"),
        ("linear(1, 1e999, 3)", "must be numbers"),
        ("log(0, 2, 3)", "cannot reach or cross 0"),
        ("linear(1 s, 1000 ms, 3)", "are the same"),
    ],
)
def test_wrong_ranges(command, text, complaint):
    status, _, errors = command("sweep", LEARNING, "--vary", f"rise=0,{text}")
    assert status == 2 and errors.startswith("error: --vary rise: ") and complaint in errors


@pytest.mark.parametrize("watched", [True, False])
def test_progress_shows_by_default_on_a_terminal(monkeypatch, capsys, watched):
    monkeypatch.setattr("sys.stdout.isatty", lambda: watched)
    nestspec.run(LEARNING, figure=False)
    assert ("Building" in capsys.readouterr().out) == watched


UNITS = {"populations": {"u": {"model": "linear", "size": 3}}}


@pytest.mark.parametrize("headings", [None, [10, 20, 30], ["10", "20", "30"], ["a", "b", "c"]])
def test_the_headings_of_a_data_frame_are_no_row_of_its_matrix(headings):
    values = np.arange(1.0, 13).reshape(4, 3)
    connect = {"matrix": pd.DataFrame(values, columns=headings), "rows": [0, 3]}
    # The projection's name is that of a key for files, too.
    spec = nestspec.load_spec(
        UNITS | {"projections": {"matrix": {"from": "u", "to": "u", "connect": connect}}}
    )
    (edges,) = make_plan(spec).network.projections[0].wiring.draw(np.arange(3))
    assert edges.weight.tolist() == values[:3].ravel().tolist()


CELLS = pd.DataFrame({"name": ["E", "I"], "size": [4, 2]})


@pytest.mark.parametrize(
    ("table", "names"),
    [
        (CELLS, "EI"),
        (CELLS.set_axis([7, 5]), "EI"),
        (CELLS.set_index("name"), "EI"),
        (CELLS.set_index("name", drop=False), "EI"),
        (pd.DataFrame({"size": [4, 2]}, index=["E", "I"]), "EI"),
        (pd.DataFrame({"layer": [5, 6], "size": [4, 2]}).set_index("layer"), "56"),
    ],
)
def test_the_index_of_a_data_frame_labels_the_rows_of_its_table(table, names):
    loop = {"for": {"cell": "cells"}, "model": "linear", "size": "cell.size"}
    spec = nestspec.load_spec({"tables": {"cells": table}, "populations": {"in_$cell": loop}})
    found = [(population.name, population.size) for population in spec.checked.populations]
    assert found == [(f"in_{names[0]}", 4), (f"in_{names[1]}", 2)]


def test_a_data_frame_with_a_column_twice_is_refused():
    with pytest.raises(nestspec.SpecError, match='"size" is given twice'):
        nestspec.load_spec(UNITS | {"tables": {"cells": CELLS[["name", "size", "size"]]}})
