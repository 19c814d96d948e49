"""A spec's values as the text of cells, whatever their keys."""

from collections.abc import Iterable, Mapping, Sequence

from nestspec.results.description import Cell, MethodsTable
from nestspec.spec import Shown

_LONGEST_LIST = 30  # of single values


def words(value: Shown) -> str:
    """On one line."""
    if isinstance(value, str):
        return value
    if isinstance(value, dict):
        return ", ".join(f"{key} {_inner(inner)}" for key, inner in value.items())
    if _are_cases(value):
        return "; ".join(map(_case, value))
    items = list(map(_inner, value))
    if len(items) > _LONGEST_LIST and all(isinstance(item, str) for item in value):
        items[5:-1] = [f"… ({len(items):,} values in all)"]
    return f"[{', '.join(items)}]"


def lines(entry: Mapping[str, Shown], *without: str) -> str:
    """A line for each key, and one for each item of a pattern."""
    found = []
    for key, value in entry.items():
        if key not in without:
            if isinstance(value, list) and not _are_cases(value) and any(isinstance(v, dict) for v in value):
                found += [f"{key}:", *(f"{k}. {words(item)}" for k, item in enumerate(value, 1))]
            else:
                found.append(f"{key}: {words(value)}")
    return "\n".join(found)


def tables(
    title: str, columns: Sequence[str], rows: Iterable[Sequence[str | Cell]], note: str = ""
) -> list[MethodsTable]:
    """One table without its empty columns, or none if it has no rows."""
    cells = [[cell if isinstance(cell, Cell) else Cell(cell) for cell in row] for row in rows]
    if not cells:
        return []
    kept = [k for k in range(len(cells[0])) if any(row[k].text for row in cells)]
    heads = [columns[k] for k in kept] if columns else []
    return [MethodsTable(title, heads, [[row[k] for k in kept] for row in cells], note)]


def _inner(value: Shown) -> str:
    needs_brackets = isinstance(value, dict) or (isinstance(value, list) and _are_cases(value))
    return f"({words(value)})" if needs_brackets else words(value)


def _are_cases(items: list[Shown]) -> bool:
    return bool(items) and all(
        isinstance(i, dict) and "value" in i and i.keys() <= {"when", "value"} for i in items
    )


def _case(case: Shown) -> str:
    assert isinstance(case, dict)
    return (
        f"{words(case['value'])} if {words(case['when'])}"
        if "when" in case
        else f"else {words(case['value'])}"
    )
