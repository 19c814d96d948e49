"""A table that is ordered by source gives the same bits as one that is ordered by target."""

import numpy as np
import pytest
from simulating import everything, simulate, write

import nestspec
from nestspec.paths import NEST_MODELS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
IDLE = {"every": "1000 s", "limit": "1 mV", "gain": 0}  # never acts, but needs the order of the targets
RULES = {
    "stdp_synapse": {"Wmax": "0.5 mV", "mu_plus": 0.4},
    "stdp_triplet_synapse": {"Wmax": "0.5 mV", "Aplus_triplet": "1e-3 mV"},
    "inhibitory_stdp": {"learning_rate": "1e-4 mV", "w_min": "0.1 mV", "w_max": "0.4 mV"},
    "source_first": {"learning_rate": "1e-4 mV", "w_max": "0.4 mV"},
}


def network(folder, model, delay, **more):
    """Some neurons fire often enough to fill the log, and others wait for longer than it lasts."""
    text = (NEST_MODELS / "inhibitory_stdp.nestml").read_text()
    text = text.replace("(pre_spikes)", "(pre_spikes, priority=1)").replace(
        "(post_spikes)", "(post_spikes, priority=2)"
    )
    (folder / "first.nestml").write_text(text)
    drive = {"I_e": {"uniform": ["0 pA", "600 pA"]}}
    return {
        "models": {"source_first": "first.nestml"},
        "parameters": {"noise": "1 kHz"},
        "populations": {"cells": {"model": "iaf_psc_delta", "size": 70, "params": drive}},
        "projections": {
            "link": {
                "from": "cells[3:]",
                "to": "cells[:60]",
                "receptor": "inhibitory",
                "connect": {"indegree": 40},
                "weight": {"uniform": ["0 mV", "0.5 mV"]},
                "delay": delay,
                "plasticity": {"model": model, "params": RULES[model], **more},
            }
        },
        "inputs": {
            "noise": {"to": "cells", "poisson": "noise", "weight": "0.5 mV"},
            "late": {"to": "cells", "spike_times": ["1150 ms"], "weight": "50 mV"},
        },
        "protocol": {
            "learn": {"duration": "1200 ms"},
            "frozen": {"duration": "1200 ms", "plasticity": False},
            "again": {"duration": "1200 ms", "repeat": 2, "reset": True, "with": {"noise": "0 kHz"}},
        },
        "record": {
            "spikes": "cells",
            "signals": {"cells[:5]": {"variables": ["V_m"], "every": "10 ms"}},
            "weights": ["link"],
        },
    }


@pytest.mark.parametrize("delay", ["0.4 ms", {"uniform": ["0.1 ms", "3 ms"]}], ids=["one", "mixed"])
@pytest.mark.parametrize("model", RULES)
def test_both_orders_learn_the_same(tmp_path, model, delay):
    by_source, by_target = (
        everything(simulate(tmp_path, network(tmp_path, model, delay, **more)))
        for more in ({}, {"competition": IDLE})
    )
    assert sum(map(len, by_source["spikes"][0])) > 1000
    assert by_source == by_target


def test_both_orders_take_new_weights_alike(tmp_path):
    found = []
    for more in ({}, {"competition": IDLE}):
        built = nestspec.build(write(tmp_path, network(tmp_path, "inhibitory_stdp", "0.4 ms", **more)))
        built.advance(500)
        weights = np.linspace(0, 0.5, 60 * 40)
        built.projections["link"].set(weight=weights)
        np.testing.assert_array_equal(built.edges("link", 0, 60).weight, weights)
        built.advance(500)
        found.append([built.edges("link", start, start + 20).weight.tolist() for start in (0, 20, 40)])
    assert found[0] == found[1]
