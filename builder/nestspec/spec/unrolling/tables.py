"""Reads `tables`: a header, and rows whose first cells are their labels."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from nestspec.diagnostics import Mistake, error, located, quoted, unknown
from nestspec.errors import Origin
from nestspec.expressions import parse_unit
from nestspec.io.cells import Cells, Row, heading, is_number
from nestspec.spec.context import BaseContext
from nestspec.spec.syntax.nodes import Items, Node, Scalar, as_scalar
from nestspec.spec.syntax.yaml_parser import scalar_value
from nestspec.spec.values.parameters import Scope

_DECIMAL = re.compile(r"[-+]?\d*[.,]\d+([eE][-+]?\d+)?( *[^\W\d]\S*)?")


@dataclass(frozen=True)
class DataTable:
    name: str
    columns: tuple[str, ...]
    rows: tuple[Items, ...]  # each as long as `columns`

    def cell(self, row: Items, column: str) -> Node:
        """Raises `Mistake`."""
        if column not in self.columns:
            raise Mistake(unknown("column", column, self.columns, f'of "{self.name}"'))
        return row.items[self.columns.index(column)]

    def row(self, label: str) -> Items:
        """Raises `Mistake`."""
        if label not in self._by_label:
            raise Mistake(unknown("row", label, self._by_label, f'of "{self.name}"'))
        first, *others = self._by_label[label]
        if others:
            places = f"at {first.origin} and {others[0].origin}"
            raise Mistake(f'"{self.name}" has the row {quoted(label)} twice, {places}')
        return first

    @cached_property
    def _by_label(self) -> dict[str, list[Items]]:
        found: dict[str, list[Items]] = {}
        for row in self.rows:
            found.setdefault(row.items[0].text if isinstance(row.items[0], Scalar) else "", []).append(row)
        return found


def read_table(name: str, node: Node, scope: Scope, context: BaseContext) -> DataTable:
    if isinstance(node, Scalar):
        file = context.data_file(node, scope)
        with located(node.origin):
            node = _from_file(Cells(file))
    lines = node.items if isinstance(node, Items) else ()
    rows = [row for row in lines if isinstance(row, Items) and row.items]
    if not rows or len(rows) < len(lines):
        origin = next((line.origin for line in lines if line not in rows), node.origin)
        raise error(
            origin, 'expected a CSV file, or a header and rows that are each a list, as in "- [A, 20]"'
        )
    header, *rows = rows
    headings = [heading(as_scalar(cell, "a column's name").text) for cell in header.items]
    columns = tuple(column for column, _ in headings)
    for k, (column, unit) in enumerate(headings):
        if column in columns[:k]:
            raise error(header.items[k].origin, f"the column {quoted(column)} is given twice")
        with located(header.items[k].origin):
            parse_unit(unit)
    for row in rows:
        if len(row.items) != len(columns):
            raise error(row.origin, f"this row has {len(row.items)} cells, and the header {len(columns)}")
    units = [unit for _, unit in headings]
    return DataTable(
        name, columns, tuple(Items(tuple(map(_with_unit, row.items, units)), row.origin) for row in rows)
    )


def _with_unit(cell: Node, unit: str) -> Node:
    """A heading's unit goes to the plain numbers below it."""
    if not (unit and isinstance(cell, Scalar) and is_number(cell.text)):
        return cell
    text = f"{cell.text} {unit}" if unit[0].isalpha() else f"{cell.text} * {unit}"
    return Scalar(text, text, cell.origin, cell.folder)


def _from_file(cells: Cells) -> Items:
    header, *rows = cells.table
    # R leaves out the heading of the rows' labels.
    unlabelled = bool(rows) and cells.delimiter == " " and len(rows[0].cells) == len(header.cells) + 1
    names = [""] * unlabelled + header.cells
    origin = cells.origin(header.line)
    found = [Items(tuple(Scalar(name, name, origin, Path()) for name in names), origin)]
    for row in rows:
        cells.require_width(row, len(names))
        origin = Origin(str(cells.file), row.line)
        texts = [_text(cells, row, k) for k in range(len(row.cells))] + [""] * (len(names) - len(row.cells))
        found.append(
            Items(
                tuple(Scalar(scalar_value(t), t, origin, cells.file.absolute().parent) for t in texts), origin
            )
        )
    cells.require_plain_decimals()
    return Items(tuple(found), Origin(str(cells.file)))


def _text(cells: Cells, row: Row, column: int) -> str:
    """With a decimal point for a decimal comma."""
    if (text := row.cells[column])[:1] == "(" and is_number(text.strip("()")):
        raise error(
            cells.origin(row.line), f"{quoted(text)} may be a negative number; write it without brackets"
        )
    if not _DECIMAL.fullmatch(text):
        return text
    cells.numbers(row, [column])  # notes its decimal mark
    return text.replace(",", ".", 1)
