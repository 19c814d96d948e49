"""NESTML's random_normal and random_uniform, against their distributions."""

import numpy as np
import pytest
from scipy import stats
from simulating import (
    DRAWING_NEURON,
    DT,
    Saved,
    both_engines,
    drawing,
    drawing_models,
    everything,
    simulate,
    write,
)

import nestspec
from nestspec import api
from nestspec.plan import make_plan


def neurons(folder, engine, size=200, seed=1):
    return {
        "simulation": {"engine": engine, "method": "euler", "seed": seed},
        "models": drawing_models(folder, "drawing"),
        "populations": {name: {"model": "drawing", "size": size} for name in "ab"},
        "inputs": {"ticks": {"to": ["a", "b"], "poisson": "300 kHz", "weight": 1}},
        "protocol": {"only": {"duration": "30 ms", "reset": True, "repeat": 2}},
        "record": {"spikes": "a", "signals": {name: {"variables": ["x", "y", "u", "v"]} for name in "ab"}},
    }


def values(run, name, trial=0):
    return list(run.traces(name))[trial].values


@both_engines
@pytest.mark.filterwarnings("error::UserWarning")  # such as that the model reads the clock
def test_each_call_neuron_step_and_trial_has_a_number_of_its_own(tmp_path, engine):
    run = simulate(tmp_path, neurons(tmp_path, engine))
    assert run.provenance["engine"] == engine

    def normals(population, trial=0):
        x, y, u, v = (values(run, f"{population}.{name}", trial) for name in "xyuv")
        return [(x + 3) / 500, y / np.sqrt(2), stats.norm.ppf((u - 2) / 5), stats.norm.ppf(v)]

    draws = normals("a")
    assert all(stats.kstest(z.ravel(), "norm").pvalue > 1e-3 for z in draws)
    error = 4.5 / np.sqrt(draws[0].size)
    assert abs(np.mean(draws[0] ** 4) - 3) < error * np.sqrt(96)
    shifted = [np.roll(z, 1, axis) for z in draws for axis in (0, 1)]
    everything_drawn = np.reshape([*draws, *shifted, *normals("b"), *normals("a", 1)], (20, -1))
    for power in (1, 2):
        assert np.abs(np.corrcoef(everything_drawn**power) - np.eye(20)).max() < error
    spikes = len(run.spikes("a").times)
    assert stats.binomtest(spikes, 2 * draws[0].size, 400 * DT / 1000).pvalue > 1e-3


def test_the_engines_draw_the_same_numbers_and_another_seed_draws_others(tmp_path):
    vector, standard, other = (
        everything(simulate(tmp_path, neurons(tmp_path, engine, 19, seed), threads=threads))
        for engine, seed, threads in (("vector", 1, 1), ("standard", 1, 3), ("vector", 2, 1))
    )
    assert vector["spikes"] == standard["spikes"] != other["spikes"]
    np.testing.assert_allclose(vector["signals"], standard["signals"], rtol=1e-14)


@both_engines
def test_the_same_bits_on_any_threads_and_across_a_resume(tmp_path, engine):
    file = write(tmp_path, drawing(tmp_path, engine))

    def rest(network):
        activity = network.advance(150)
        spikes = sorted(zip(activity.stamps.tolist(), activity.neurons.tolist(), strict=True))
        weights = network.edges("link", 0, 99).weight.tolist()
        return spikes, network.read("cells", "v").tolist(), weights

    whole = nestspec.build(file)
    whole.advance(77)
    saved, expected = Saved(whole), rest(whole)
    assert len(expected[0]) > 100
    resumed = nestspec.build(file, threads=3)
    resumed.load_state(saved)
    assert rest(resumed) == expected
    threaded = nestspec.build(file, threads=3)
    threaded.advance(77)
    assert rest(threaded) == expected


def releases(folder, engine):
    """Each of 300 targets has two synapses from a source that fires twice in every step."""
    cells = {"model": "iaf_psc_delta", "size": 300, "init": {"V_m": "0 mV"}}
    cells["params"] = {"V_th": "1e9 mV", "E_L": "0 mV", "tau_m": "1e9 ms"}
    link = {"from": "source", "to": "cells", "connect": {"indegree": 2}, "multapses": True, "weight": "1 mV"}
    return {
        "simulation": {"engine": engine, "method": "euler"},
        "models": drawing_models(folder, "unreliable"),
        "populations": {"source": {"model": "parrot_neuron", "size": 1}, "cells": cells},
        "projections": {"link": link | {"dynamics": {"model": "unreliable"}}},
        "patterns": {"pairs": {"to": "source", "spike_times": ["0.1 ms"] * 2, "weight": 1, "repeat": 200}},
        "protocol": {"only": {"duration": "20 ms", "play": "pairs", "reset": True, "repeat": 2}},
        "record": {"signals": {"cells": {"variables": ["V_m"]}}},
    }


@pytest.mark.parametrize("engine", ["vector", pytest.param("standard", marks=pytest.mark.models)])
def test_each_synapse_releases_independently_at_each_spike(tmp_path, engine):
    run = simulate(tmp_path, releases(tmp_path, engine))
    assert run.provenance["engine"] == engine
    first, second = (np.rint(np.diff(values(run, "cells.V_m", k), axis=0)).astype(int) for k in (0, 1))
    expected = stats.binom.pmf(range(5), 4, 0.3) * first.size
    assert stats.chisquare(np.bincount(first.ravel()), expected).pvalue > 1e-3
    others = np.reshape([first, second, np.roll(first, 1, 0), np.roll(first, 1, 1)], (4, -1))
    assert np.abs(np.corrcoef(others) - np.eye(4)).max() < 4.5 / np.sqrt(first.size)


def test_weights_walk_at_the_spikes_of_their_targets(tmp_path):
    link = {"from": "a", "to": "b", "connect": "all", "weight": "100 mV"}
    spec = {
        "models": drawing_models(tmp_path, "wandering"),
        "populations": {name: {"model": "spike_source", "size": 70} for name in "ab"},
        "projections": {"link": link | {"plasticity": {"model": "wandering"}}},
        "inputs": {"spikes": {"to": ["a", "b"], "spike_times": ["1 ms", "1 ms", "2 ms"]}},
        "protocol": {
            "learn": {"duration": "3 ms", "reset": True, "repeat": 3},
            "frozen": {"duration": "3 ms", "plasticity": False},
        },
        "record": {"weights": "link"},
    }
    z = (simulate(tmp_path, spec).weights("link").toarray() - 100) / (0.5 * np.sqrt(9))
    assert stats.kstest(z.ravel(), "norm").pvalue > 1e-3
    assert all(abs(np.mean(z * np.roll(z, 1, axis))) < 4 / 70 for axis in (0, 1))


def test_only_what_draws_from_nest_is_warned_of_before_a_resume(tmp_path):
    def notes(spec):
        loaded = nestspec.load_spec(write(tmp_path, spec))
        return api.backend_for(loaded).preflight(make_plan(loaded).network).resume_notes

    assert not notes(releases(tmp_path, "vector")) + notes(drawing(tmp_path, "standard"))
    assert "unreliable draws from NEST's own" in notes(releases(tmp_path, "standard"))[0]
    looping = neurons(tmp_path, "auto")
    loop = "k integer = 0\n        for k in 0 ... 3 step 1:\n            u += random_uniform(2, 5)"
    (tmp_path / "drawing.nestml").write_text(DRAWING_NEURON.replace("u = random_uniform(2, 5)", loop))
    assert "drawing draws from NEST's own" in notes(looping)[0]
