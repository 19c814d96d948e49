"""Finds the vectors that an expression names, as in `cue`, `symbols[item]` or `images[trial]`."""

from collections.abc import Mapping

import numpy as np

from nestspec import limits
from nestspec.diagnostics import Mistake, quoted, unknown
from nestspec.expressions import INDEXING, Expression, Name, Operation, names
from nestspec.spec.values.evaluation import SHUFFLED, evaluate
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.quantities import as_index
from nestspec.spec.values.settings import TRIAL, Formula, Item, TrialItem, Vector, VectorItem
from nestspec.units import PLAIN, Quantity, Unit


def pick_items(
    tree: Expression, scope: Scope, vectors: Mapping[str, Vector | None], *, in_trials: bool = False
) -> tuple[Expression, dict[str, Item]]:
    """The tree with a plain name for each, such as "symbols[2]", and what they name. Raises `Mistake`.

    `in_trials` allows rows that depend on the trial, and `shuffled`.
    """
    items: dict[str, Item] = {}

    def row_formula(index: Expression) -> Formula:
        index, inner = pick_items(index, scope, vectors, in_trials=True)
        for item in inner.values():
            if item.vector and item.vector.size != 1:
                raise Mistake(f'each item of "{item.vector.name}" has {item.vector.size} values, not one')
        trial = [TRIAL] * (scope.prefix + TRIAL not in scope.parameters.definitions)
        index = scope.bind("", (*trial, *inner), index)
        read = {name.name: Quantity(np.ones(1)) for name in names(index)}
        if (result := evaluate(index, read)).dimension != PLAIN or result.is_truth:
            raise Mistake("an index must be a whole number, without a unit")
        return Formula(index, {TRIAL: Unit()} if TRIAL in read else {}, Unit(), inner)

    def noted(item: TrialItem, offset: int) -> Name:
        # Named by all that picks the row, since the cases of one value share their names.
        owner = item.vector.name if item.vector else f"{SHUFFLED} {item.count}"
        items[key := f"{owner}[{item.row.tree!r}]"] = item
        return Name(key, offset)

    def shuffled(operands: tuple[Expression, ...], offset: int) -> Name:
        if len(operands) != 2:
            raise Mistake(f"shuffled() takes 2 arguments, as in shuffled(trial, 100), not {len(operands)}")
        if not 0 < (count := whole_index(operands[1], scope)) <= limits.DATA_SET_ITEMS:
            raise Mistake(f"shuffled() takes from 1 to {limits.DATA_SET_ITEMS:,} numbers, not {count:,}")
        return noted(TrialItem(None, row_formula(operands[0]), count), offset)

    def picked(name: Name, indices: list[Expression]) -> Name:
        vector = vectors[scope.prefix + name.name]
        if vector is None:
            raise Mistake(f"{quoted(name.name)} cannot be used until its own mistake is mended", name.offset)
        if len(indices) != bool(vector.labels):
            advice = f'pick one, as in "{name.name}[0]"' if vector.labels else "drop the brackets"
            raise Mistake(f'"{name.name}" has {len(vector.labels) or "no"} items; {advice}', name.offset)
        if in_trials and indices and not _is_label(indices[0], scope, vector):
            formula = row_formula(indices[0])
            if formula.variables or formula.items:
                return noted(TrialItem(vector, formula, len(vector.labels)), name.offset)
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
            case Operation(operator, operands, offset) if operator == SHUFFLED and in_trials:
                return shuffled(operands, offset)
            case Operation(operator, operands, offset):
                return Operation(operator, tuple(map(rewritten, operands)), offset)
        return tree

    return rewritten(tree), items


def _is_label(index: Expression, scope: Scope, vector: Vector) -> bool:
    """Whether it is meant as an item's name, even a misspelt one."""
    if not isinstance(index, Name) or vector.labels[0].isdigit():
        return False
    word = scope.word(index.name, vector.labels)
    return word in vector.labels or (word.isidentifier() and word != TRIAL)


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
