"""Reads a phase's `set`."""

from dataclasses import dataclass

from nestspec.errors import Origin
from nestspec.spec.context import Context
from nestspec.spec.network.populations import state_variable
from nestspec.spec.syntax.nodes import Node, as_table
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.selections import Selection, Span
from nestspec.spec.values.settings import TRIAL, Setting
from nestspec.spec.values.value_reader import ValueReader, unit_of
from nestspec.units import Unit


@dataclass(frozen=True)
class AssignmentSpec:
    """New values for neurons of one population. All of them are computed from the values before any."""

    span: Span
    settings: dict[str, Setting]  # by variable


def read_assignments(node: Node, scope: Scope, context: Context) -> tuple[AssignmentSpec, ...]:
    table = as_table(node, "a mapping from selections to variables, such as {exc: {V_m: -60 mV}}")
    found: list[AssignmentSpec] = []
    for text, values in table.entries.items():
        found += context.diagnostics.attempt(_entry, text, table.keys[text], values, scope, context) or ()
    return tuple(found)


def _entry(text: str, origin: Origin, node: Node, scope: Scope, context: Context) -> list[AssignmentSpec]:
    table = as_table(node, "a mapping from variables to values, such as {V_m: -60 mV}")
    selection = context.selection_key(text, origin, scope)
    models, attempt = context.models_of(selection), context.diagnostics.attempt
    found = []
    for span in selection.spans:
        model = models[span.population]
        old = {name: unit_of(variable) for name, variable in model.state.items() if variable.type != "array"}
        variables = context.neuron_variables(Selection((span,))) | {TRIAL: Unit()} | old
        length = selection.size if len(selection.spans) == 1 else None
        settings = {}
        for name, value in table.entries.items():
            if variable := attempt(state_variable, model, name, table.keys[name]):
                reader = ValueReader(
                    variable, context.diagnostics, variables=variables, length=length, vectors=context.vectors
                )
                if setting := attempt(reader.read, value, scope):
                    settings[name] = setting
        found.append(AssignmentSpec(span, settings))
    return found
