"""Finds the port through which a projection or an input reaches its targets."""

import math
from pathlib import Path

from nestspec.diagnostics import error, listing, unknown
from nestspec.spec.catalog import NeuronModel, Variable
from nestspec.spec.context import Context
from nestspec.spec.syntax.nodes import Node, Scalar, Table, as_scalar
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.quantities import number
from nestspec.spec.values.selections import Selection
from nestspec.spec.values.settings import Bounds

MAGNITUDE = Bounds(
    0,
    math.inf,
    'is negative, but a weight is a magnitude; to inhibit, write "receptor: inhibitory", or '
    'to allow either sign on one receptor, "signed: true"',
)


def find_receptor(
    named: Node | None, to: Node, targets: Selection, context: Context, current: bool = False
) -> tuple[str, Variable]:
    """The port's name and the unit of what it takes, which all targets must agree on."""
    found = {
        population: _port(model, named, to, current)
        for population, model in context.models_of(targets).items()
    }
    if len({(name, variable.unit) for name, variable in found.values()}) > 1:
        ports = [f'"{key}" takes {port.unit or "numbers"} at "{name}"' for key, (name, port) in found.items()]
        raise error(to.origin, f"the targets differ: {listing(ports)}; write one entry for each kind")
    return next(iter(found.values()))


def find_receptors(
    table: Table, to: Node, targets: Selection, signed: bool, scope: Scope, context: Context
) -> tuple[dict[str, float], Variable]:
    """The factor of each port that a projection's synapses feed, and the unit that all of them take."""
    if not table.entries:
        raise error(table.origin, "names no receptor")
    factors, ports = {}, {}
    for name, node in table.entries.items():
        _, ports[name] = find_receptor(Scalar(name, name, table.keys[name], Path()), to, targets, context)
        factors[name] = number(node, scope, "")
        if factors[name] < 0 and not signed:
            raise error(node.origin, 'a factor cannot be negative, unless the projection is "signed: true"')
    if len({port.unit for port in ports.values()}) > 1:
        units = listing(f'"{name}" takes {port.unit or "numbers"}' for name, port in ports.items())
        raise error(table.origin, f"one weight cannot serve these: {units}; write a projection for each")
    return factors, next(iter(ports.values()))


def _port(model: NeuronModel, named: Node | None, to: Node, current: bool) -> tuple[str, Variable]:
    ports = model.currents if current else model.receptors
    if not ports:
        what = "current" if current else "input" if model.equations else "spikes"
        raise error(to.origin, f"{model.name} takes no {what}")
    if named is not None:
        name = as_scalar(named, "a receptor's name").text
        if name not in ports:
            what = "port for a current" if current else "receptor"
            note = f" ({model.receptor_note})" if model.receptor_note and not current else ""
            raise error(named.origin, unknown(what, name, ports, f"of {model.name}{note}"))
    else:
        name = next(iter(ports)) if current or model.equations else "excitatory"
        if name not in ports:
            raise error(
                to.origin,
                f'{model.name} has no receptor "excitatory"; add "receptor": {listing(ports, "or")}',
            )
    return name, ports[name]
