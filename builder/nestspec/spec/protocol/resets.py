"""Reads a phase's `reset`."""

from dataclasses import dataclass

from nestspec.diagnostics import AlreadyReported, error, unknown
from nestspec.spec.context import Context, covers
from nestspec.spec.keys import schema
from nestspec.spec.keys.section import Section
from nestspec.spec.network.populations import state_variable
from nestspec.spec.syntax.nodes import Node, Table, as_list, as_scalar
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.quantities import flag


@dataclass(frozen=True)
class Reset:
    happens: bool = False
    kept: tuple[tuple[str, str], ...] = ()  # each a population, and a state variable that survives


def read_reset(node: Node, scope: Scope, context: Context) -> Reset:
    if not isinstance(node, Table):
        return Reset(flag(node, scope))
    section = Section(node, schema.Reset, context.diagnostics)
    found = (context.diagnostics.attempt(_kept, item, context) or () for item in as_list(section["keep"]))
    return Reset(True, tuple(dict.fromkeys(pair for pairs in found for pair in pairs)))


def _kept(node: Node, context: Context) -> list[tuple[str, str]]:
    """A bare name stands for that variable in every population that has it."""
    owner, _, name = as_scalar(node, 'a state variable, such as "V_th" or "exc.V_th"').text.rpartition(".")
    if context.unsized or len(context.neuron_models) < len(context.layout):
        raise AlreadyReported()
    models = {key: model for key, model in context.neuron_models.items() if not owner or covers(owner, key)}
    if not models:
        raise error(node.origin, unknown("population", owner, context.neuron_models))
    holders = [population for population, model in models.items() if name in model.state]
    # Where none has it as a state variable, one that knows it otherwise can tell why.
    others = [key for key, model in models.items() if name in model.parameters or name in model.refusals]
    for population in holders or others:
        state_variable(models[population], name, node.origin)
    if not holders:
        known = dict.fromkeys(variable for model in models.values() for variable in model.state)
        raise error(node.origin, unknown("state variable", name, known, "of these neurons"))
    return [(population, name) for population in holders]
