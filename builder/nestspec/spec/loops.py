"""Reads `for`, which goes through values in a phase or in a pattern."""

from pathlib import Path

from nestspec import limits
from nestspec.diagnostics import error
from nestspec.expressions import KEYWORDS
from nestspec.spec.context import Context
from nestspec.spec.keys.section import check_name
from nestspec.spec.syntax.nodes import Items, Node, Scalar, as_table
from nestspec.spec.values.parameters import Definition, Parameters, Scope
from nestspec.spec.values.quantities import whole


def rounds(node: Node, scope: Scope, context: Context) -> list[Parameters]:
    """The parameters in each round. Several names go through their values side by side."""
    table = as_table(node, "a mapping such as {item: [A, B, C]} or {item: 5}")
    columns = {}
    for name, values in table.entries.items():
        if scope.prefix + name not in scope.parameters.definitions:
            check_name(name, table.keys[name])
        taken = (v.labels for v in context.vectors.values() if v)
        if name in KEYWORDS or scope.prefix + name in context.vectors or any(name in t for t in taken):
            raise error(table.keys[name], f'"{name}" has a meaning already; choose another name')
        context.loops.names.append((scope.prefix + name, table.keys[name]))
        columns[scope.prefix + name] = _values(values, scope)
    lengths = {len(column) for column in columns.values()}
    if len(lengths) != 1:
        raise error(table.origin, "needs at least one name, and as many values for each as for the others")
    context.loops.rounds += lengths.pop()
    if context.loops.rounds > limits.ROUNDS:
        raise error(table.origin, f'the loops exceed the limit of {limits.ROUNDS:,} rounds; use "repeat"')
    rows = zip(*columns.values(), strict=True)
    return [scope.parameters.defining(dict(zip(columns, row, strict=True))) for row in rows]


def _values(node: Node, scope: Scope) -> list[Definition]:
    node, scope = scope.follow(node)
    if isinstance(node, Items):
        items = node.items
    else:
        items = tuple(
            Scalar(k, str(k), node.origin, Path()) for k in range(whole(node, scope, 0, limits.ROUNDS))
        )
    return [Definition(item, scope.prefix, scope.parameters) for item in items]
