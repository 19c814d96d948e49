"""What a backend can tell people about a model: its equations, and what its parameters mean."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from nestspec.expressions import parse_unit
from nestspec.spec.catalog import Model, NeuronModel


@dataclass(frozen=True)
class Sheet:
    about: str = ""
    equations: Sequence[str] = ()  # each with one "=", or a declaration
    code: Mapping[str, str] = field(default_factory=dict)  # what else it does, by when it does so
    meanings: Mapping[str, str] = field(default_factory=dict)  # of parameters and state variables
    # From the values that a spec gives and the time step, the model's own for the rest, as far as known.
    defaults: Callable[[Mapping[str, Any], float], Mapping[str, Any]] = lambda given, dt: {}


def blank_sheet(model: Model) -> Sheet:
    return Sheet()


def rate_sheet(model: Model) -> Sheet:
    equations = model.equations
    assert equations
    variables = {**model.parameters, **(model.state if isinstance(model, NeuronModel) else {})}
    values = {
        name: parse_unit(variables[name].unit or "").express(value) if name in variables else str(value)
        for name, value in {**equations.defaults, **equations.initial}.items()
    }
    bounds = [
        f"{name} {sign} {end.text}" + ", mirrored at the bound" * bound.reflect
        for name, bound in equations.bounds.items()
        for sign, end in ((">=", bound.low), ("<=", bound.high))
        if end
    ]
    code = {"Bounds": "\n".join(bounds), "White noise": ", ".join(equations.noises)}
    code = {label: text for label, text in code.items() if text}
    return Sheet(equations.description, equations.lines, code, equations.meanings, lambda given, dt: values)
