"""Runs that a released version wrote still open whole, and resume. Fix the code, never the stored runs."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from promises import store_runs

import nestspec
from nestspec.results.provenance import FORMAT_VERSION

HERE = Path(__file__).parent
KINDS = {1: ("spiking", "standard", "rates"), 2: ("spiking", "standard", "rates", "twins")}  # by format
DT = 0.1
# By signal: its unit, its interval in ms, and its neurons.
SIGNALS = {"exc.V_m": ("mV", 5, [1, 2]), "own.I_a": ("pA", 10, [1]), "units.x": ("", 4, [0, 1, 2])}
NEURONS = [
    *(("exc", k, "left" if k < 3 else "right") for k in range(6)),
    *(("own", k, None) for k in range(3)),
]


@pytest.fixture(params=[f"format-{v}/{kind}" for v in range(1, FORMAT_VERSION + 1) for kind in KINDS[v]])
def stored(request, tmp_path):
    assert (HERE / request.param).is_dir(), (
        "store runs of the new format: python tests/promises/store_runs.py"
    )
    return shutil.copytree(HERE / request.param, tmp_path / Path(request.param).name)


def expected_of(stored):
    return json.loads((stored / "expected.json").read_text())


def assert_holds(run, expected, steps=np.inf, rtol=0.0):
    """All that the live network gave in its first `steps` steps."""
    trials = [trial for trial in expected["trials"] if trial["start"] < steps]
    assert [(t.phase, t.number, t.start, t.stop, t.complete) for t in run.trials()] == [
        (t["phase"], t["number"], t["start"], min(t["stop"], steps), t["stop"] <= steps) for t in trials
    ]
    for k, (trial, segment) in enumerate(zip(trials, run.neo().segments, strict=True)):
        assert float(segment.annotations["offset"]) == pytest.approx(trial["start"] * DT)
        if trial["spikes"]:
            assert_spikes(run, k, segment, [s for s in trial["spikes"] if s[0] <= steps], trial["start"])
        if run.name == "spiking":
            onsets = [step * DT for _, step in trial["onsets"] if step < steps]
            assert run.onsets("answer", trials=k).run_times == pytest.approx(onsets)
        analog = {f"{s.annotations['source_population']}.{s.name}": s for s in segment.analogsignals}
        assert analog.keys() == trial["signals"].keys()
        for name, values in trial["signals"].items():
            unit, every, indices = SIGNALS[name]
            count = (min(trial["stop"], steps) - trial["start"]) // round(every / DT)
            (trace,) = run.traces(name, trials=k)
            assert (trace.unit, trace.indices.tolist()) == (unit, indices)
            assert trace.times.tolist() == [every * (n + 1) for n in range(count)]
            assert str(analog[name].dimensionality) == (unit or "dimensionless")
            for found in (trace.values, analog[name].magnitude):
                np.testing.assert_allclose(found, np.array(values)[:count], rtol)
        for name, edges in trial["weights"].items() if trial["stop"] <= steps else ():
            found = run.connections(name, trial=k)
            assert (found.pre.tolist(), found.post.tolist()) == (edges["pre"], edges["post"])
            assert found.unit == {"learning": "pF", "hebbian": "pA", "loop": ""}[name]
            assert found.delay == pytest.approx(np.array(edges["delay"]) * DT)
            for weights in (found.weight, run.weights(name, trial=k)[edges["post"], edges["pre"]]):
                np.testing.assert_allclose(weights, edges["weight"], rtol)
    for name, rows in expected["vectors"].items():
        assert run.vector(name).tolist() == rows


def assert_spikes(run, k, segment, spikes, start):
    found = run.spikes(trial=k)
    assert np.column_stack([np.rint(found.run_times / DT), found.neurons]).tolist() == spikes
    for neuron, (train, label) in enumerate(zip(segment.spiketrains, NEURONS, strict=True)):
        assert (
            tuple(train.annotations[key] for key in ("source_population", "source_index", "group")) == label
        )
        assert train.magnitude == pytest.approx([(stamp - start) * DT for stamp, n in spikes if n == neuron])


def assert_measures(run, expected):
    (edges,) = [trial["weights"] for trial in expected["trials"] if trial["weights"]][-1].values()
    measures = {"weight": np.mean(edges["weight"])}
    if run.name != "rates":
        tests = [trial for trial in expected["trials"] if trial["phase"] == "test"]
        measures["rate"] = sum(neuron < 6 for trial in tests for _, neuron in trial["spikes"]) / 6 / 0.06
        assert (run.outcomes["rate"].unit, run.outcomes["rate"].met) == ("Hz", True)
    assert run.finished and run.measures == pytest.approx(measures)


def test_a_finished_run_opens_whole(stored):
    run = nestspec.open_run(stored / "finished")
    assert_holds(run, expected_of(stored))
    assert_measures(run, expected_of(stored))
    assert run.name in nestspec.write_report(run.directory).read_text(encoding="utf-8")
    assert nestspec.export(run, stored / "signals.csv", table="signals").stat().st_size
    # Sweeps and reproductions know their finished runs by this.
    assert nestspec.load_spec(run.directory / "spec.yaml").fingerprint == run.provenance["fingerprint"]


@pytest.mark.filterwarnings("ignore:the run began with")
def test_an_interrupted_run_opens_and_resumes_to_the_same_result(stored):
    expected, folder = expected_of(stored), stored / "interrupted"
    with pytest.warns(nestspec.UnfinishedRunWarning):
        assert_holds(nestspec.open_run(folder), expected, expected["stopped"])
    run = nestspec.run(folder / "spec.yaml", folder, resume=True, figure=False)
    assert [attempt["first_step"] for attempt in run.provenance["attempts"]] == [0, expected["stopped"]]
    # Only the vector engine rounds the same on every kind of processor.
    assert_holds(run, expected, rtol=0 if run.name == "spiking" else 1e-9)
    assert_measures(run, expected)


def test_a_finished_run_goes_on(stored):
    spec, first = stored / "finished" / "spec.yaml", nestspec.open_run(stored / "finished")
    if first.provenance["format_version"] == 1:
        with pytest.raises(nestspec.NestspecError, match="weight"):  # it has no final state
            nestspec.run(spec, stored / "on", start_from=first, figure=False)
        return
    anew = nestspec.run(spec, stored / "anew", figure=False)
    runs = [
        nestspec.run(spec, stored / f"on{k}", start_from=r, figure=False) for k, r in enumerate((first, anew))
    ]
    (name,) = [trial["weights"] for trial in expected_of(stored)["trials"] if trial["weights"]][-1]
    found, expected, before = (run.connections(name).weight for run in (*runs, first))
    np.testing.assert_allclose(found, expected, rtol=1e-9)
    assert not np.allclose(found, before, rtol=1e-6)


def test_a_run_names_no_folder_of_its_machine(stored):
    for file in filter(Path.is_file, stored.rglob("*")):
        assert not re.search(rb"(?<![\w.])/[a-z]{3,}/[\w.-]+/", file.read_bytes()), file


def test_stored_runs_are_never_replaced(tmp_path):
    with pytest.raises(SystemExit, match="stored already"):
        store_runs.main(tmp_path)
    assert list(tmp_path.iterdir()) == []
