"""A saved spec names the copy of each round's files beside the loop, which hides that key of the loop."""

from collections.abc import Iterator
from contextlib import suppress

from nestspec.diagnostics import Diagnostics, error
from nestspec.errors import Origin, SpecError
from nestspec.spec.catalog import Catalog
from nestspec.spec.compose.merging import entries_at
from nestspec.spec.compose.writing import is_copy
from nestspec.spec.context import BaseContext
from nestspec.spec.syntax.data_files import DATA_SUFFIXES
from nestspec.spec.syntax.nodes import Items, Node, Scalar, Table, children
from nestspec.spec.unrolling.entries import unroll


def require_heeded(before: Table, after: Table, catalog: Catalog, origin: Origin) -> None:
    """Raises `SpecError` if a change to a loop or a table would be lost behind such a name."""
    if not _names_a_copy(before):
        return
    old = dict(_hidden(before, catalog))
    for path, value in _hidden(after, catalog):
        if old.get(path, value) != value:
            reason = f'this would not reach "{path}", which a saved spec writes out with its copy of a file'
            raise error(origin, f"{reason}; change it by that name, or change the original spec")


def _hidden(document: Table, catalog: Catalog) -> Iterator[tuple[str, object]]:
    """Each such key's dotted path, and what the loop would give it."""
    context = BaseContext(catalog=catalog, diagnostics=Diagnostics())
    unrolled = context.diagnostics.attempt(unroll, document, context)
    for (prefix, section), entries in unrolled.made.items() if unrolled else ():
        for name, entry in entries.items():
            for key, node in entries_at(entry.written).items():
                own = entry.loop.entries.get(key)
                if own and own is not node and _names_a_copy(node):
                    with suppress(SpecError):  # such as for an empty cell, which the entry does without
                        path = f"{section}.{prefix}{name}.{key}"
                        yield path, _plain(entry.round.filled(own, path))


def _names_a_copy(node: Node) -> bool:
    return is_copy(node.text) if isinstance(node, Scalar) else any(map(_names_a_copy, children(node)))


def _plain(node: Node) -> object:
    if isinstance(node, Scalar):
        return node.folder / node.text if node.text.lower().endswith(DATA_SUFFIXES) else node.text
    if isinstance(node, Items):
        return [*map(_plain, node.items)]
    return {key: _plain(child) for key, child in node.entries.items()}
