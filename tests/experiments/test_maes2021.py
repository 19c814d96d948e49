"""The arithmetic behind the claims, on made-up curves with known answers."""

import math

import numpy as np
import pytest

from nestspec import paths
from nestspec.reproduction.scripts import module


def analysis(name):
    return module(paths.EXPERIMENTS / "maes2021" / f"{name}.py")


@pytest.mark.parametrize("factor", [0.5, 1, 3, 6])
def test_the_speed_ratio_is_the_ratio_of_time_constants(factor):
    quick, slow = np.arange(0, 86, 5), np.arange(0, 256, 15)
    curves = (quick, 0.1 + np.exp(-quick / 30)), (slow, 0.1 + np.exp(-slow / (30 * factor)))
    assert analysis("fig4").speed_ratio(*curves) == pytest.approx(factor, rel=0.1)


def test_the_curves_lengths_do_not_attract_the_speed_ratio():
    quick, slow = np.arange(0, 86, 5), np.arange(0, 256, 15)
    late = np.exp(-np.maximum(quick - 10, 0) / 10)  # no stretch fits it well
    ratio = analysis("fig4").speed_ratio
    other = slow, 0.6 * np.exp(-slow / 40)
    assert ratio((quick, late), other) == ratio((np.append(quick, 500), np.append(late, late[-1])), other)


def test_errors_cross_where_they_do_so_for_good():
    crossing, presentations = analysis("fig3")._crossing, np.arange(0, 50, 10)
    assert crossing(presentations, np.array([0.2, 1.5, 0.5, 2, 3])) == pytest.approx(25)
    assert math.isnan(crossing(presentations, np.array([0.2, 1.5, 2, 2, 0.9])))
    assert math.isnan(crossing(presentations, np.full(5, 2)))
