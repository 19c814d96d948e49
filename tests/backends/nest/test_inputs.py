"""Inputs as the kernel plays them. A counter neuron shows what arrived in each step."""

import numpy as np
import pytest
from scipy import stats
from simulating import both_engines, simulate, trace, write

import nestspec

COUNTER = """
model counter:
    state:
        arrived real = 0
        current pA = 0 pA
        events integer = 0
    equations:
        recordable inline shown pA = I_stim
    input:
        spikes <- spike
        I_stim pA <- continuous
    output:
        spike
    update:
        arrived = spikes * 1 s
        current = I_stim
    onReceive(spikes):
        events += 1
    onCondition(events < 0):
        emit_spike()
"""


def counters(folder, size, duration, variables=("arrived",), **sections):
    (folder / "counter.nestml").write_text(COUNTER)
    return {
        "models": {"counter": "counter.nestml"},
        "populations": {"cells": {"model": "counter", "size": size}},
        "protocol": {"only": {"duration": duration, "play": list(sections.get("patterns", {}))}},
        "record": {"signals": {"cells": {"variables": list(variables)}}},
        **sections,
    }


def counts(folder, rate, size=500, steps=4000, **more):
    inputs = {"noise": {"to": "cells", "poisson": rate, "weight": 1}} | more
    network = nestspec.build(write(folder, counters(folder, size, f"{steps / 10} ms", inputs=inputs)))
    return network.advance(steps).signals[0].values


@pytest.mark.parametrize("each_its_own", [False, True])
@pytest.mark.parametrize("hertz", [1, 30, 1000, 4500, 15_000, 53_000, 100_000, 2_000_000])
def test_poisson_mean_variance_and_distribution(tmp_path, hertz, each_its_own):
    rate = f"{hertz} Hz * (1 + index * 1e-12)" if each_its_own else f"{hertz} Hz"
    drawn, mean = counts(tmp_path, rate, size=2000 if hertz < 100 else 500).ravel(), hertz * 1e-4
    assert abs(drawn.mean() - mean) < 4.5 * np.sqrt(mean / drawn.size)
    assert abs(drawn.var() - mean) < 4.5 * np.sqrt((mean + 2 * mean**2) / drawn.size)
    low, high = (int(k) for k in stats.poisson.ppf([20 / drawn.size, 1 - 200 / drawn.size], mean))
    observed = np.bincount(np.clip(drawn.astype(int), low, high) - low, minlength=high - low + 1)
    expected = np.diff(np.r_[0, stats.poisson.cdf(np.arange(low, high), mean), 1]) * drawn.size
    assert stats.chisquare(observed, expected).pvalue > 1e-4


@pytest.mark.parametrize("hertz", [1, 100, 4500, 100_000])
def test_poisson_independence(tmp_path, hertz):
    size = 2000 if hertz < 1000 else 500
    drawn = counts(tmp_path, f"{hertz} Hz", size)
    second = {"to": "cells", "poisson": f"{hertz} Hz", "weight": 1000}
    other = counts(tmp_path, f"{hertz} Hz", size, second=second) // 1000
    pairs = [(drawn, other)]
    pairs += [(drawn[lag:], drawn[:-lag]) for lag in (1, 2, 3, 4, 8)]  # eight steps share one call of Philox
    pairs += [(drawn[:, lag:], drawn[:, :-lag]) for lag in (1, 2, 8, 16)]
    for a, b in pairs:
        if hertz < 1000:  # coincidences are too few for a normal approximation
            assert (
                stats.binomtest(
                    int(np.sum((a > 0) & (b > 0))), a.size, np.mean(a > 0) * np.mean(b > 0)
                ).pvalue
                > 1e-4
            )
        else:
            assert abs(np.corrcoef(a.ravel(), b.ravel())[0, 1]) < 4.5 / np.sqrt(a.size)


@both_engines
def test_schedules_to_the_step(tmp_path, engine):
    burst = {"to": "cells", "current": "2 pA", "duration": "0.2 ms", "repeat": 3, "period": "0.5 ms"}
    patterns = {
        "nested": {"sequence": [burst], "start": "1 ms", "repeat": 2, "period": "3 ms"},
        "clicks": {
            "to": "cells",
            "spike_times": ["0.1 ms", "0.3 ms", "0.3 ms"],
            "weight": 2,
            "repeat": 4,
            "period": "2 ms",
        },
        "empty": {"to": "cells", "spike_times": ["5 ms"], "weight": 0},
    }
    spec = counters(tmp_path, 1, "6.2 ms", ("arrived", "current", "events", "shown"), patterns=patterns)
    spec["protocol"]["only"] |= {"repeat": 2, "reset": True}
    run = simulate(tmp_path, spec, engine=engine)
    for trial in (0, 1):
        current, arrived, events = (
            trace(run, "cells", name, trial)[:, 0] for name in ("current", "arrived", "events")
        )
        assert np.flatnonzero(current).tolist() == [10, 11, 15, 16, 20, 21, 40, 41, 45, 46, 50, 51]
        assert {k: arrived[k] for k in np.flatnonzero(arrived)} == {
            0: 2,
            2: 4,
            20: 2,
            22: 4,
            40: 2,
            42: 4,
            60: 2,
        }
        np.testing.assert_array_equal(trace(run, "cells", "shown", trial)[:, 0], current)
        assert events[-1] == 8  # a spike of weight zero is an event too


def test_a_current_reaches_a_built_in_neuron_from_its_first_step(tmp_path):
    spec = """
populations:
  cell: {model: iaf_psc_delta, size: 1, params: {I_e: 10 pA}}
inputs:
  pulse: {to: cell, current: 90 pA, duration: 5 ms}
protocol:
  only: {duration: 10 ms}
record:
  signals: {cell: {variables: [V_m]}}
"""
    time = np.arange(1, 101) / 10

    def response(current, start):
        return current * 10 / 250 * (1 - np.exp(-np.maximum(time - start, 0) / 10))

    expected = -70 + response(100, 0) - response(90, 5)
    np.testing.assert_allclose(trace(simulate(tmp_path, spec), "cell")[:, 0], expected, rtol=1e-12)
