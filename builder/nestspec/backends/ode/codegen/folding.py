"""What is left of an expression where some of its names are 0."""

import operator
from collections.abc import Callable, Iterable, Mapping

from nestspec.expressions import Expression, Name, Operation
from nestspec.spec.equations import SUMS
from nestspec.units import Quantity

ZERO = Quantity(0.0)
_KEEP_ZERO = ("negate", "abs", "sign", "sqrt", "tanh", "sin", "/")  # 0 if their first operand is
_EXACT: dict[str, Callable[..., float]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "not": operator.not_,
    "min": min,
    "max": max,
}


def with_zeros(
    zeros: Iterable[str], definitions: Mapping[str, Expression], trees: Iterable[Expression]
) -> tuple[dict[str, Expression], list[Expression]]:
    """The definitions, each of which follows those that it reads, and the trees. Sums stay as they are."""
    known: dict[str, Expression] = dict.fromkeys(zeros, ZERO)
    left = {}
    for name, tree in definitions.items():
        left[name] = _folded(tree, known)
        if not isinstance(left[name], Operation):
            known[name] = left[name]
    return left, [_folded(tree, known) for tree in trees]


def is_sum(tree: Expression) -> bool:
    return isinstance(tree, Operation) and tree.operator in SUMS


def _is_zero(tree: Expression) -> bool:
    return isinstance(tree, Quantity) and not tree.magnitude


def _folded(tree: Expression, known: Mapping[str, Expression]) -> Expression:
    if isinstance(tree, Name):
        return known.get(tree.name, tree)
    if isinstance(tree, Quantity) or is_sum(tree):
        return tree
    symbol, operands = tree.operator, tuple(_folded(operand, known) for operand in tree.operands)
    constants = [float(operand.magnitude) for operand in operands if isinstance(operand, Quantity)]
    first, last = operands[0], operands[-1]
    if symbol in _EXACT and len(constants) == len(operands):
        return Quantity(float(_EXACT[symbol](*constants)))
    if (symbol in ("*", "and") and any(map(_is_zero, operands))) or (
        symbol in _KEEP_ZERO and _is_zero(first)
    ):
        return ZERO
    if symbol in ("+", "-", "or") and _is_zero(last):
        return first
    if symbol in ("+", "or") and _is_zero(first):
        return last
    if symbol == "where" and (isinstance(first, Quantity) or operands[1] == last):
        return last if _is_zero(first) else operands[1]
    return Operation(symbol, operands, tree.offset)
