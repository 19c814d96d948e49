"""Spikes and signals of some phases only: the others must never pass for silent."""

import csv
import re

import numpy as np
import pytest
from toy.helpers import on_ranks, ramps, run, write_spec

import nestspec


def spec(spikes, phases=("test",), **more):
    link = {"from": "cells", "to": "cells", "connect": "all", "weight": "1 nS"}
    return write_spec(
        populations={"cells": ramps(5, rise=0.03, noise=0.05)},
        projections={"link": link | {"plasticity": {"model": "grow"}}},
        protocol={
            "train": {"duration": "20 ms"},
            "test": {"duration": "10 ms", "phases": {"a": {}, "b": {}}},
        },
        record={
            "spikes": spikes,
            "signals": {"cells": {"variables": "x", "phases": list(phases)}},
            "synapses": {"link": {"every": "3 ms", "sample": 7}},
        },
        **more,
    )


SOME = {"of": "cells", "phases": "test"}


def test_the_chosen_phases_are_as_in_a_full_recording():
    rate = {"measures": {"rate": {"kind": "rate", "of": "cells", "phase": "test"}}}
    whole = run(spec("cells", ("train", "test"), **rate), "whole")
    file = spec(SOME, **rate)
    part = on_ranks(2, lambda: run(file, "part"))
    np.testing.assert_equal(vars(part.spikes()), vars(whole.spikes(phase="test")))
    np.testing.assert_equal(vars(part.synapse_traces("link")), vars(whole.synapse_traces("link")))
    assert part.measures == whole.measures and part.measures["rate"] > 0
    assert [len(segment.spiketrains) for segment in part.neo().segments] == [0, 5, 5]
    expected = [trace.values for trace in whole.traces("cells.x", "test")]
    np.testing.assert_equal([trace.values for trace in part.traces("cells.x")], expected)
    for choice in ({"phase": "train"}, {"trial": 0}):
        with pytest.raises(nestspec.UsageError, match='the spikes of phase "train" were not recorded'):
            part.spikes(**choice)
    with nestspec.export(part.directory, "counts.csv", table="counts").open() as table:
        assert {row["phase"] for row in csv.DictReader(table)} == {"test.a", "test.b"}


def test_the_report_draws_synapses_and_leaves_out_the_phases_without_spikes():
    file = spec(SOME)
    result = run(file, overrides={"record.weights": "link"}, figure=True)
    assert (result.directory / "figure.png").exists()
    page = nestspec.write_report(result.directory).read_text()
    assert "Thin lines are 7 synapses" in page and "building" in page
    assert re.findall(r'"number">([^<]*)', page[page.index("test.b (Hz)") :])[3] == "–"  # the rate in train


def test_a_measure_cannot_read_a_phase_without_spikes():
    with pytest.raises(nestspec.SpecError, match='no spikes are recorded in phase "train"'):
        nestspec.check(spec(SOME, measures={"rate": {"kind": "rate", "of": "cells"}}))
