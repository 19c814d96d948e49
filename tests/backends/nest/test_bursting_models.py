"""`integrate_and_burst` and `antisymmetric_stdp`, against closed forms, NumPy code and the other engine."""

import numpy as np
import pytest
from simulating import DT, both_engines, ms, simulate, source, steps, trace

EXCITATORY, INHIBITORY = np.arange(2, 200, 3.1).round(1), np.arange(5, 200, 17.3).round(1)


def cells(size=1, duration=200, **params):
    return {
        "populations": {"cells": {"model": "integrate_and_burst", "size": size, "params": params}},
        "protocol": {"only": {"duration": f"{duration} ms"}},
        "record": {"spikes": "cells", "signals": {"cells": {"variables": ["V_m", "g_a"]}}},
    }


@both_engines
def test_the_neuron_step_by_step(tmp_path, engine):
    inputs = {
        "up": {"to": "cells", "spike_times": ms(EXCITATORY), "weight": "20 nS"},
        "down": {"to": "cells", "spike_times": ms(INHIBITORY), "weight": "30 nS", "receptor": "inhibitory"},
        "step": {"to": "cells", "current": "300 pA", "start": "50 ms", "duration": "70 ms"},
    }
    run = simulate(tmp_path, cells(tau_decay_inh="7 ms") | {"inputs": inputs}, engine=engine)
    v, g, onset, potentials, spikes = -60, np.zeros(3), -1000, [], []
    for step in range(1, 2001):
        if step > onset + 60:
            current = 40 * (-60 - v) + g @ (np.array([0, -70, -70]) - v) + 300 * (500 < step <= 1200)
            v += DT * current / 100
        g -= DT * g / [4, 7, 15]
        g[:2] += 20 * np.isclose(EXCITATORY, step * DT).any(), 30 * np.isclose(INHIBITORY, step * DT).any()
        if v >= -50:
            v, onset = -55, step
        if step - onset in (0, 15, 30, 45):
            g[2] += 90
            spikes.append(step)
        potentials.append(v)
    assert run.provenance["engine"] == engine
    assert len(spikes) >= 16
    assert steps(run, "cells") == [spikes]
    np.testing.assert_allclose(trace(run, "cells")[:, 0], potentials, rtol=1e-9)


@both_engines
def test_bursts_under_a_constant_current(tmp_path, engine):
    counts, pauses = [1, 2, 4, 7, 0], [20, 1, 15, 4, 10]
    params = {"burst_spikes": counts, "burst_interval": ms([2, 0.1, 1.5, 0.32, 1])}
    run = simulate(tmp_path, cells(5, I_e="500 pA", q_a="0 nS", **params), engine=engine)
    # The distance to the steady potential, -47.5 mV, shrinks by 4 % in a step. It is 2.5 mV at the threshold.
    first, later = (int(np.ceil(np.log(2.5 / distance) / np.log(0.96))) for distance in (12.5, 7.5))
    for train, count, pause in zip(steps(run, "cells"), np.maximum(counts, 1), pauses, strict=True):
        times = (np.arange(first, 2001, count * pause + later)[:, None] + pause * np.arange(count)).ravel()
        assert train == times[times <= 2000].tolist()


@both_engines
def test_each_spike_adds_adaptation_and_a_reset_ends_a_burst(tmp_path, engine):
    spec = cells(duration=5) | {
        "inputs": {"kick": {"to": "cells", "spike_times": ms([1]), "weight": "50 nS"}}
    }
    spec["protocol"]["only"] |= {"repeat": 2, "reset": True}
    run = simulate(tmp_path, spec, engine=engine)
    (spikes,) = steps(run, "cells", 0)
    assert len(spikes) == 3
    assert steps(run, "cells", 1) == [spikes]
    ages = np.arange(1, 51)[:, None] - spikes
    expected = 90 * ((1 - DT / 15) ** ages * (ages >= 0)).sum(axis=1)
    np.testing.assert_allclose(trace(run, "cells", "g_a", 1)[:, 0], expected, rtol=1e-9)


