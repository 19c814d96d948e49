"""Checks the units in a rate model's equations."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from nestspec.diagnostics import AlreadyReported, Diagnostics, Mistake, error, located
from nestspec.expressions import Expression, Operation
from nestspec.spec.equations import SUMS, TIME, Equation, Equations
from nestspec.spec.values.evaluation import evaluate
from nestspec.units import PLAIN, UNITS, Dimension, Quantity, kind_of, power, product

DURATION = UNITS["ms"].dimension


def stand_in(dimension: Dimension) -> Quantity:
    """For a variable: an array, so that its value is never taken for known."""
    return Quantity(np.ones(1), dimension)


def check_dimensions(
    equations: Equations, outside: Mapping[str, Dimension], diagnostics: Diagnostics
) -> dict[str, Dimension]:
    """The dimension of every name. `outside` has those of a synapse's weight and of its two units."""
    own = {name: value.dimension for name, value in (*equations.defaults.items(), *equations.initial.items())}
    noises = dict.fromkeys(equations.noises, power(DURATION, -0.5))
    draws = dict.fromkeys(equations.draws, PLAIN)
    dimensions = {**outside, **own, **equations.receptors, **noises, **draws, TIME: DURATION}
    known = {name: stand_in(dimension) for name, dimension in dimensions.items()}
    probabilities = list(equations.probabilities())

    def check_draws(equation: Equation) -> None:
        for probability in reversed([p for owner, p in probabilities if owner is equation]):  # inner first
            _check_probability(replace(equation, tree=probability), known)

    for name, definition in equations.definitions.items():
        check_draws(definition)
        known[name] = _result(definition, known)
    for equation in equations.changes.values():
        check_draws(equation)
    before = len(diagnostics.errors)
    for name, update in equations.updates.items():
        diagnostics.attempt(_check_alike, name, update, f"next({name})", known)
    for name, derivative in equations.derivatives.items():
        diagnostics.attempt(_check_derivative, name, derivative, known)
    for name, bound in equations.bounds.items():
        for end in filter(None, (bound.low, bound.high)):
            diagnostics.attempt(_check_alike, name, end, "this bound", known)
    if len(diagnostics.errors) > before:
        raise AlreadyReported()
    return {name: quantity.dimension for name, quantity in known.items()}


def _result(equation: Equation, known: Mapping[str, Quantity]) -> Quantity:
    with located(equation.origin, equation.text):
        return evaluate(unreduced(equation.tree, SUMS), known)


def unreduced(tree: Expression, reductions: Collection[str]) -> Expression:
    """With the same dimension, for `evaluate`, which knows no sums over units or synapses."""
    if not isinstance(tree, Operation):
        return tree
    operands = tuple(unreduced(operand, reductions) for operand in tree.operands)
    if tree.operator not in reductions:
        return Operation(tree.operator, operands, tree.offset)
    if len(operands) != 1:
        raise Mistake(f"{tree.operator}() takes 1 argument, not {len(operands)}", tree.offset)
    return Operation("*", (operands[0], Quantity(1.0)), tree.offset)  # a sum of conditions is a number


def _check_derivative(name: str, derivative: Equation, known: Mapping[str, Quantity]) -> None:
    found, own = _result(derivative, known).dimension, known[name].dimension
    wanted = product(own, power(DURATION, -1))
    if found != wanted:
        advice = '; divide it by a time constant, or for dimensionless time set "simulation.time_unit"'
        raise error(
            derivative.origin,
            f"{name} is {kind_of(own)}, so d{name}/dt must be {kind_of(wanted)}, but it is {kind_of(found)}"
            + advice * (found == own),
        )


def _check_alike(name: str, equation: Equation, what: str, known: Mapping[str, Quantity]) -> None:
    found, own = _result(equation, known).dimension, known[name].dimension
    if found != own:
        raise error(equation.origin, f"{name} is {kind_of(own)}, but {what} is {kind_of(found)}")


def _check_probability(probability: Equation, known: Mapping[str, Quantity]) -> None:
    found = _result(probability, known)
    if found.dimension != PLAIN:
        raise error(probability.origin, f"a probability is a plain number, not {kind_of(found.dimension)}")
    if not np.ndim(found.magnitude) and not 0 <= found.magnitude <= 1:
        raise error(probability.origin, f"a probability lies between 0 and 1, got {found}")
