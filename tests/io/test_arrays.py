"""Inputs that follow an array file."""

import numpy as np
import pandas as pd
import pytest
import soundfile
from spec.support import CATALOG, load, plan_of, problem_of, spec_of

from nestspec import limits
from nestspec.plan.courses import stimuli_from_data
from nestspec.spec.compose.copying import copy_for

SPEC = """
patterns:
  data: {to: "a[0:2]", poisson: {file: rates.csv, every: 2 ms}, weight: 1 nS}
protocol:
  only: {duration: 100 ms, play: data}
"""
RATES = [[1500, 0], [20, 2.5], [300, 7]]
PLAIN = "left (Hz),right (Hz)\n1500,0\n20,2.5\n300,7\n"
SCALED = {"patterns.data.poisson.scale": "1 Hz"}
NPY = SCALED | {"patterns.data.poisson.file": "rates.npy"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rates.csv").write_text(PLAIN)


def stimulus_of(folder, overrides=None):
    (stimulus,) = stimuli_from_data(spec_of(folder, SPEC, overrides), "only")
    return stimulus


@pytest.mark.parametrize(
    ("text", "overrides"),
    [
        (PLAIN, None),
        ("\ufeffRates of day 2;\r\n;\r\na (kHz);b [Hz]\r\n1,5;0\r\n0,02;2,5\r\n0,3;7\r\n;\r\n", None),
        ("1.5 kHz\t0 Hz\n20Hz\t2.5 Hz\n# a remark\n300 Hz\t7 Hz", None),
        ("# a (kHz) b (Hz)\n1.5e+00 0.0e+00\n2.0e-02 2.5e+00\n3.0e-01 7.0e+00\n", None),
        ("1500,0,\n20,2.5,\n300,7,\n\n", SCALED),
        (",0,1\n0,1500,0\n1,20,2.5\n2,300,7\n", SCALED),
        ("Unnamed: 0,0,1\n0,1500,0\n1,20,2.5\n2,300,7\n", SCALED),
        ('"","V1","V2"\n"1",1500,0\n"2",20,2.5\n"3",300,7\n', SCALED),
        ("cell[0],cell[1],notes\n1500,0\n20,2.5,low\n300,7\n", SCALED),
        (
            "# by Jo (lab 3), checked (twice)\n3000,0\n40,5\n600,14\n",
            {"patterns.data.poisson.scale": "0.5 Hz"},
        ),
    ],
)
def test_tables_however_they_were_saved(tmp_path, text, overrides):
    (tmp_path / "rates.csv").write_text(text, newline="")
    stimulus = stimulus_of(tmp_path, overrides)
    np.testing.assert_allclose(stimulus.course.values, RATES, rtol=1e-14)
    assert (stimulus.course.every, stimulus.duration) == (20, 60)
    assert not spec_of(tmp_path, SPEC, overrides).checked.warnings


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (pd.Series([5, 6, 7]), {"index": False}, "number the columns"),
        (pd.Series([5.0, 6.5], name=3), {"index": False}, "number the columns"),
        (pd.DataFrame(RATES, columns=[1, 2]), {"index": False}, "number the columns"),
        (pd.DataFrame(RATES), {"index": False, "sep": " "}, "number the columns"),
        (pd.Series([5.0, 6.5, 7]), {"header": False}, "number the rows"),
        (pd.Series([np.nan, 6.5]), {"index": False, "header": False}, "values are missing"),
        (pd.Series([0, 6.5, 7]), {"index": False, "header": False}, None),
        (pd.Series([0, 6, 7], name="rate"), {"index": False}, None),
        (pd.Series([5.0, 6.5, 7]), {}, None),
    ],
)
def test_the_labels_that_pandas_writes_are_not_taken_for_rates_in_silence(tmp_path, table, options, message):
    table.to_csv("rates.csv", **options)
    warnings = spec_of(tmp_path, SPEC, SCALED).checked.warnings
    if message:
        assert [(message in w.message, w.origin.line) for w in warnings] == [(True, 1)]
    else:
        assert not warnings and stimulus_of(tmp_path, SCALED).course.values[:, 0].tolist() == list(table)


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("1,2\n3,-4\n", 2, "-4 Hz is negative"),
        ("1,2\n3,NaN\n", 2, 'column 2: expected a number such as 1.5 or 1500, got "NaN"'),
        ("NA,NA\n3,4\n", 1, "column 1: expected a number"),
        ("l0,2\n3,4\n", 1, "column 1: expected a number"),
        ("1,2\n#DIV/0!,4\n", 2, "column 1: expected a number"),
        ("1,2\n3\n", 2, "column 2: the cell is empty"),
        ("1,2\n,\n3,4\n", 2, "this row is empty"),
        ("1\n2,5\n", 2, "a decimal comma needs quotes"),
        ("rate\n1,5\n2,5\n", 1, "a decimal comma needs quotes"),
        ("1.500;2\n", 1, "may be a fraction or thousands"),
        ("0,1\n5,6\n", 1, "may only number the columns"),
        ("Time (ms),rate\n0,6\n", 1, 'remove the column "Time (ms)"'),
        ("time_ms,rate\n0,6\n", 1, 'remove the column "time_ms"'),
        ("a (hz),b\n1,2\n", 1, 'did you mean "Hz"'),
        ("a (Hz),b (Hz)\n1,2\n3,4\n", 2, "give the unit once"),
        ("1,2,3\n4,5,6\n", 3, "3 columns for 2 targets; transpose it"),
        ("", 3, "found no row of numbers"),
        ("RIFF....WAVE", 3, 'name it under "spectrogram"'),
    ],
)
def test_mistakes_in_a_table(tmp_path, text, line, message):
    (tmp_path / "rates.csv").write_text(text)
    problem = problem_of(tmp_path, SPEC, SCALED)
    assert message in problem.message and problem.origin.line == line


