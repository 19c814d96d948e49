"""The shapes of formulas that decide how a synapse's variables can be advanced."""

import functools
from collections.abc import Mapping

from nestspec.backends.nest.vector import expression as e
from nestspec.backends.nest.vector.expression import GraphNode


def terms(node: GraphNode) -> list[GraphNode]:
    """The summands, with constant factors multiplied out."""
    factor, rest = e.split(node)
    if rest.operator not in ("+", "-"):
        return [node]
    first, second = rest.operands
    second = e.negate(second) if rest.operator == "-" else second
    return [e.multiply(factor, term) for part in (first, second) for term in terms(part)]


def factors(node: GraphNode) -> list[GraphNode]:
    return (
        [factor for operand in node.operands for factor in factors(operand)]
        if node.operator == "*"
        else [node]
    )


def total(nodes: list[GraphNode]) -> GraphNode:
    return e.add(total(nodes[:-1]), nodes[-1]) if nodes else e.ZERO


def affine(summands: list[GraphNode], variable: GraphNode) -> tuple[GraphNode, GraphNode] | None:
    """`a` and `b` of `a * variable + b`, where `a` is constant and `b` does not hold the variable."""
    with_it = [e.split(term) for term in summands if variable.value in term.varying]
    if any(rest is not variable for _, rest in with_it):
        return None
    return total([factor for factor, _ in with_it]), total(
        [t for t in summands if variable.value not in t.varying]
    )


def solution(variable: GraphNode, a: GraphNode, b: GraphNode, time: GraphNode) -> GraphNode:
    """Of `x' = a x + b`, after `time`."""
    if a.is_number(0):
        return e.add(variable, e.multiply(b, time))
    exponent = e.multiply(a, time)
    gain = e.select(e.apply("==", a, e.ZERO), time, e.divide(e.apply("expm1", exponent), a))
    return e.add(e.multiply(e.exp(exponent), variable), e.multiply(gain, b))


def products(node: GraphNode) -> list[list[GraphNode]]:
    """The factors of each summand, with all sums multiplied out."""
    if node.varying and node.operator == "*":
        first, second = map(products, node.operands)
        return [[*a, *b] for a in first for b in second]
    if node.varying and node.operator in ("+", "-"):
        return [product for term in terms(node) for product in products(term)]
    return [[node]]


def integral(slope: GraphNode, decays: Mapping[GraphNode, GraphNode], time: GraphNode) -> GraphNode | None:
    """Of a sum of products of variables that each follow `x' = a x`. `decays` has their `a`."""
    parts = []
    for product in products(slope):
        if any(factor.varying and factor not in decays for factor in product):
            return None
        rate = total([decays[factor] for factor in product if factor.varying])
        parts.append(solution(e.ZERO, rate, functools.reduce(e.multiply, product), time))
    return total(parts)


def is_bound(node: GraphNode, variable: GraphNode) -> bool:
    """Whether a formula only holds a variable within constant limits, so that once is as good as often."""
    if node.operator in ("min", "max"):
        varying = [operand for operand in node.operands if operand.varying]
        return len(varying) == 1 and is_bound(varying[0], variable)
    if node.operator == "select":  # if x > limit: x = limit
        test, limit, otherwise = node.operands
        return (
            test.operator in ("<", "<=")
            and not limit.varying
            and limit in test.operands
            and all(is_bound(part, variable) for part in (*test.operands, otherwise) if part is not limit)
        )
    return node is variable
