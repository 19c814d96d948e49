import math
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from toy.helpers import ramps, run, write_spec

import nestspec

LINKED = {"projection": "links", "strong": "0.5 nS"}
MEASURES = {
    "permutation": {"kind": "permutation", "weak": "0.1 nS", **LINKED},
    "chains": {"kind": "chains", **LINKED},
}


def matrix(size, *links):
    weights = np.zeros((size, size))
    for pre, post, *weight in links:
        weights[post, pre] = weight[0] if weight else 1
    return weights


def spec(weights, measures=MEASURES, spikes=(), to="cells", groups=None, **sections):
    """Each of `spikes` is a neuron and a time in ms."""
    rows = [f"{pre},{post},{weight}" for (post, pre), weight in np.ndenumerate(weights)]
    Path("edges.csv").write_text("\n".join(["pre,post,weight (nS)", *rows]))
    connect = {"file": "edges.csv", "autapses": True}
    pulse = {"current": "1 pA", "duration": "0.1 ms"}
    played = [{"to": f"cells[{k}]", "start": f"{time - 0.1:.1f} ms", **pulse} for k, time in spikes]
    defaults = {
        "populations": {"cells": ramps(len(weights)) | ({"groups": groups} if groups else {})},
        "projections": {"links": {"from": "cells", "to": to, "connect": connect}},
        "protocol": {"play": {"duration": "50 ms"} | ({"play": played} if played else {})},
        "record": {"weights": "links", "spikes": "cells"},
    }
    return write_spec(measures=measures, **defaults | sections)


def test_the_chains_of_a_permutation_are_its_connected_components():
    generator = np.random.default_rng(3)
    while np.any((successors := generator.permutation(30)) == np.arange(30)):
        pass
    weights = matrix(30, *enumerate(successors))
    outcomes = run(spec(weights + generator.uniform(0, 0.1, weights.shape))).outcomes
    sizes = sorted(np.bincount(connected_components(weights)[1]).tolist(), reverse=True)
    details = outcomes["chains"].details
    assert len(sizes) > 1 and details["lengths"] == sizes and all(details["closed"])
    assert outcomes["chains"].value == sizes[0] and outcomes["permutation"].value == 1
    for chain in details["chains"]:
        assert successors[chain].tolist() == chain[1:] + chain[:1]


@pytest.mark.parametrize(
    ("links", "found", "chains"),
    [
        ([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2, 0.3)], (4, 0, 1), [([0, 1, 2, 3], True)]),
        ([(3, 1), (1, 0), (2, 2)], (2, 0, 0), [([3, 1, 0], False)]),
        ([(0, 1), (0, 2), (2, 3), (3, 0)], (2, 2, 0), [([2, 3, 0], False)]),
        ([(0, 2), (1, 2)], (0, 2, 0), []),
        ([], (0, 0, 0), []),
    ],
)
def test_what_is_no_permutation(links, found, chains):
    outcomes = run(spec(matrix(4, *links))).outcomes
    counts, details = outcomes["permutation"].details, outcomes["chains"].details
    assert outcomes["permutation"].value == 0
    assert (counts["links"], counts["branching"], counts["between"]) == found
    assert list(zip(details["chains"], details["closed"], strict=True)) == chains


@pytest.mark.parametrize("by", ["neurons", "groups"])
def test_the_order_of_the_targets_does_not_matter(by):
    width = 2 if by == "groups" else 1
    blocks = np.kron(matrix(3, (0, 2), (2, 1), (1, 0)) + np.eye(3), np.ones((width, width)))
    order = [f"cells.group[{k}]" for k in (1, 2, 0)]
    measures = {name: measure | {"by": by} for name, measure in MEASURES.items()}
    outcomes = run(spec(np.roll(blocks, -width, axis=0), measures, to=order, groups=3)).outcomes
    assert outcomes["permutation"].value == 1 and outcomes["chains"].details["chains"] == [[0, 2, 1]]


RING = matrix(6, (0, 1), (1, 2), (2, 0), (3, 4))
PLAYBACK = {"kind": "playback", "within": "4 ms", "start": "1 ms", **LINKED}


def laps(order, until=50):
    """Bursts of two spikes, one every 3 ms."""
    return [(order[n % 3], time + late) for n, time in enumerate(range(1, until, 3)) for late in (0, 0.5)]


@pytest.mark.parametrize(
    ("spikes", "followed", "activations"),
    [
        (laps([0, 1, 2]), 17, 17),
        (laps([0, 2, 1]), 0, 17),
        (laps([0, 1, 2], until=20), 6, 7),  # the last is not passed on
        ([*laps([0, 1, 2]), (5, 20), (4, 30)], 17, 19),
        ([(3, 1), (4, 5)], 2, 2),
        ([(3, 1), (4, 5.1)], 0, 2),
        ([(3, 1), (4, 1)], 1, 2),
        ([(3, 2), (4, 5)], 1, 2),
        ([], 0, 0),
    ],
)
def test_playback_of_spikes(spikes, followed, activations):
    outcome = run(spec(RING, {"played": PLAYBACK}, spikes)).outcomes["played"]
    assert (outcome.details["followed"], outcome.details["activations"]) == ([followed], [activations])
    assert outcome.value == followed / max(activations, 1)


def test_a_group_is_active_once_enough_of_it_is():
    weights = np.kron(RING[:3, :3], np.ones((4, 4)))
    spikes = [(4 * group + round(2 * (time % 1)), time) for group, time in laps([0, 1, 2])]
    measure = PLAYBACK | {"by": "groups", "start": "2 ms"}
    measures = {"half": measure, "most": measure | {"participation": 0.75}}
    outcomes = run(spec(weights, measures, spikes, groups=3)).outcomes
    details = outcomes["half"].details
    assert outcomes["half"].value == 1 and details["lasted"] == [49.5]
    assert (details["lag"], details["period"]) == pytest.approx((3, 9))
    assert outcomes["most"].details["activations"] == [0]


def test_playback_can_take_the_weights_of_another_phase():
    measures = {"own": PLAYBACK | {"phase": "b"}, "taught": PLAYBACK | {"phase": "b", "taught": "a"}}
    protocol = {name: {"duration": "1 ms"} for name in "ab"}
    record = {"weights": "links", "weights_after": "a", "spikes": "cells"}
    values = run(spec(RING, measures, protocol=protocol, record=record)).measures
    assert math.isnan(values["own"]) and values["taught"] == 0


@pytest.mark.parametrize(
    ("measure", "sections", "message"),
    [
        (MEASURES["chains"] | {"strong": 0.5}, {}, "expected a conductance"),
        (MEASURES["chains"] | {"strong": "0 nS"}, {}, "must be above 0"),
        (MEASURES["chains"] | {"by": "groups"}, {}, 'has no "groups"'),
        (MEASURES["permutation"] | {"weak": "1 nS"}, {}, 'below "strong"'),
        (PLAYBACK | {"threshold": 1}, {}, "goes with rate units"),
        (PLAYBACK | {"participation": 1}, {}, 'goes with "by: groups"'),
        (PLAYBACK | {"taught": "training"}, {}, "unknown phase"),
        (PLAYBACK, {"record": {"weights": "links", "spikes": "cells[0]"}}, "record.spikes"),
        (
            MEASURES["chains"],
            {
                "projections": {
                    "links": {"from": "cells", "to": "cells[0]", "connect": "all", "weight": "1 nS"}
                }
            },
            "the same neurons",
        ),
    ],
)
def test_mistakes(measure, sections, message):
    with pytest.raises(nestspec.SpecError, match=message):
        nestspec.load_spec(spec(RING, {"measured": measure}, **sections))
