import itertools

import numpy as np
import pytest
from toy.helpers import ramps, run, write_spec

import nestspec
from nestspec.analysis.dtw import distance


@pytest.mark.parametrize("lengths", [(1, 1), (1, 6), (7, 1), (9, 14), (140, 11)])
def test_the_distance_is_that_of_the_textbook_recursion(lengths):
    a, b = (np.random.default_rng(n).random((3, n)) + k for k, n in enumerate(lengths))
    total = np.full((lengths[0] + 1, lengths[1] + 1), np.inf)
    total[0, 0] = 0
    for i, j in itertools.product(*map(range, lengths)):
        step = min(total[i, j], total[i, j + 1], total[i + 1, j])
        total[i + 1, j + 1] = step + np.sqrt(((a[:, i] - b[:, j]) ** 2).sum())
    assert distance(a, b) == pytest.approx(total[-1, -1])


def spec(**measure):
    def turns(order, duration):
        items = [{"to": f"cells.{group}"} for group in order]
        return {"each": {"current": "0.25 pA", "duration": duration}, "sequence": items}

    return write_spec(
        populations={"cells": ramps(6) | {"groups": ["a", "b", "c"]}},
        patterns={
            "target": turns("ab", "40 ms") | {"repeat": 2},
            "hurried": turns("abab", "20 ms"),
            "swapped": turns("baba", "40 ms"),
            "kick": {"to": "cells.a", "spike_times": ["1 ms"], "weight": "1 nS"},
        },
        protocol={
            name: {"duration": "200 ms", "reset": True, "play": [] if name == "silent" else [name]}
            for name in ("hurried", "swapped", "silent")
        },
        record={"spikes": "cells"},
        measures={
            "error": {"kind": "dtw", "of": "cells", "pattern": "target", "smoothing": "0.7 ms"} | measure
        },
    )


def test_pace_is_forgiven_and_order_is_not():
    outcome = run(spec(), overrides={"patterns.kick": None}).outcomes["error"]
    hurried, swapped, silent = outcome.details["errors"]
    assert silent == pytest.approx(160 / (3 * 200))  # each of the target's 160 ms is 1 away from silence
    assert hurried < 0.03 * silent and swapped > 0.25 * silent
    assert outcome.value == pytest.approx((hurried + swapped + silent) / 3)


def test_a_cap_keeps_a_burst_from_setting_the_scale():
    burst = {f"patterns.hurried.sequence[{k}].current": "1 pA" for k in (0, 2)}  # four times b's rate
    capped, free = (
        run(spec(phase="hurried", **cap), out=f"run{len(cap)}", overrides=burst).measures["error"]
        for cap in ({"cap": "2 kHz"}, {})
    )
    assert capped < 0.01 and free == pytest.approx(0.75 * 80 / (3 * 200), rel=0.15)


@pytest.mark.parametrize(
    ("measure", "message"),
    [
        ({"pattern": "targt"}, 'did you mean "target"'),
        ({"of": "cells.c"}, "has no input to the neurons"),
        ({"pattern": "kick"}, "inputs that last"),
        ({"smoothing": "0 ms"}, "must be above 0 ms"),
    ],
)
def test_mistakes(measure, message):
    with pytest.raises(nestspec.SpecError, match=message):
        nestspec.load_spec(spec(**measure))


def test_a_triggered_pattern_is_no_target():
    trigger = {"of": "cells.c", "window": "1 ms", "above": "0 Hz"}
    with pytest.raises(nestspec.SpecError, match="a target needs fixed times"):
        nestspec.load_spec(spec(), {"patterns.target.trigger": trigger})


def test_a_pattern_that_is_only_a_target_counts_as_used():
    assert [warning.origin.key for warning in nestspec.check(spec()).warnings] == ["patterns.kick"]


def test_a_target_from_data_is_graded():
    np.save("target.npy", [[4, 0, 0], [0, 1, 4], [0, -3, 0]])
    current = {"file": "target.npy", "every": "40 ms", "scale": "1 pA"}
    pattern = {"to": ["cells[5]", "cells[1]", "cells[3]"], "current": current, "start": "8 ms"}
    changes = {"patterns.kick": None, "patterns.target": pattern}
    outcome = run(spec(of=["cells.a", "cells.c"], phase="silent"), overrides=changes).outcomes["error"]
    assert outcome.value == pytest.approx(40 * (1 / 2 + 1 / 8) / (2 * 200))  # each is half of its group
