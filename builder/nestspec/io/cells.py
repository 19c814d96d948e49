"""Reads a CSV file as rows of cells, for the files whose headings are the user's own."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from nestspec.diagnostics import Mistake, error
from nestspec.errors import SpecError
from nestspec.io.tables import FREE_TEXT, TextTable, is_remark, split

_HEADING = re.compile(r"(.*?) *(?:[(\[]([^()\[\]]*)[)\]])?", re.DOTALL)
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?")
_SEPARATOR_HINT = re.compile(r"sep=.\s*")  # a first line for Excel


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]  # without the empty ones at its end


def heading(cell: str) -> tuple[str, str]:
    """The name and the unit, which may be empty, of a heading such as `x (um)`."""
    found = _HEADING.fullmatch(cell)
    assert found
    return found[1], found[2] or ""


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


class Cells(TextTable):
    """`table` has the rows below any titles, without comments, empty rows and columns of notes."""

    def __init__(self, file: Path) -> None:
        """Raises `SpecError` for a line of the file, and `Mistake` for the file as a whole."""
        super().__init__(file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file)
        self.delimiter = self._delimiter()
        rows = [Row(self.line, cells) for row in self.rows(0) if (cells := _trimmed(row))]
        rows = [row for row in rows if row.line > 1 or not _SEPARATOR_HINT.match(self.text)]
        if not rows:
            raise Mistake(f"{file.name} is empty")
        width = Counter(len(row.cells) for row in reversed(rows)).most_common(1)[0][0]
        while len(rows) > 1 and _is_title(rows[0].cells, rows[1].cells, width):
            del rows[0]
        notes = {k for k, cell in enumerate(rows[0].cells) if cell.casefold() in FREE_TEXT}
        self.table = (
            [
                Row(row.line, _trimmed([cell for k, cell in enumerate(row.cells) if k not in notes]))
                for row in rows
            ]
            if notes
            else rows
        )

    def numbers(self, row: Row, columns: range | list[int]) -> list[tuple[float, str]]:
        """Each of these cells' number and unit. Raises `SpecError`."""
        self.line, found = row.line, []
        for column in columns:
            try:
                found.append(self.number(row.cells[column] if column < len(row.cells) else ""))
            except Mistake as mistake:
                raise error(self.origin(row.line), f"column {column + 1}: {mistake}") from None
        return found

    def require_width(self, row: Row, width: int) -> None:
        if len(row.cells) > width:
            message = f"this row has {len(row.cells)} cells, and the first has {width}{self.comma_advice}"
            raise error(self.origin(row.line), message)

    def require_plain_decimals(self) -> None:
        """Once all numbers are read."""
        if problems := self.decimal_problems():
            raise SpecError(problems)

    def _delimiter(self) -> str:
        """Judged by the last lines, since a title may hold any mark."""
        lines = [line for line in self.text.split("\n") if line.strip(" \t,;|") and not is_remark(line)]
        lines = lines[-3:] if len(lines) > 3 else lines[-2:]
        for mark in ";\t|":
            if all(len(split(line, mark)) > 1 for line in lines):
                return mark
        # Commas in a line such as "0,5 1,5" are decimal marks.
        is_spaced = all(re.search(r"[^,\s] +[-+]?\.?\d", line) for line in lines[-1:])
        return " " if is_spaced and not any(re.search(r"\D,|,\D|,\d+[,.]", line) for line in lines) else ","


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_title(cells: list[str], below: list[str], width: int) -> bool:
    """A line of text that is too short to be a header. R leaves out only the heading of the rows' labels."""
    if any(map(is_number, cells)):
        return False
    if len(cells) == 1:
        return width > 1 or (len(below) == 1 and " " in heading(cells[0])[0])
    return len(cells) < width - 1 or (len(cells) < len(below) and not any(map(is_number, below)))
