"""Formulas as graphs in which equal parts are one node.

The constructors fold numbers, and gather a product's constant factors, so that a model's inner loop has few
operations and no division by a parameter.
"""

import functools
import math
import weakref
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class GraphNode:
    operator: str  # "number", "symbol", a key of OPERATIONS, or a function in nest_models/integration/
    operands: tuple["GraphNode", ...]
    value: Any  # a number's value, or a symbol's name
    varying: frozenset[str]  # the symbols in it that are not constants

    @property
    def is_truth(self) -> bool:
        return self.operator in _TRUTHS

    def is_number(self, value: float) -> bool:
        return self.operator == "number" and self.value == value


_TRUTHS = {"<", "<=", "==", "!=", "&", "|", "!", "received"}
OPERATIONS: Mapping[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "<": np.less,
    "<=": np.less_equal,
    "==": np.equal,
    "!=": np.not_equal,
    "&": np.logical_and,
    "|": np.logical_or,
    "!": np.logical_not,
    "select": np.where,
    "min": np.minimum,
    "max": np.maximum,
    "pow": np.power,
    "round": lambda x: np.trunc(x + np.copysign(0.5, x)),
    "erf": np.vectorize(math.erf),
    "erfc": np.vectorize(math.erfc),
    **{
        name: getattr(np, name)
        for name in ("ceil", "floor", "trunc", "fabs", "exp2", "expm1", "log", "log10")
    },
    **{name: getattr(np, name) for name in ("cos", "cosh", "sin", "sinh", "tan", "tanh")},
}
_NODES: "weakref.WeakValueDictionary[tuple[Any, ...], GraphNode]" = weakref.WeakValueDictionary()


def _node(operator: str, operands: tuple[GraphNode, ...], value: Any, varying: frozenset[str]) -> GraphNode:
    key = (operator, operands, repr(value), varying)
    return _NODES.setdefault(key, GraphNode(operator, operands, value, varying))


def number(value: float) -> GraphNode:
    return _node("number", (), float(value), frozenset())


@functools.cache
def symbol(name: str, *, constant: bool = False) -> GraphNode:
    return _node("symbol", (), name, frozenset() if constant else frozenset([name]))


ZERO, ONE = number(0), number(1)


def apply(operator: str, *operands: GraphNode) -> GraphNode:
    if all(operand.operator == "number" for operand in operands):
        with np.errstate(all="ignore"):
            return number(OPERATIONS[operator](*(operand.value for operand in operands)))
    return call(operator, *operands)


def call(function: str, *operands: GraphNode) -> GraphNode:
    """Left to the compiled code, even if the operands are numbers."""
    return _node(function, operands, None, frozenset().union(*(operand.varying for operand in operands)))


def split(node: GraphNode) -> tuple[GraphNode, GraphNode]:
    """A product's constant factor, and the rest."""
    if not node.varying:
        return node, ONE
    if node.operator == "*" and not node.operands[0].varying:
        return node.operands[0], node.operands[1]
    return ONE, node


def _times(a: GraphNode, b: GraphNode) -> GraphNode:
    if a.is_number(0) or b.is_number(0):
        return ZERO
    return b if a is ONE else a if b is ONE else apply("*", a, b)


def multiply(a: GraphNode, b: GraphNode) -> GraphNode:
    (factor_a, rest_a), (factor_b, rest_b) = split(a), split(b)
    return _times(_times(factor_a, factor_b), _times(rest_a, rest_b))


def divide(a: GraphNode, b: GraphNode) -> GraphNode:
    (factor_a, rest_a), (factor_b, rest_b) = split(a), split(b)
    factor = factor_a if factor_b is ONE or a.is_number(0) else apply("/", factor_a, factor_b)
    return _times(factor, rest_a if rest_b is ONE else apply("/", rest_a, rest_b))


def negate(a: GraphNode) -> GraphNode:
    return multiply(number(-1), a)


def add(a: GraphNode, b: GraphNode) -> GraphNode:
    if a.is_number(0) or b.is_number(0):
        return b if a.is_number(0) else a
    (factor_a, rest_a), (factor_b, rest_b) = split(a), split(b)
    if rest_a is rest_b and a.varying:
        return _times(add(factor_a, factor_b), rest_a)
    if b.varying and factor_b.is_number(-1):
        return apply("-", a, rest_b)
    if a.varying and factor_a.is_number(-1):
        return apply("-", b, rest_a)
    return apply("+", a, b)


def power(base: GraphNode, exponent: GraphNode) -> GraphNode:
    if base.varying and exponent.operator == "number" and exponent.value in (1, 2, 3, 4):
        return base if exponent is ONE else multiply(power(base, number(exponent.value - 1)), base)
    return apply("pow", base, exponent)


def exp(node: GraphNode) -> GraphNode:
    """As a power of two, so that the change of base joins the exponent's own constant factor."""
    return apply("exp2", multiply(number(1 / math.log(2)), node))


def truth(node: GraphNode) -> GraphNode:
    """Truth values are 0 and 1 where they are stored or known, and masks otherwise."""
    if node.is_truth:
        return node
    if node.operator == "select" and node.operands[1:] == (ONE, ZERO):
        return node.operands[0]
    return apply("!=", node, ZERO)


def real(node: GraphNode) -> GraphNode:
    return select(node, ONE, ZERO) if node.is_truth else node


def select(condition: GraphNode, yes: GraphNode, no: GraphNode) -> GraphNode:
    condition = truth(condition)
    if yes is no or condition.operator == "number":
        return no if condition.is_number(0) else yes
    return apply("select", condition, yes, no)


def both(a: GraphNode, b: GraphNode) -> GraphNode:
    a, b = truth(a), truth(b)
    if "number" in (a.operator, b.operator):
        return ZERO if ZERO in (a, b) else b if a is ONE else a
    return apply("&", a, b)


def either(a: GraphNode, b: GraphNode) -> GraphNode:
    a, b = truth(a), truth(b)
    if "number" in (a.operator, b.operator):
        return ONE if ONE in (a, b) else b if a is ZERO else a
    return apply("|", a, b)


def holds_any(node: GraphNode, symbols: frozenset[GraphNode]) -> bool:
    """Unlike `varying`, this also finds constants."""
    waiting, seen = [node] * bool(symbols), set()
    while waiting:
        if (part := waiting.pop()) not in seen:
            seen.add(part)
            waiting += part.operands
    return not symbols.isdisjoint(seen)


def evaluate(node: GraphNode, symbols: Mapping[str, Any]) -> Any:
    """The value of a small formula, for numbers or arrays."""
    if not node.operands:
        return node.value if node.operator == "number" else symbols[node.value]
    with np.errstate(all="ignore"):
        return OPERATIONS[node.operator](*(evaluate(operand, symbols) for operand in node.operands))
