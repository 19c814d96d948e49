"""Finds time constants that are too short for a fixed step, from the Jacobian of a model's equations."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from nestspec.backends.setups import Setup
from nestspec.errors import Problem
from nestspec.plan.types import Floats, Indices

Slopes = Callable[[Mapping[str, Any]], Sequence[Any]]  # from all values to each variable's change per ms

_SPREAD = 100  # neurons that are looked at, beside those with the least and the greatest of each value
_NUDGE = 1e-6
_SLACK = 1.001  # a time constant of just the least length passes, despite rounding


def too_short(
    setup: Setup,
    values: Mapping[str, Any],
    variables: Sequence[str],
    slopes: Slopes,
    *,
    step: float,
    least_steps: int,
    consequence: str,
) -> Problem | None:
    """`values` has the parameters and the initial state; `variables` are those that the method steps."""
    if not variables:
        return None
    neurons = _sample(values)
    values = {name: v[neurons] if isinstance(v, np.ndarray) and v.ndim else v for name, v in values.items()}
    jacobian = _jacobian(slopes, values, variables, len(neurons))
    rates = _fastest(jacobian)
    worst = int(np.argmax(rates))
    if rates[worst] * step * least_steps <= _SLACK:
        return None

    def effect(name: str) -> float:
        changed = _jacobian(slopes, {**values, name: values[name] * 1.01}, variables, len(neurons))
        return float(abs(_fastest(changed)[worst] / rates[worst] - 1))

    effects = {
        name: effect(name) for name, v in setup.given.items() if name in values and not isinstance(v, tuple)
    }
    causes = sorted((name for name in effects if effects[name] > 1e-3), key=lambda name: -effects[name])
    differs = np.ptp(rates) > 1e-3 * rates[worst]
    # Where a variable decays by itself it is on the diagonal; an oscillation is only off it.
    own = np.abs(np.diagonal(jacobian[worst]))
    variable = variables[int(np.argmax(own if own.any() else np.abs(jacobian[worst]).sum(axis=0)))]
    steps = {1: "one step", 2: "two steps"}[least_steps]
    return Problem(
        setup.origin(next(iter(causes), None)),
        f"{setup.where(causes, int(neurons[worst]) if differs else None)}{variable} of {setup.model.name} "
        f"starts with a time constant of {1 / rates[worst]:.3g} ms, which is below {steps} of {step:g} ms. "
        f"{consequence}",
    )


def _sample(values: Mapping[str, Any]) -> Indices:
    arrays = [value for value in values.values() if isinstance(value, np.ndarray) and value.ndim]
    spread = np.linspace(0, len(arrays[0]) - 1 if arrays else 0, _SPREAD).astype(np.int64)
    ends = [find(array) for array in arrays for find in (np.argmin, np.argmax)]
    return np.unique(np.array([*spread, *ends], np.int64))


def _jacobian(slopes: Slopes, values: Mapping[str, Any], variables: Sequence[str], size: int) -> Floats:
    """(neuron, equation, variable). The lesser of the slopes to either side, so that a jump is no slope."""
    count = len(variables)
    state = np.array([np.broadcast_to(values[name], size) for name in variables], np.float64)
    nudges = _NUDGE * np.maximum(np.abs(state), 1)
    moves = np.array([-2, -1, 1, 2])[:, None, None]
    moved = {
        name: state[k] + moves * (np.arange(count) == k)[:, None] * nudges[k]
        for k, name in enumerate(variables)
    }
    with np.errstate(all="ignore"):
        found = np.array([np.broadcast_to(s, (4, count, size)) for s in slopes({**values, **moved})], float)
        below, above = (found[:, 1] - found[:, 0]) / nudges, (found[:, 3] - found[:, 2]) / nudges
        lesser = np.where(np.abs(below) < np.abs(above), below, above)
        return np.where(np.isfinite(below + above), lesser, 0.0).transpose(2, 0, 1)


def _fastest(jacobian: Floats) -> Floats:
    """Each neuron's, in 1/ms. Growth is left out: that is a spike's upswing, which is meant to run away."""
    eigenvalues = np.linalg.eigvals(jacobian)
    sizes = np.abs(eigenvalues)
    rates: Floats = np.where(eigenvalues.real < sizes / 2, sizes, 0.0).max(axis=1)
    return rates