def pairs(trains, kicks, burst_spikes=4, weight="2 nS", plasticity=None, **params):
    """A synapse from each train onto a cell that bursts at each kick. Its spikes reach them 1 ms later."""
    spec = cells(burst_spikes=burst_spikes, q_a="200 nS")
    spec["populations"]["source"], inputs = source(*trains)
    spec["inputs"] = inputs | {"kick": {"to": "cells", "spike_times": ms(kicks), "weight": "40 nS"}}
    rule = {"model": "antisymmetric_stdp", "params": params} | (plasticity or {})
    link = {"from": "source", "to": "cells", "connect": "all", "weight": weight, "delay": "1 ms"}
    return spec | {
        "projections": {"link": link | {"plasticity": rule}},
        "record": {"spikes": ["source", "cells"], "weights": ["link"]},
    }


@both_engines
def test_the_window(tmp_path, engine):
    times = np.array([5, 30, 41.5, 41.6, 41.7, 52.6, 120])
    spec = pairs(times[:, None], [40], 1, "0.1 nS * (1 + pre.index)", offset=0.05, tau="15 ms")
    run = simulate(tmp_path, spec, engine=engine)
    ((post,),) = steps(run, "cells")
    lags, first = (post + 10 - np.ravel(steps(run, "source"))) * DT, 0.1 * np.arange(1, 8)
    assert 0 in lags
    change = 0.2 * (first / 14 + 0.05) * np.where(lags > 0, 1, -1) * np.exp(-np.abs(lags) / 15)
    np.testing.assert_allclose(run.weights("link").toarray()[0] - first, change, rtol=1e-9)


@both_engines
def test_all_pairs_count_within_the_bounds(tmp_path, engine):
    train = [3, 8, 9, 20, 22, 24, 26, 28, 30, 60, 85, 88, 100, 140, 150, 170]
    rule = {"learning_rate": "0.5 nS", "offset": 0.1, "w_min": "0.5 nS", "w_max": "3 nS"}
    run = simulate(tmp_path, pairs([train], [10, 90, 155], **rule), engine=engine)
    pre, post = np.array(steps(run, "source")[0]), np.array(steps(run, "cells")[0]) + 10
    weights = [2]
    for step, sign in sorted([(s, 1) for s in post] + [(s, -1) for s in pre], key=lambda e: (e[0], -e[1])):
        others = pre[pre < step] if sign > 0 else post[post <= step]
        change = sign * 0.5 * (weights[-1] / 3 + 0.1) * np.exp((others - step) * DT / 20).sum()
        weights.append(np.clip(weights[-1] + change, 0.5, 3))
    assert {0.5, 3} <= set(weights) and 0.5 < weights[-1] < 3
    assert run.connections("link").weight.item() == pytest.approx(weights[-1], rel=1e-9)


def test_competition_keeps_the_rules_bounds(tmp_path):
    competition = {"every": "200 ms", "limit": "4 nS", "gain": 1, "sums": "incoming"}
    spec = pairs(
        [[50]] * 3, [199.9], 4, "1 nS * (1 + pre.index)", {"competition": competition}, w_min="0.2 nS"
    )
    np.testing.assert_allclose(simulate(tmp_path, spec).weights("link").toarray(), [[0.2, 0.2, 1]])


def test_the_engines_agree_on_a_learning_network(tmp_path):
    rule = {"model": "antisymmetric_stdp", "params": {"learning_rate": "1 nS", "offset": 0.1}}
    loop = {"from": "cells", "to": "cells", "connect": "all"}
    spec = cells(12, 500) | {
        "projections": {
            "link": loop | {"weight": {"uniform": ["0 nS", "3 nS"]}, "plasticity": rule},
            "brake": loop | {"weight": "2 nS", "receptor": "inhibitory"},
        },
        "inputs": {"noise": {"to": "cells", "poisson": "15 Hz", "weight": "50 nS"}},
        "record": {"spikes": "cells", "weights": ["link"]},
    }
    vector, standard = (simulate(tmp_path, spec, engine=engine) for engine in ("vector", "standard"))
    assert min(map(len, steps(vector, "cells"))) >= 8
    assert steps(standard, "cells") == steps(vector, "cells")
    learned = vector.connections("link").weight
    assert learned.max() > 6
    np.testing.assert_allclose(standard.connections("link").weight, learned, rtol=1e-8, atol=1e-10)
