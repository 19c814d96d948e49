"""What a synapse model does to each of its variables, and where a table therefore keeps that variable.

A variable that depends on the source alone is kept once per source, and one that depends on the target alone
once per row; both advance in every step. The others are kept per synapse, and advance only when an event
reaches it, or while the target's continuous variables drive them.
"""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from nestspec.backends.nest.models.nestml import Nestml
from nestspec.backends.nest.vector import expression as e
from nestspec.backends.nest.vector import linear
from nestspec.backends.nest.vector.execution import Execution, UnsupportedError, with_parameters
from nestspec.backends.nest.vector.expression import GraphNode
from nestspec.backends.nest.worker import DRAW_TIME

_NOTHING = e.number(-0.0)  # delivering this is no spike; see simd.h
ELAPSED = e.symbol("elapsed")
_MISPLACED_DRAW = "a random number in a synapse, other than at a presynaptic or postsynaptic spike"


@dataclass(frozen=True)
class Formulas:
    """What a model does to each variable, given a symbol for each."""

    old: Mapping[str, GraphNode]
    presynaptic: Mapping[str, GraphNode]
    postsynaptic: Mapping[str, GraphNode]
    modulated: Mapping[str, GraphNode]
    slope: Mapping[str, GraphNode]
    solved: Mapping[str, GraphNode]  # after `ELAPSED`, those that the update block gives in closed form
    bounded: Mapping[str, GraphNode]
    delivered: GraphNode


def formulas_of(model: Nestml, names: Mapping[str, str], *, learning: bool = True) -> Formulas:
    program = model.program
    old = {name: e.symbol(names[name]) for name in names}
    seen = {port: e.symbol(f"seen[{k}]") for k, port in enumerate(model.continuous_ports)}
    bodies = {block["port"]: block for block in program["receive"]}

    def run(block: Mapping[str, Any] | None, timestep: GraphNode = ELAPSED, **more: GraphNode) -> Execution:
        execution = with_parameters(program, {**old, **seen, **more})
        execution.values |= {"timestep()": timestep}
        execution.protected = frozenset() if learning else frozenset([model.weight])
        try:
            execution.run(block["body"] if block else [])
        except UnsupportedError as error:
            what = _MISPLACED_DRAW if DRAW_TIME in error.what else error.what
            raise UnsupportedError(what, block["line"] if block else 0) from None
        may_take_time = block is update and model.modulator_port
        if not may_take_time and any("elapsed" in execution.values[name].varying for name in old):
            raise UnsupportedError("timestep() in a synapse", block["line"] if block else 0)
        return execution

    update, integrated, integrates_first = _update_block(model)
    now = {DRAW_TIME: e.symbol("time")}
    before = run(bodies.get(model.presynaptic_port), t=e.symbol("time"), **now)
    after, modulated = run(bodies.get(model.postsynaptic_port), **now), run(bodies.get(model.modulator_port))
    if len(before.emitted) != 1 or after.emitted or modulated.emitted:
        raise UnsupportedError("anything but one emit_spike(), on a presynaptic spike")
    when, amount = before.emitted[0].when, before.emitted[0].arguments[0]
    sign = e.symbol(f"parameter[{len(program['parameters'])}]", constant=True)

    updated = run(update).values
    solved = {name: updated[name] for name in old if "elapsed" in updated[name].varying}
    moving = {names[name] for name in integrated} | {node.value for node in seen.values()}
    if any(node.varying & moving or name in integrated for name, node in solved.items()):
        what = "a formula of timestep() that involves a variable with an equation, or a continuous port"
        raise UnsupportedError(what, update["line"])
    bounds_early = not integrates_first and any(updated[name] is not old[name] for name in integrated)
    if bounds_early or not all(linear.is_bound(updated[name], old[name]) for name in old.keys() - solved):
        raise UnsupportedError(
            "an update block that does more than integrate_odes() and keep bounds", update["line"]
        )
    slope = {
        name: run(None).slope(program["odes"][name]["value"]) if name in integrated else e.ZERO
        for name in old
    }
    if not learning:
        slope[model.weight] = e.ZERO
    delivered = e.select(when, e.multiply(sign, amount), _NOTHING)
    bounded = run(update, e.ZERO).values
    return Formulas(old, before.values, after.values, modulated.values, slope, solved, bounded, delivered)


