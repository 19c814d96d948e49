"""Computes an expression's tree, on single numbers or on arrays, and checks its dimensions."""

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np

from nestspec.diagnostics import Mistake, unknown
from nestspec.expressions import COMPARISONS, INDEXING, Expression, Name
from nestspec.units import PLAIN, Dimension, Quantity, kind_of, power, product

# Numbers this close, relative to their size, count as equal: floor(0.29 * 100) is 29, as on paper.
_ROUNDING_ERROR = 1e-13
SHUFFLED = "shuffled"  # a function that needs the seed, and is therefore taken out of a tree beforehand


def _close(a: Any, b: Any) -> Any:
    return np.abs(a - b) <= _ROUNDING_ERROR * np.minimum(np.abs(a), np.abs(b))


def _floor(x: Any) -> Any:
    return np.where(_close(x, np.rint(x)), np.rint(x), np.floor(x))


def _remainder(a: Any, b: Any) -> Any:
    return np.where(_close(a / b, np.rint(a / b)), 0.0, np.mod(a, b))


_OF_PLAIN_NUMBERS: dict[str, Callable[[Any], Any]] = {
    **{name: getattr(np, name) for name in ("exp", "log", "log2", "log10")},
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "floor": _floor,
    "ceil": lambda x: -_floor(-x),
    "round": lambda x: np.sign(x) * _floor(np.abs(x) + 0.5),
}
_OF_ONE_DIMENSION: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "%": _remainder,
    "negate": np.negative,
    "abs": np.abs,
    "sign": np.sign,
    "min": lambda *xs: reduce(np.minimum, xs),
    "max": lambda *xs: reduce(np.maximum, xs),
    "clip": np.clip,
    "==": _close,
    "!=": lambda a, b: ~_close(a, b),
    "<": lambda a, b: (a < b) & ~_close(a, b),
    ">": lambda a, b: (a > b) & ~_close(a, b),
    "<=": lambda a, b: (a <= b) | _close(a, b),
    ">=": lambda a, b: (a >= b) | _close(a, b),
}
_LOGIC: dict[str, Callable[..., Any]] = {
    "and": lambda *xs: reduce(np.logical_and, xs),
    "or": np.logical_or,
    "not": np.logical_not,
}
# How many arguments each takes; None for two or more.
FUNCTIONS: dict[str, int | None] = {
    **dict.fromkeys((*_OF_PLAIN_NUMBERS, "abs", "sign", "sqrt"), 1),
    **{"min": None, "max": None, "clip": 3, "where": 3},
}


def evaluate(tree: Expression, variables: Mapping[str, Quantity]) -> Quantity:
    """Raises `Mistake`. A single number always comes out finite; arrays are the caller's to check."""
    with np.errstate(all="ignore"):
        return _evaluate(tree, variables)


def _evaluate(tree: Expression, variables: Mapping[str, Quantity]) -> Quantity:
    if isinstance(tree, Quantity):
        return tree
    if isinstance(tree, Name):
        return variables[tree.name]
    operator = tree.operator
    operands = [_evaluate(operand, variables) for operand in tree.operands]
    try:
        result = _apply(operator, operands)
    except Mistake as mistake:
        raise Mistake(str(mistake), tree.offset) from None
    if np.ndim(result.magnitude):
        return result
    if not np.isfinite(result.magnitude) or not np.all(np.abs(result.dimension) < 100):
        shown = [str(operand) for operand in operands]
        formula = f"{operator}({', '.join(shown)})" if operator in FUNCTIONS else f" {operator} ".join(shown)
        raise Mistake(f"{formula} has no finite value", tree.offset)
    return Quantity(np.asarray(result.magnitude).item(), result.dimension)


def _apply(operator: str, operands: list[Quantity]) -> Quantity:
    if operator in _LOGIC:
        return Quantity(_LOGIC[operator](*(_truth(operator, operand) for operand in operands)))
    _check_call(operator, len(operands))
    xs = [np.asarray(operand.magnitude, dtype=np.float64) for operand in operands]
    first = operands[0].dimension
    if operator in _OF_ONE_DIMENSION:
        dimension = _shared_dimension(operator, operands)
        plain = operator in COMPARISONS or operator == "sign"
        return Quantity(_OF_ONE_DIMENSION[operator](*xs), PLAIN if plain else dimension)
    if operator in _OF_PLAIN_NUMBERS:
        if first != PLAIN:
            raise Mistake(f"{operator}() takes a plain number, not {kind_of(first)}; divide it by a unit")
        return Quantity(_OF_PLAIN_NUMBERS[operator](xs[0]))
    if operator == "*":
        return Quantity(xs[0] * xs[1], product(first, operands[1].dimension))
    if operator == "/":
        return Quantity(xs[0] / xs[1], product(first, power(operands[1].dimension, -1)))
    if operator == "sqrt":
        return Quantity(np.sqrt(xs[0]), power(first, 0.5))
    if operator == "where":
        dimension = _shared_dimension(operator, operands[1:])
        return Quantity(np.where(_truth(operator, operands[0]), xs[1], xs[2]), dimension)
    if operands[1].dimension != PLAIN:
        raise Mistake(f"an exponent must be a plain number, not {kind_of(operands[1].dimension)}")
    if first != PLAIN and xs[1].ndim:
        raise Mistake(f"the exponent of {kind_of(first)} must be the same for all neurons")
    return Quantity(xs[0] ** xs[1], first if first == PLAIN else power(first, float(xs[1])))


def _check_call(operator: str, count: int) -> None:
    if operator == INDEXING:
        raise Mistake("only a vector's name takes brackets here")
    if not operator[0].isalpha() and operator[0] != "_":
        return
    if operator == "negate" and count == 1:
        return
    if operator in ("uniform", "normal", "lognormal"):
        raise Mistake("a distribution is a mapping, such as {uniform: [0, 1]} or {normal: {mean: 0, sd: 1}}")
    if operator == SHUFFLED:
        raise Mistake("shuffled() must stand right in the formula of an input, or of `set`")
    if operator not in FUNCTIONS:
        raise Mistake(unknown("function", operator, FUNCTIONS))
    wanted = FUNCTIONS[operator]
    if count != wanted and (wanted is not None or count < 2):
        raise Mistake(
            f"{operator}() takes {wanted or 'at least 2'} argument{'s' * (wanted != 1)}, not {count}"
        )


def _truth(operator: str, operand: Quantity) -> Any:
    if not operand.is_truth:
        raise Mistake(f'"{operator}" needs a condition such as "x > 0", not {kind_of(operand.dimension)}')
    return operand.magnitude


def _shared_dimension(operator: str, operands: list[Quantity]) -> Dimension:
    first = operands[0].dimension
    for operand in operands:
        if operand.dimension != first:
            kinds = f"{kind_of(first)} and {kind_of(operand.dimension)}"
            raise Mistake(f'"{operator}" needs quantities of one kind, but has {kinds}')
    return first
