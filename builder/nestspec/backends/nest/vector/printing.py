"""Formulas as C++. Variables appear by their index alone, so none of a user's text reaches the source."""

import math
from collections.abc import Mapping

from nestspec.backends.nest.vector import expression as e
from nestspec.backends.nest.vector.expression import GraphNode


class Printer:
    """Collects what depends on parameters alone, to be computed once by the code of `derive`."""

    def __init__(self, varied: frozenset[GraphNode] = frozenset()) -> None:
        """What depends on the `varied` parameters is computed for each synapse, by that of `derive_own`."""
        self.constants: dict[GraphNode, int] = {}
        self.own: dict[GraphNode, int] = {}
        self._varied = varied

    def assignments(self, targets: Mapping[str, GraphNode], *, hoist: bool = True) -> str:
        """As if all values were computed before any target is assigned.

        A target is stored as soon as nothing more reads it, and symbols are then loaded anew. That keeps few
        values in registers.
        """
        lines: list[str] = []
        names: dict[GraphNode, str] = {}

        def name(node: GraphNode) -> str:
            if node not in names:
                is_hoisted = hoist and not node.varying
                code = self._constant(node) if is_hoisted else _code(node, [*map(name, node.operands)])
                names[node] = f"v{len(lines)}"
                lines.append(f"const {'auto' if node.is_truth else 'T'} {names[node]} = {code};")
            return names[node]

        remaining = {target: node for target, node in targets.items() if node.value != target}
        waiting: dict[str, str] = {}
        for target in list(remaining):
            waiting[target] = name(remaining.pop(target))
            for ready in [t for t in waiting if not any(t in node.varying for node in remaining.values())]:
                lines.append(f"{ready} = {waiting.pop(ready)};")
                names = {node: value for node, value in names.items() if node.operands}
        return "\n".join(lines)

    def derive(self) -> str:
        """Call it last."""
        return self.assignments({f"constant[{k}]": node for node, k in self.constants.items()}, hoist=False)

    def derive_own(self) -> str:
        return self.assignments({f"own[{k}]": node for node, k in self.own.items()}, hoist=False)

    def _constant(self, node: GraphNode) -> str:
        if node.operator == "number":
            return _code(node, [])
        array, known = ("own", self.own) if e.holds_any(node, self._varied) else ("constant", self.constants)
        value = f"T({array}[{known.setdefault(e.real(node), len(known))}])"
        return f"{value} != T(0.0)" if node.is_truth else value


def _code(node: GraphNode, operands: list[str]) -> str:
    if node.operator == "symbol":
        return str(node.value)
    if node.operator == "number":
        return (
            f"T({node.value!r})"
            if math.isfinite(node.value)
            else f"T({str(node.value).upper().replace('INF', 'INFINITY')})"
        )
    if node.operator.isidentifier():
        return f"{node.operator}({', '.join(operands)})"
    return f"!{operands[0]}" if node.operator == "!" else f" {node.operator} ".join(operands)


def scope(code: str, condition: str = "") -> str:
    head = f"if ({condition}) " if condition else ""
    return head + "{\n" + "".join(f"  {line}\n" for line in code.splitlines()) + "}"
