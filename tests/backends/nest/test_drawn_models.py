"""Generated NESTML models against SciPy. Parameters are data, so one compiled shape serves many cases."""

import numpy as np
import pytest
from drawn_models import Shape
from simulating import simulate, trace

STEPS = 250
SPIKES = {10: 1.5, 11: 0.25, 95: 2.0, 170: 0.75}  # weights by stamp; the third falls into a pause
PAUSES = (90, 200)
QUICK = {
    *((seed, "vector", method) for seed in range(3) for method in ("euler", "mixed")),
    *((0, "standard", "euler"), (0, "standard", "mixed"), (1, "standard", "rk45")),
}
CASES = [
    pytest.param(*case, marks=() if case in QUICK else pytest.mark.models)
    for seed in range(12)
    for engine in ("vector", "standard")[: 1 + (seed < 4)]
    for method in ("euler", "mixed", "rk45")
    if (case := (seed, engine, method))
]


@pytest.mark.parametrize(("seed", "engine", "method"), CASES)
def test_a_drawn_model_follows_scipy(tmp_path, seed, engine, method):
    shape, neurons = Shape.drawn(seed), 210
    values = shape.parameters(neurons, seed, shortest=0.2 if method == "euler" else 1e-3)
    timed = [*shape.time_constants, "pause"]
    (tmp_path / "drawn.nestml").write_text(shape.nestml())
    inputs = {
        f"spike{stamp}": {"receptor": "spikes", "spike_times": [f"{stamp / 10} ms"], "weight": weight}
        for stamp, weight in SPIKES.items()
    }
    inputs["pauses"] = {"receptor": "pauses", "spike_times": [f"{s / 10} ms" for s in PAUSES], "weight": 1}
    inputs["current"] = {"current": "3 pA", "start": "5 ms", "duration": "10 ms"}
    params = {
        name: [f"{value!r} ms" if name in timed else value for value in column.tolist()]
        for name, column in values.items()
    }
    names = [f"x{i}" for i in range(shape.size)]
    spec = {
        "simulation": {"method": method, "engine": engine},
        "models": {"drawn": "drawn.nestml"},
        "populations": {"cells": {"model": "drawn", "size": neurons, "params": params}},
        "inputs": {name: {"to": "cells", **entry} for name, entry in inputs.items()},
        "protocol": {"run": {"duration": f"{STEPS / 10} ms"}},
        "record": {"signals": {"cells": {"variables": names}}},
    }
    run = simulate(tmp_path, spec)
    traces = np.stack([trace(run, "cells", name) for name in names], axis=-1)
    current = [3.0 * (50 <= step < 150) for step in range(STEPS)]
    for neuron in range(neurons):
        own = {name: column[neuron] for name, column in values.items()}
        expected = shape.solution(own, STEPS, SPIKES, PAUSES, current, exact=method != "euler")
        error = np.abs(traces[:, neuron] - expected).max(axis=0) / np.abs(expected).max(axis=0)
        assert error.max() < 1e-9, own
