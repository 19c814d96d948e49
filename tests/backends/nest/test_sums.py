"""`normalize` and `competition`, against NumPy."""

import numpy as np
import pytest
from simulating import DT, ms, simulate, source, steps

SOURCES, TARGETS = 37, 5  # a row has two blocks of lanes and a rest
LOW, HIGH = 0.15, 0.7


def learned(folder, threads=1, **sums):
    """The weights after one pairing, which ends at 60 ms, by NumPy; the first ones; and the run's."""
    times = 5 + 0.2 * np.arange(SOURCES)
    parrots, inputs = source(*times[:, None])
    inputs["kick"] = {"to": "cells[0:3]", "spike_times": ms([13]), "weight": "600 pF"}
    rule = {"potentiation": "0.3 pF", "depression": "0.5 pF/s", "w_min": f"{LOW} pF", "w_max": f"{HIGH} pF"}
    cells = {"model": "lif_conductance", "size": TARGETS, "params": {"t_ref": "50 ms"}}
    spec = {
        "populations": {"source": parrots, "cells": cells},
        "projections": {
            "link": {
                "from": "source",
                "to": "cells",
                "connect": {"probability": 0.95},
                "weight": {"uniform": ["0.2 pF", "0.6 pF"]},
                "plasticity": {"model": "symmetric_stdp", "params": rule, **sums},
            }
        },
        "inputs": inputs,
        "protocol": {"before": {"duration": "0.1 ms", "plasticity": False}, "only": {"duration": "59.9 ms"}},
        "record": {"spikes": ["source", "cells"], "weights": ["link"]},
    }
    run = simulate(folder, spec, threads=threads)
    first = run.weights("link", "before").toarray()
    pre = np.array([train[-1] for train in steps(run, "source")])
    post = np.array([train[0] + 1 if train else np.inf for train in steps(run, "cells")])
    assert pre.max() < post.min() < np.inf
    at = np.minimum(post, 600)[:, None]
    paired = np.minimum(first - 5e-4 * DT * (at - 1) + 0.3 * np.exp(-(post[:, None] - pre) * DT / 5), HIGH)
    return (paired - 5e-4 * DT * (600 - at)) * (first > 0), first, run.weights("link").toarray()


@pytest.mark.parametrize("sums", ["incoming", "outgoing"])
@pytest.mark.parametrize("mode", ["subtractive", "divisive"])
def test_normalising_restores_the_sums_within_the_bounds(tmp_path, sums, mode):
    grown, first, found = learned(tmp_path, normalize={"every": "60 ms", "sums": sums, "mode": mode})
    kept, present, count = (w.sum(int(sums == "incoming"), keepdims=True) for w in (first, grown, first > 0))
    expected = grown + (kept - present) / count if mode == "subtractive" else grown * kept / present
    np.testing.assert_allclose(found, np.clip(expected, LOW, HIGH) * (first > 0), rtol=1e-12)
    assert np.abs(found - grown).max() > 0.01


@pytest.mark.parametrize(("sums", "total"), [("incoming", 14.3), ("outgoing", 1.9)])
@pytest.mark.parametrize("mode", ["subtractive", "divisive"])
def test_a_given_total_takes_the_place_of_the_first_sums(tmp_path, sums, total, mode):
    normalize = {"every": "60 ms", "sums": sums, "mode": mode, "total": f"{total / 1000} nF"}
    grown, first, found = learned(tmp_path, threads=2, normalize=normalize)
    present, count = (w.sum(int(sums == "incoming"), keepdims=True) for w in (grown, first > 0))
    expected = grown + (total - present) / count if mode == "subtractive" else grown * total / present
    np.testing.assert_allclose(found, np.clip(expected, LOW, HIGH) * (first > 0), rtol=1e-12)


@pytest.mark.parametrize(("sums", "limit"), [("incoming", 16), ("outgoing", 2.2), ("both", 2.2)])
def test_competition_takes_a_share_of_each_excess(tmp_path, sums, limit):
    competition = {"every": "60 ms", "sums": sums, "limit": f"{limit} pF", "gain": 0.02}
    grown, first, found = learned(tmp_path, competition=competition)
    incoming, outgoing = (np.maximum(grown.sum(axis, keepdims=True) - limit, 0) for axis in (1, 0))
    excess = incoming * (sums != "outgoing") + outgoing * (sums != "incoming")
    assert (
        0 < np.count_nonzero(incoming if sums == "incoming" else outgoing) < (5 if sums == "incoming" else 37)
    )
    np.testing.assert_allclose(found, np.clip(grown - 0.02 * excess, LOW, HIGH) * (first > 0), rtol=1e-12)


def test_outgoing_sums_are_the_same_bits_on_threads_of_which_some_have_no_target(tmp_path):
    competition = {"every": "60 ms", "limit": "2.2 pF", "gain": 0.02}
    one, seven = (learned(tmp_path, threads, competition=competition)[2] for threads in (1, 7))
    np.testing.assert_array_equal(seven, one)
