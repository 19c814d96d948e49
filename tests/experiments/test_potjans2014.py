"""The numbers that the microcircuit's spec derives from the paper's tables."""

import numpy as np
import pytest

import nestspec
from nestspec.plan import make_plan

RATES = np.array([0.903, 2.965, 4.414, 5.876, 7.569, 8.633, 1.105, 7.829])  # Hz, of the reference


def network_of(**values):
    return make_plan(nestspec.load_spec("potjans2014/microcircuit", values)).network


def input_moments(network):
    """For each population, the mean current (pA) and what its variance is proportional to, at `RATES`."""
    means = np.array([population.params["I_e"] for population in network.populations])
    variances, firsts = np.zeros(8), [population.first for population in network.populations]
    for projection in network.projections:
        source, target = firsts.index(projection.pre[0]), firsts.index(projection.post[0])
        weight = projection.wiring.projection.weight.value.mean * (-1 if source % 2 else 1)
        arriving = RATES[source] * projection.wiring.expected_count / len(projection.post)
        means[target] += arriving * weight * 0.5e-3
        variances[target] += arriving * weight**2
    return means, variances


def test_the_numbers_of_neurons_and_synapses():
    network = network_of()
    assert sum(population.size for population in network.populations) == 77_169
    for projection in network.projections:
        pairs = len(projection.pre) * len(projection.post)
        probability = -np.expm1(projection.wiring.expected_count * np.log1p(-1 / pairs))
        assert probability == pytest.approx(round(probability, 4), abs=1 / pairs)  # as the paper prints it
    assert sum(p.wiring.expected_count for p in network.projections) == pytest.approx(298.88e6, rel=1e-5)


def test_scaling_keeps_the_mean_and_the_variance_of_each_input():
    means, variances = input_moments(network_of())
    scaled_means, scaled_variances = input_moments(network_of(scale=2, indegree_scale=0.1))  # rounds no size
    assert scaled_means == pytest.approx(means, abs=0.1)
    assert scaled_variances == pytest.approx(variances, rel=1e-3)