@pytest.mark.parametrize(
    ("suffix", "rate"), [("aiff", 8000), ("rf64", 8000), ("mp3", 8000), ("mp3", 22050), ("mp3", 44100)]
)
def test_a_sound_in_place_of_an_array_is_known_as_one(tmp_path, suffix, rate):
    soundfile.write(tmp_path / f"tone.{suffix}", np.sin(np.arange(4000)) / 2, rate)
    problem = problem_of(tmp_path, SPEC, {"patterns.data.poisson.file": f"tone.{suffix}"})
    assert 'is a sound; name it under "spectrogram"' in problem.message


def test_a_title_does_not_hide_the_header_of_pandas(tmp_path):
    (tmp_path / "rates.csv").write_text("Rates of day two\n" + pd.Series([5.0]).to_csv(index=False))
    (warning,) = spec_of(tmp_path, SPEC, SCALED).checked.warnings
    assert warning.origin.line == 2


@pytest.mark.parametrize("dtype", [">f8", "f2"])
def test_numpy_files(tmp_path, dtype):
    np.save("rates.npy", np.asfortranarray(RATES, dtype))
    assert stimulus_of(tmp_path, NPY).course.values.tolist() == RATES


def test_one_column_is_for_all_and_currents_may_be_negative(tmp_path):
    np.save("rates.npy", np.array([1, -2]))
    current = {"to": "a[0:3]", "current": {"file": "rates.npy", "every": "1 ms", "scale": "0.5 nA"}}
    stimulus = stimulus_of(tmp_path, {"patterns.data": current})
    assert stimulus.course.values.tolist() == [[500] * 3, [-1000] * 3]
    assert (stimulus.kind, stimulus.amount.tolist()) == ("current", [-250] * 3)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (np.array([1, None]), "holds Python objects"),
        (np.array([1j]), "complex128"),
        (np.ones((2, 2, 2)), "has the shape (2, 2, 2)"),
        (np.ones((0, 2)), "has the shape (0, 2)"),
        (np.array([[1, 2], [np.nan, 3]]), "at [1, 0]: nan is not finite"),
        (np.array([[1, -2]]), "at [0, 1]: -2 Hz is negative"),
        (np.ones((51, 2)), "51 frames of 2 values exceed the limit"),
    ],
)
def test_mistakes_in_a_numpy_file(tmp_path, monkeypatch, values, message):
    monkeypatch.setattr(limits, "FRAME_VALUES", 100)
    np.save("rates.npy", values)
    assert message in problem_of(tmp_path, SPEC, NPY).message