def _update_block(model: Nestml) -> tuple[dict[str, Any], Sequence[str], bool]:
    """The block without its call of `integrate_odes`, that call's variables, and whether it comes first."""
    update: dict[str, Any] = {"line": 0, "body": []} | next(iter(model.program["update"]), {})
    body = list(update["body"])
    candidates = body if model.modulator_port else body[:1]
    if (
        at := next((k for k, statement in enumerate(candidates) if statement[0] == "integrate"), None)
    ) is None:
        return update, [], True
    integrated = body.pop(at)[1] or list(model.program["odes"])
    return update | {"body": body}, integrated, at == 0


def varied_symbols(model: Nestml) -> frozenset[GraphNode]:
    """Those of the parameters that differ between synapses."""
    values = with_parameters(model.program, {}).values
    return frozenset(values[name] for name in model.varied)


def initial_values(model: Nestml) -> Mapping[str, GraphNode]:
    start = with_parameters(model.program, {"t": e.ZERO})
    start.declare("state")
    return start.values


def _by_own_names(model: Nestml) -> Formulas:
    return formulas_of(model, {name: name for name in [model.weight, *model.program["state"]]})


def bounds_weight(model: Nestml) -> bool:
    """Whether the update block does. Those are the only bounds that act without a spike."""
    formulas = _by_own_names(model)
    return formulas.bounded[model.weight] is not formulas.old[model.weight]


def _one_sided(
    formulas: Formulas,
    own: Mapping[str, GraphNode],
    other: Mapping[str, GraphNode],
    names: set[str],
    also: set[str],
) -> set[str]:
    """Those of `names` that one side's events change, and that depend only on each other and on `also`."""
    names = {name for name in names if other[name] is formulas.old[name] is formulas.bounded[name]}
    while True:
        kept = {name for name in names if own[name].varying | formulas.slope[name].varying <= names | also}
        if kept == names:
            return names
        names = kept


def _may_be_shared(model: Nestml, formulas: Formulas) -> set[str]:
    """The variables that neither the modulator nor a parameter of each synapse ties to that synapse."""
    # A closed form starts from all its variables as they were at the synapse's last event.
    in_closed_form = {name for node in formulas.solved.values() for name in node.varying} | set(
        formulas.solved
    )
    if model.modulator_port and not model.continuous_ports:
        in_closed_form.update(*(slope.varying - {name} for name, slope in formulas.slope.items()))
    varied = varied_symbols(model)
    parts = (formulas.presynaptic, formulas.postsynaptic, formulas.slope, initial_values(model))
    return {
        name
        for name in model.program["state"].keys() - in_closed_form - {model.weight}
        if formulas.modulated[name] is formulas.old[name]
        and not any(e.holds_any(part[name], varied) for part in parts)
    }


def places_of(model: Nestml) -> dict[str, list[str]]:
    others = [name for name in model.program["state"] if name != model.weight]
    formulas = _by_own_names(model)
    seen, shared = {f"seen[{k}]" for k in range(len(model.continuous_ports))}, _may_be_shared(model, formulas)
    source = _one_sided(formulas, formulas.presynaptic, formulas.postsynaptic, shared, {"time"})
    row = _one_sided(formulas, formulas.postsynaptic, formulas.presynaptic, shared - source, seen)
    # Kept per synapse, such a trace would no longer be solved exactly.
    for name in places_of(replace(model, varied=()))["row"] if model.varied else ():
        if name not in row and formulas.slope[name].varying & seen:
            what = f"a trace of a continuous port, {name}, with parameters that differ between synapses"
            raise UnsupportedError(what, model.program["odes"][name]["line"])
    return {
        "synapse": [model.weight, *(name for name in others if name not in source | row)],
        "row": [name for name in others if name in row],
        "source": [name for name in others if name in source],
    }


@functools.lru_cache(maxsize=64)
def table_variables(model: Nestml) -> list[str]:
    """In the order in which a table numbers them."""
    return [name for names in places_of(model).values() for name in names]
