"""Holds a spec's values against its rate models' conditions, and their time constants against the step."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from nestspec.backends.conditions import Verdict, breaches
from nestspec.backends.ode.structure import equations_of
from nestspec.backends.setups import Setup, rule_setups
from nestspec.backends.time_constants import too_short
from nestspec.diagnostics import Mistake, located
from nestspec.errors import Problem, SpecError
from nestspec.expressions import Expression, Operation, names, parse_unit
from nestspec.plan.types import Edges, NetworkPlan, Projection, Rule
from nestspec.spec import evaluate
from nestspec.spec.catalog import NeuronModel
from nestspec.spec.equations import SUMS
from nestspec.units import Quantity, Unit

_LEAST_STEPS = {"euler": 2, "euler_maruyama": 2, "rk4": 1}  # in a time constant, by method


def verdicts(setup: Setup) -> Iterator[Verdict]:
    equations, values = equations_of(setup.model), _quantities(setup)
    conditions = {condition.text: condition.tree for condition in equations.conditions}
    for name, bound in equations.bounds.items():
        if bound.low and bound.high:
            text = f"{bound.low.text} <= {bound.high.text}, as these bound {name}"
            conditions[text] = Operation("<=", (bound.low.tree, bound.high.tree))
    magnitudes = {name: Quantity(value.magnitude) for name, value in values.items()}
    for text, tree in conditions.items():
        read = {name.name: _unit(setup, name.name).express(values[name.name]) for name in names(tree)}
        with located(setup.origin()):
            holds = evaluate(_plain(tree), magnitudes).magnitude
        yield Verdict(setup, text, read, holds)


def require_of_synapses(network_plan: NetworkPlan, projection: Projection, edges: Edges) -> None:
    """Raises `SpecError`. The preflight has seen only a few of the values that differ between synapses."""
    used = rule_setups(network_plan, projection, edges) if len(edges.pre) else ()
    if problems := breaches(verdict for setup in used for verdict in verdicts(setup)):
        raise SpecError(problems)


def short_time_constant(setup: Setup, method: str, dt: float) -> Problem | None:
    """Of a unit or a synapse on its own: inputs, noise, the weight and what a synapse reads count as zero."""
    equations = equations_of(setup.model)
    if method not in _LEAST_STEPS:
        return None
    values = {name.name: 0.0 for tree in equations.trees() for name in names(tree)}
    values |= dict.fromkeys(equations.derivatives, 0.0)
    values |= {name: quantity.magnitude for name, quantity in _quantities(setup).items()}

    def slopes(values: Mapping[str, Any]) -> Sequence[Any]:
        known = {name: Quantity(np.atleast_1d(value)) for name, value in values.items()}
        for name, definition in equations.definitions.items():
            known[name] = evaluate(_plain(definition.tree), known)
        return [evaluate(_plain(change.tree), known).magnitude for change in equations.derivatives.values()]

    every = setup.part.every if isinstance(setup.part, Rule) else 1
    advice = 'take a shorter "every"' if every > 1 else "take a smaller dt"
    if every == 1 and method != "euler_maruyama" and not equations.discrete:
        advice += ', or an adaptive method such as "method: LSODA"'
    try:
        return too_short(
            setup,
            values,
            list(equations.derivatives),
            slopes,
            step=every * dt,
            least_steps=_LEAST_STEPS[method],
            consequence=f"The method {method} is then unstable or far off: {advice}",
        )
    except Mistake:  # a constant without a finite value, at which the run stops by itself
        return None


def _unit(setup: Setup, name: str) -> Unit:
    state = setup.model.state if isinstance(setup.model, NeuronModel) else {}
    return parse_unit({**setup.model.parameters, **state}[name].unit or "")


def _quantities(setup: Setup) -> dict[str, Quantity]:
    equations = equations_of(setup.model)
    given = {name: _unit(setup, name).quantity(value) for name, value in setup.given.items()}
    return {**equations.defaults, **equations.initial, **given}


def _plain(tree: Expression) -> Expression:
    """Without dimensions, and with each sum over synapses as its own term alone."""
    match tree:
        case Quantity(magnitude):
            return Quantity(magnitude)
        case Operation(operator, (term,)) if operator in SUMS:
            return _plain(term)
        case Operation(operator, operands):
            return Operation(operator, tuple(map(_plain, operands)))
    return tree
