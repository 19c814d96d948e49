"""A YAML document as a tree whose every value knows where it was written."""

from dataclasses import dataclass, replace
from pathlib import Path

from nestspec.diagnostics import error, quoted
from nestspec.errors import Origin


@dataclass(frozen=True, eq=False)
class Scalar:
    value: str | int | float | bool | None
    text: str  # as typed
    origin: Origin
    folder: Path  # what a relative path in it starts from


@dataclass(frozen=True, eq=False)
class Items:
    items: tuple["Node", ...]
    origin: Origin


@dataclass(frozen=True, eq=False)
class Table:
    entries: dict[str, "Node"]  # never changed once the table is made
    keys: dict[str, Origin]
    origin: Origin

    def with_entry(self, key: str, node: "Node", origin: Origin | None = None) -> "Table":
        keys = {**self.keys, key: origin or self.keys.get(key, node.origin)}
        return Table({**self.entries, key: node}, keys, self.origin)

    def without(self, *keys: str) -> "Table":
        return replace(self, entries={key: node for key, node in self.entries.items() if key not in keys})


Node = Scalar | Items | Table


def is_null(node: Node) -> bool:
    return isinstance(node, Scalar) and node.value is None


def describe(node: Node) -> str:
    if isinstance(node, Scalar):
        return "nothing" if node.value is None else quoted(node.text)
    return "a list" if isinstance(node, Items) else "a mapping"


def as_scalar(node: Node, expected: str) -> Scalar:
    if not isinstance(node, Scalar) or node.value is None:
        raise error(node.origin, f"expected {expected}, got {describe(node)}")
    return node


def as_table(node: Node, expected: str = "a mapping") -> Table:
    if not isinstance(node, Table):
        unspaced = isinstance(node, Scalar) and ":" in node.text
        hint = "; YAML needs a space after each colon" if unspaced else ""
        raise error(node.origin, f"expected {expected}, got {describe(node)}{hint}")
    return node


def as_pair(node: Node, expected: str = "[low, high]") -> tuple[Node, Node]:
    if not isinstance(node, Items) or len(node.items) != 2:
        found = f"a list of {len(node.items)}" if isinstance(node, Items) else describe(node)
        raise error(node.origin, f"expected {expected}, got {found}")
    return node.items[0], node.items[1]


def as_list(node: Node) -> tuple[Node, ...]:
    """A list's items. A single thing stands for a list of one."""
    return node.items if isinstance(node, Items) else (node,)


def children(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Scalar):
        return ()
    return node.items if isinstance(node, Items) else tuple(node.entries.values())


def extent(node: Node) -> tuple[int, int]:
    """How many values a tree holds, and how deeply they nest."""
    count, depth, level = 0, 0, [node]
    while level:
        count, depth = count + len(level), depth + 1
        level = [child for parent in level for child in children(parent)]
    return count, depth - 1
