"""Checks the units in a rate model's equations."""

from collections.abc import Mapping

import numpy as np

from nestspec.spec.evaluation import evaluate
from nestspec.spec.expressions import Expression, Operation
from nestspec.spec.problems import Mistake, Report, consequence, error, located
from nestspec.spec.rate.equations import SUMS, TIME, Equation, Equations
from nestspec.spec.units import UNITS, Dimension, Quantity, kind_of, power, product

DURATION = UNITS["ms"].dimension


def stand_in(dimension: Dimension) -> Quantity:
    """For a variable: an array, so that its value is never taken for known."""
    return Quantity(np.ones(1), dimension)


def check_dimensions(
    equations: Equations, outside: Mapping[str, Dimension], report: Report
) -> dict[str, Dimension]:
    """The dimension of every name. `outside` has those of a synapse's weight and of its two units."""
    own = {name: value.dimension for name, value in (*equations.defaults.items(), *equations.initial.items())}
    noises = dict.fromkeys(equations.noises, power(DURATION, -0.5))
    dimensions = {**outside, **own, **equations.receptors, **noises, TIME: DURATION}
    known = {name: stand_in(dimension) for name, dimension in dimensions.items()}
    for name, definition in equations.definitions.items():
        known[name] = _result(definition, known)
    before = len(report.errors)
    for name, derivative in equations.derivatives.items():
        report.attempt(_check_derivative, name, derivative, known)
    for name, bound in equations.bounds.items():
        for end in filter(None, (bound.low, bound.high)):
            report.attempt(_check_bound, name, end, known)
    if len(report.errors) > before:
        raise consequence()
    return {name: quantity.dimension for name, quantity in known.items()}


def _result(equation: Equation, known: Mapping[str, Quantity]) -> Quantity:
    with located(equation.origin, equation.text):
        return evaluate(_without_sums(equation.tree), known)


def _without_sums(tree: Expression) -> Expression:
    if not isinstance(tree, Operation):
        return tree
    operands = tuple(map(_without_sums, tree.operands))
    if tree.operator not in SUMS:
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


def _check_bound(name: str, end: Equation, known: Mapping[str, Quantity]) -> None:
    found, own = _result(end, known).dimension, known[name].dimension
    if found != own:
        raise error(end.origin, f"{name} is {kind_of(own)}, but this bound is {kind_of(found)}")
