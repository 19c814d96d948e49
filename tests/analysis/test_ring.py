import math

import pytest
from toy.helpers import ramps, run, write_spec

import nestspec


def ring(order, laps=3, of="cells", late="0 ms"):
    """Each group fires in the first 4 ms of its 20 ms, and the second trial starts `late`."""
    turns = [{"to": f"cells.group[{k}]", "start": f"{10 + 20 * n} ms"} for n, k in enumerate([*order] * laps)]
    trial = {"duration": "330 ms", "reset": True}
    return write_spec(
        populations={"cells": ramps(10) | {"groups": 5}},
        patterns={"laps": {"each": {"current": "1 pA", "duration": "4 ms"}, "together": turns}},
        protocol={"a": trial | {"play": ["laps"]}, "b": trial | {"play": [{"play": "laps", "start": late}]}},
        record={"spikes": "cells"},
        measures={"ring": {"kind": "ring", "of": of, "smoothing": "2 ms", "expect": {"above": "0.09 s"}}},
    )


def test_period_times_and_spread():
    outcome = run(ring(range(5), late="6 ms")).outcomes["ring"]
    assert outcome.value == pytest.approx(100, abs=0.2) and outcome.met and outcome.details["order"] == 1
    assert outcome.details["times"][0] == pytest.approx([12, 32, 52, 72, 92], abs=0.3)
    assert outcome.details["spread"] == pytest.approx([6 / math.sqrt(2)] * 5, abs=0.01)


def test_the_order_is_that_of_the_selection():
    backwards = [f"cells.group[{k}]" for k in range(4, -1, -1)]
    assert run(ring(range(4, -1, -1), of=backwards)).measures["ring"] == pytest.approx(100, abs=0.2)


@pytest.mark.parametrize(
    ("order", "laps", "why"),
    [
        ([0, 2, 4, 1, 3], 3, "only 0 of 28"),
        ([4, 3, 2, 1, 0], 3, "only 0 of 28"),
        ([0, 1, 2, 3, 4], 1, "no trial lasts longer than a lap"),
        ([0, 1, 2, 3, 4], 0, "only 0 of 0"),
    ],
)
def test_what_is_no_ring_has_no_period(order, laps, why):
    outcome = run(ring(order, laps)).outcomes["ring"]
    assert math.isnan(outcome.value) and why in outcome.summary and not outcome.met


def test_two_groups_are_no_ring():
    with pytest.raises(nestspec.SpecError, match="at least 3 groups; these make 2"):
        nestspec.load_spec(ring(range(5), of="cells[1:4]"))
