"""The tables about one model: what it does, and its parameters."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from nestspec.backends.sheets import Sheet
from nestspec.describing.wording import tables
from nestspec.expressions import parse_unit
from nestspec.results.description import Cell, Description, MethodsTable
from nestspec.spec.catalog import Model, NeuronModel, Variable

_USUAL_STEP = 0.1  # ms, for the rare default that depends on it


def describe_model(model: Model, sheet: Sheet) -> Description:
    defaults = sheet.defaults({}, _USUAL_STEP)

    def rows(variables: Mapping[str, Variable]) -> list[list[str]]:
        return [
            [name, default_in_words(defaults.get(name), variable), sheet.meanings.get(name, "")]
            for name, variable in variables.items()
        ]

    state = model.state if isinstance(model, NeuronModel) else {}
    note = "" if isinstance(model, NeuronModel) else 'The unit "weight" is that of the projection\'s weights.'
    note *= any("weight" in (variable.unit or "") for variable in model.parameters.values())
    found = dynamics("Model", model, sheet)
    found += tables("Parameters, for `params`", ["Name", "Default", "Meaning"], rows(model.parameters), note)
    found += tables("State, for `init` and `set`", ["Name", "Starts at", "Meaning"], rows(state))
    if isinstance(model, NeuronModel):
        ports = {
            "Receptors": model.receptors,
            "Currents": model.currents,
            "Can be recorded": model.recordables,
        }
        listed = [[label, _with_units(variables)] for label, variables in ports.items() if variables]
        found += tables("Inputs and outputs", [], listed)
    return Description(f"{model.name}: {_kind(model)}", found)


def dynamics(title: str, model: Model, sheet: Sheet) -> list[MethodsTable]:
    rows: list[list[str | Cell]] = [["About", sheet.about or f"A {_kind(model)}."]]
    if sheet.equations:
        rows.append(["Equations", Cell("\n".join(sheet.equations), "equations")])
    rows += [[label, Cell(text, "code")] for label, text in sheet.code.items()]
    return tables(title, [], rows)


def default_in_words(value: Any, variable: Variable, weight_unit: str | None = None) -> str:
    unit = variable.unit or ""
    if weight_unit is not None:
        unit = unit.replace("weight", weight_unit or "1").removeprefix("1*")
    unit = "" if unit == "1" else unit
    if value is None:
        return "the model's own" + f", in {unit}" * bool(unit)
    if isinstance(value, str):
        return value
    low, high = float(np.min(value)), float(np.max(value))
    if variable.type == "boolean" and low == high:
        return str(bool(low)).lower()
    if unit == "1/ms":
        low, high, unit = *(parse_unit("Hz").express(parse_unit(unit).quantity(x)) for x in (low, high)), "Hz"
    text = f"{low:.12g} {unit}" if low == high else f"{low:.4g} to {high:.4g} {unit}"
    return text.strip() + ", following other values" * (low != high)


def _with_units(variables: Mapping[str, Variable]) -> str:
    return ", ".join(f"{name} ({v.unit})" if v.unit else name for name, v in variables.items())


def _kind(model: Model) -> str:
    if isinstance(model, NeuronModel):
        return "rate unit" if model.kind == "rate" else "spiking neuron"
    return "learning rule" if model.learns else "synapse with short-term dynamics"
