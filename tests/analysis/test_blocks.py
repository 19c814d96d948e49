import math

import numpy as np
import pytest
from toy.helpers import LEARNING, ramps, run, write_spec

import nestspec
from nestspec.analysis import blocks


def spec(**measure):
    links = {"from": "cells", "to": ["other", "cells"], "weight": "1 nS * (1 + pre.group + 10 * post.group)"}
    return write_spec(
        populations={"cells": ramps(6) | {"groups": ["a", "b"]}, "other": ramps(2) | {"groups": ["all"]}},
        projections={"links": links | {"connect": {"probability": "where(pre.index < 5, 1, 0)"}}},
        protocol={"rest": {"duration": "1 ms"}},
        record={"weights": "links"},
        measures={"mean": {"kind": "blocks", "projection": "links"} | measure},
    )


def test_means_count_only_the_synapses_that_exist():
    result = run(spec(to=["cells.b", "other"], expect={"between": ["0.007 µS", "8 nS"]}))
    outcome = result.outcomes["mean"]
    assert outcome.details["to"] == ["cells.b", "other.all"] and outcome.details["means"] == [
        [11, 12],
        [1, 2],
    ]
    assert outcome.value == pytest.approx((9 * 11 + 4 * 12 + 6 * 1 + 4 * 2) / 23)  # no autapses
    assert (outcome.unit, outcome.met) == ("nS", True)
    assert blocks.means(result, "links").tolist() == [[1, 2], [1, 2], [11, 12]]


def test_no_synapses_give_no_value():
    outcome = run(spec(**{"from": "cells[5]"})).outcomes["mean"]
    assert math.isnan(outcome.value) and outcome.details["means"] == [[None]] * 3


def test_weights_are_saved_only_after_the_phases_named():
    mean = {"kind": "blocks", "projection": "learn"}
    changes = {
        "record.weights_after": "train",
        "measures.end": mean,
        "measures.trained": mean | {"phase": "train"},
    }
    result, full = run(LEARNING, overrides=changes), run(LEARNING, out="full")
    assert {file.name for file in (result.directory / "weights").iterdir()} == {"initial-0.h5", "000002-0.h5"}
    np.testing.assert_equal(result.connections("learn").weight, full.connections("learn", "train").weight)
    assert result.measures["trained"] == pytest.approx(full.connections("learn", "train").weight.mean())
    assert math.isnan(result.measures["end"])
    with pytest.raises(nestspec.UsageError, match="the trial that ends train"):
        result.weights("learn", "test")


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"measures.mean.projection": "link"}, 'did you mean "links"'),
        ({"record.weights": None}, 'are not recorded; add it to "record.weights"'),
        ({"measures.mean.from": "other"}, "2 of these are not in"),
        ({"measures.mean.expect": {"above": "1 mV"}}, "nS"),
        ({"record.weights_after": "rst"}, 'did you mean "rest"'),
        ({"record.weights_after": []}, "needs at least one phase"),
    ],
)
def test_mistakes(overrides, message):
    with pytest.raises(nestspec.SpecError, match=message):
        nestspec.load_spec(spec(), overrides)