def test_a_numpy_file_that_is_cut_anywhere(tmp_path):
    np.save("rates.npy", RATES)
    whole = (tmp_path / "rates.npy").read_bytes()
    for length in range(0, len(whole), 7):
        (tmp_path / "rates.npy").write_bytes(whole[:length])
        assert "rates.npy is" in problem_of(tmp_path, SPEC, NPY).message


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"patterns.data.duration": "6.1 ms"}, "is longer than the data, which last 6 ms"),
        ({"patterns.data.poisson.every": None}, '"every" is missing'),
        ({"patterns.data.poisson.every": "0.25 ms"}, "not a multiple of dt"),
        ({"patterns.data.poisson.file": "rate.csv"}, 'did you mean "rates.csv"'),
        ({"patterns.data.poisson": "rates.csv"}, "write {file: …"),
        ({"patterns.data.repeat": 2, "patterns.data.period": "5 ms"}, "shorter than what it holds"),
    ],
)
def test_mistakes_in_the_spec(tmp_path, overrides, message):
    assert message in problem_of(tmp_path, SPEC, overrides).message


def test_data_have_a_length_of_their_own_which_may_be_cut(tmp_path):
    item = {"to": "a[0:2]", "poisson": {"file": "rates.csv", "every": "2 ms"}, "weight": "1 nS"}
    pattern = {"sequence": [item | {"repeat": 2}, item | {"duration": "2.5 ms"}], "repeat": 3}
    whole, cut = plan_of(tmp_path, SPEC, {"patterns.data": pattern}).network.phases[0].inputs
    assert [(loop.period, loop.count) for loop in whole.loops] == [(145, 3), (60, 2)]
    assert (cut.start, cut.duration, cut.course.values.tolist()) == (120, 25, RATES[:2])
    assert cut.amount == pytest.approx([(1500 * 20 + 20 * 5) / 25, 2.5 * 5 / 25])
    assert np.shares_memory(whole.course.values, cut.course.values)


def test_the_file_goes_with_the_spec(tmp_path):
    spec = spec_of(tmp_path, SPEC)
    saved = spec.save(tmp_path / "run")
    assert "{file: ../rates.csv," in copy_for("spec.yaml", tmp_path / "run" / "copy.yaml")
    (tmp_path / "rates.csv").write_text(PLAIN.replace("300", "301"))
    again = load(saved, catalog=CATALOG)
    assert again.fingerprint == spec.fingerprint
    assert stimuli_from_data(again, "only")[0].course.values.tolist() == RATES
    assert again.differences(spec_of(tmp_path, SPEC)) == [
        "patterns.data.poisson.file: the contents of rates.csv differ"
    ]


def test_the_files_name_may_be_a_parameter(tmp_path):
    (tmp_path / "specs").mkdir()
    for name, rate in {"specs/usual.csv": 1, "specs/late.csv": 2, "my rates.CSV": 3}.items():
        (tmp_path / name).write_text(f"{rate} Hz\n")
    text = """
    parameters: {data: usual.csv}
    components:
      part:
        with: {rates: data}
        use:
          parameters: {rates: missing.csv}
          populations: {cells: {model: cell, size: 1}}
          inputs: {drive: {to: cells, poisson: {file: rates, every: 1 ms}, weight: 1 nS}}
    protocol:
      early: {duration: 1 ms}
      late: {duration: 1 ms, with: {data: late.csv}}
      loop: {duration: 1 ms, for: {data: [late.csv, usual.csv]}}
    """

    def rates(spec):
        phases = ("early", "late", "loop.0", "loop.1")
        return [stimuli_from_data(spec, phase)[0].course.values.item() for phase in phases]

    spec = spec_of(tmp_path / "specs", text, {"data": "my rates.CSV"})
    assert rates(spec) == [3, 2, 2, 1] and not spec.checked.warnings
    again = load(spec.save(tmp_path / "run"), catalog=CATALOG)
    assert rates(again) == [3, 2, 2, 1] and again.fingerprint == spec.fingerprint
    (tmp_path / "copy.yaml").write_text(copy_for("specs/spec.yaml", tmp_path / "copy.yaml"))
    assert rates(load("copy.yaml", catalog=CATALOG)) == [1, 2, 2, 1]
    assert "there is no file" in problem_of(tmp_path / "specs", text, {"data": "usual.csv"}).message
