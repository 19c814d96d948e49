"""Finds the vectors that an expression names, as in `cue` or `symbols[item]`."""

from collections.abc import Mapping

from nestspec.diagnostics import Mistake, quoted, unknown
from nestspec.expressions import INDEXING, Expression, Name, Operation
from nestspec.spec.values.evaluation import evaluate
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.quantities import as_index
from nestspec.spec.values.settings import Vector, VectorItem


def pick_items(
    tree: Expression, scope: Scope, vectors: Mapping[str, Vector | None]
) -> tuple[Expression, dict[str, VectorItem]]:
    """The tree with a plain name for each, such as "symbols[2]", and what they name. Raises `Mistake`."""
    items: dict[str, VectorItem] = {}

    def picked(name: Name, indices: list[Expression]) -> Name:
        vector = vectors[scope.prefix + name.name]
        if vector is None:
            raise Mistake(f"{quoted(name.name)} cannot be used until its own mistake is mended", name.offset)
        if len(indices) != bool(vector.labels):
            advice = f'pick one, as in "{name.name}[0]"' if vector.labels else "drop the brackets"
            raise Mistake(f'"{name.name}" has {len(vector.labels) or "no"} items; {advice}', name.offset)
        row = row_of(indices[0], scope, vector) if indices else 0
        items[key := f"{name.name}[{row}]"] = VectorItem(vector, row)
        return Name(key, name.offset)

    def rewritten(tree: Expression) -> Expression:
        match tree:
            case Name(name) if scope.prefix + name in vectors:
                return picked(tree, [])
            case Operation(operator, (Name() as first, *indices)) if (
                operator == INDEXING and scope.prefix + first.name in vectors
            ):
                return picked(first, indices)
            case Operation(operator, operands, offset):
                return Operation(operator, tuple(map(rewritten, operands)), offset)
        return tree

    return rewritten(tree), items


def row_of(index: Expression, scope: Scope, vector: Vector) -> int:
    """An item's position, from its label or its number. Raises `Mistake`."""
    if isinstance(index, Name):
        word = scope.word(index.name, vector.labels)
        if word in vector.labels:
            return vector.labels.index(word)
        if word.isidentifier() and not vector.labels[0].isdigit():
            raise Mistake(unknown("item", word, vector.labels, f'of "{vector.name}"'), index.offset)
    row, count = whole_index(index, scope), len(vector.labels)
    if row >= count:
        raise Mistake(f'there is no item {row}: those of "{vector.name}" count from 0 to {count - 1}')
    return row


def whole_index(index: Expression, scope: Scope) -> int:
    return as_index(evaluate(scope.bind("", (), index), {}))
