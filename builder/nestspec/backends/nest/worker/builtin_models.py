"""Asks NEST and PyNN for their neuron models."""

from typing import Any

import nest
import numpy as np
import pyNN.nest
from pyNN.parameters import ArrayParameter
from pyNN.standardmodels import StandardCellType


def builtin_models(installation: str) -> dict[str, Any]:
    """`installation` only keeps the answers of different builds apart in the cache."""
    common = nest.GetDefaults("parrot_neuron").keys() | {"recordables", "receptor_types"}
    neurons = {}
    for name in nest.node_models:
        defaults = nest.GetDefaults(name)
        if defaults["element_type"] == "neuron":
            neurons[name] = {
                "entries": {key: kind for key in defaults.keys() - common if (kind := _type(defaults[key]))},
                "recordables": list(defaults.get("recordables", [])),
                "receptors": dict(defaults.get("receptor_types") or {}),
            }
    classes: dict[str, Any] = {
        name: cell
        for name, cell in vars(pyNN.nest).items()
        if isinstance(cell, type) and issubclass(cell, StandardCellType)
    }
    cell_types = {
        name: {
            "model": cell.nest_name["on_grid"],
            "parameters": {
                key: [cell.units.get(key), _type(value)] for key, value in cell.default_parameters.items()
            },
            "initial": cell.default_initial_values,
            "units": cell.units,
        }
        for name, cell in classes.items()
        if isinstance(getattr(cell, "nest_name", None), dict)
    }
    return {"neurons": neurons, "cell_types": cell_types, "synapses": list(nest.synapse_models)}


def _type(value: object) -> str | None:
    for kind, name in (
        (bool, "boolean"),
        (int, "integer"),
        (float, "real"),
        (np.ndarray | list | tuple | ArrayParameter, "array"),
    ):
        if isinstance(value, kind):
            return name
    return None
