"""Asks NEST and PyNN for the default values of their models' parameters."""

from collections.abc import Mapping
from typing import Any

import nest
import pyNN.nest


def defaults(installation: str) -> dict[str, dict[str, float]]:
    """By model. `installation` only keeps the answers of different builds apart in the cache."""
    found = {name: nest.GetDefaults(name) for name in (*nest.node_models, *nest.synapse_models)}
    for name, cell in vars(pyNN.nest).items():
        if isinstance(cell, type) and isinstance(getattr(cell, "nest_name", None), dict):
            found[name] = getattr(cell, "default_parameters", {})
    return {name: _numbers(values) for name, values in found.items()}


def _numbers(values: Mapping[str, Any]) -> dict[str, float]:
    return {key: float(value) for key, value in values.items() if isinstance(value, int | float)}
