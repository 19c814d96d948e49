import json
import math
from pathlib import Path

import numpy as np
import pytest
import quantities as pq
from toy.helpers import on_ranks, ramps, run, run_until, write_spec

import nestspec
from nestspec.expressions import parse_unit
from nestspec.units import UNITS


def test_segments_and_trains_are_annotated():
    block = run().neo(phase="test")
    assert [(s.annotations["phase"], s.annotations["trial"]) for s in block.segments] == [
        ("test", 0),
        ("test", 1),
    ]
    segment = block.segments[1]
    assert segment.block is block and segment.annotations["offset"] == 190 * pq.ms
    keys = ("source_population", "source_index", "group")
    assert [tuple(train.annotations[key] for key in keys) for train in segment.spiketrains] == [
        *(("exc", k, "left" if k < 6 else "right") for k in range(12)),
        *(("inh", k, None) for k in range(1, 5)),
    ]
    assert all(train.segment is segment for train in segment.spiketrains)
    assert (segment.t_start, segment.t_stop.magnitude) == (0 * pq.ms, pytest.approx(40, abs=0.7))


def test_signals_carry_their_units_and_times():
    spec = write_spec(
        populations={"cells": ramps(3, rise=0.001)},
        protocol={"rise": {"repeat": 2, "duration": "1 ms"}},
        record={"signals": {"cells[1:3]": {"variables": ["V_m"], "every": "0.3 ms"}}},
    )
    (signal,) = run(spec).neo().segments[1].analogsignals
    assert (signal.name, signal.annotations["source_population"], signal.units) == ("V_m", "cells", pq.mV)
    assert signal.array_annotations["source_index"].tolist() == [1, 2]
    np.testing.assert_allclose(signal.times.rescale("ms").magnitude, [0.3, 0.6, 0.9])
    np.testing.assert_allclose(signal.magnitude, [[0.013] * 2, [0.016] * 2, [0.019] * 2])


def test_a_selection_narrows_trains_and_signals():
    (segment,) = run().neo(trials=0, selection=["inh", "exc[4]"]).segments
    assert [train.annotations["source_index"] for train in segment.spiketrains] == [1, 2, 3, 4, 4]
    assert [signal.shape for signal in segment.analogsignals] == [(71, 1), (71, 1)]


def test_no_spike_falls_between_segments():
    def times(out, repeat, duration):
        spec = write_spec(
            populations={"cell": ramps(1, rise=0.25)},  # fires on every border
            protocol={"go": {"repeat": repeat, "duration": duration}},
            record={"spikes": ["cell"]},
        )
        for segment in run(spec, out).neo().segments:
            (train,) = segment.spiketrains
            assert train.t_start < train[0] and train[-1] == train.t_stop
            yield from (train.times + segment.annotations["offset"]).magnitude

    expected = 0.4 * np.arange(1, 2501)
    np.testing.assert_allclose(list(times("many", 100, "10 ms")), expected)
    np.testing.assert_allclose(list(times("one", 1, "1 s")), expected)


def test_silent_neurons_keep_their_trains():
    spec = write_spec(
        populations={"off": ramps(10) | {"groups": 2}},
        patterns={"on": {"to": ["off[2]", "off[7]"], "current": "0.5 pA"}},
        protocol={"some": {"duration": "1 ms", "play": ["on"]}, "no": {"duration": "1 ms"}},
        record={"spikes": ["off"]},
    )
    some, none = (segment.spiketrains for segment in run(spec).neo().segments)
    assert [len(train) for train in some] == [0, 0, 5, 0, 0, 0, 0, 5, 0, 0]
    assert [len(train) for train in none] == [0] * 10
    assert [(t.annotations["source_population"], t.annotations["group"]) for t in none[4:6]] == [
        ("off", 0),
        ("off", 1),
    ]


def test_a_unit_that_neo_lacks_is_not_passed_over_in_silence():
    run()
    layout = Path("run/layout.json")
    layout.write_text(layout.read_text().replace('"mV"', '"widgets"'))
    with pytest.warns(UserWarning, match="widgets"):
        nestspec.open_run("run").neo()


def in_unit(unit):
    layout = Path("run/layout.json")
    content = json.loads(layout.read_text())
    content["signals"][0]["unit"] = unit
    layout.write_text(json.dumps(content))
    return nestspec.open_run("run").neo(trials=0).segments[0].analogsignals[0]


@pytest.mark.filterwarnings("error")
def test_every_unit_of_a_model_comes_back_with_its_meaning():
    run()
    numbers = in_unit("").magnitude
    bases = [pq.ms, pq.mV, pq.pA, pq.m, pq.mol, pq.K]
    for unit in [*UNITS, "GOhm/ms", "1/(mV*ms)", "mV/ms**0.5", "pA**2/ms**12", "mol/m**3", "µS", "nS*GOhm"]:
        one = parse_unit(unit).quantity(1.0)
        base = math.prod(base**n for base, n in zip(bases, one.dimension, strict=True))
        found = (pq.Quantity(in_unit(unit)) / base).simplified
        assert found.dimensionality == pq.dimensionless.dimensionality, unit
        np.testing.assert_allclose(found.magnitude, numbers * one.magnitude, err_msg=unit)
    resistance = in_unit("GOhm")
    assert np.array_equal(resistance.magnitude, numbers)
    np.testing.assert_allclose(resistance.rescale(pq.ohm).magnitude, numbers * 1e9)


def first_samples(result):
    return [
        [s.magnitude[0].tolist() for s in segment.analogsignals]
        for segment in result.neo(portable=True).segments
    ]


def test_first_samples_survive_ranks_and_resuming():
    expected = first_samples(run(out="whole"))
    run_until(1234, checkpoint_every=0)
    assert first_samples(on_ranks(3, lambda: run(resume=True))) == expected
