"""What the readers of CSV files share: rows and numbers, however a spreadsheet or a script saved them."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from nestspec import limits
from nestspec.diagnostics import Mistake, error, located, quoted
from nestspec.errors import Origin, Problem
from nestspec.expressions import NUMBER
from nestspec.text import plain_symbols, read_text

FREE_TEXT = ("comment", "comments", "note", "notes", "remark", "remarks")  # the headings of such columns
LINES_ABOVE_HEADER = 50
_CELL = re.compile(rf"([-+]?{NUMBER}) *([^\W\d].*)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}(?![0-9eE])")  # 1,500: one and a half, or 1500?
_FAILED_FORMULA = re.compile(r"#(N/A|[A-Z/0]+[!?])([,;\t]|$)")  # as a spreadsheet saves it


def split(line: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(_reader(iter([line]), delimiter), [])]
    except csv.Error:
        return []


def is_remark(line: str) -> bool:
    return line.lstrip().startswith("#") and not _FAILED_FORMULA.match(line.lstrip())


def _reader(lines: Iterator[str], delimiter: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=False)


class TextTable:
    def __init__(self, file: Path, limit: int = limits.DATA_FILE_BYTES) -> None:
        with located(Origin(str(file))):
            self.text = plain_symbols(read_text(file, limit))
        self.file = file
        self.delimiter = ","
        self.line = 0  # of the latest row
        self.warnings: list[Problem] = []
        # By decimal mark, the first cell where it can only be that, and the first where it may group digits.
        self._certain: dict[str, tuple[int, str]] = {}
        self._doubtful: dict[str, tuple[int, str]] = {}

    def origin(self, line: int) -> Origin:
        text = next(islice(io.StringIO(self.text), line - 1, None), "")
        return Origin(str(self.file), line, text=quoted(text.rstrip())[1:-1])

    def first_lines(self) -> Iterator[tuple[int, str]]:
        return enumerate(islice(io.StringIO(self.text), LINES_ABOVE_HEADER), 1)

    def rows(self, after: int) -> Iterator[list[str]]:
        """Those below a line, without comments."""
        return self.rows_among(islice(enumerate(io.StringIO(self.text), 1), after, None))

    def rows_among(self, lines: Iterable[tuple[int, str]]) -> Iterator[list[str]]:
        """Likewise, of some lines with their numbers."""

        def numbered() -> Iterator[str]:
            for self.line, line in lines:
                if not is_remark(line):
                    yield line

        try:
            yield from _reader(numbered(), self.delimiter)
        except csv.Error as failure:
            raise error(self.origin(self.line), f"cannot be read as CSV: {failure}") from None

    def number(self, cell: str) -> tuple[float, str]:
        """A cell's number, and the unit after it if there is one. Raises `Mistake`."""
        cell = cell.strip()
        if not cell:
            raise Mistake("the cell is empty")
        found = _CELL.fullmatch(cell.replace(",", "."))
        if not found or not math.isfinite(value := float(found[1])):
            raise Mistake(f"expected a number such as 1.5 or 1500, got {quoted(cell)}")
        for mark in ".,":
            if mark in cell[: found.end(1)]:
                marks = self._doubtful if _GROUPED.match(cell) else self._certain
                marks.setdefault(mark, (self.line, cell))
        return value, found[2] or ""

    def shows_decimal(self, mark: str) -> bool:
        """Whether the numbers so far have only this decimal mark, so that more raise no doubt."""
        is_usual = mark == "." and self.delimiter != ";"
        return (is_usual or mark in self._certain) and {*self._certain, *self._doubtful} <= {mark}

    @property
    def comma_advice(self) -> str:
        """For a row with too many cells."""
        return "; a decimal comma needs quotes, or semicolons between cells" if self.delimiter == "," else ""

    def decimal_problems(self) -> list[Problem]:
        """Of all the numbers that were read."""
        marks = self._certain | self._doubtful
        if len(marks) > 1 and self._doubtful:
            line, cell = min(self._doubtful.values())
            reason = "the file has both points and commas in its numbers"
        elif (odd := "." if self.delimiter == ";" else ",") in self._doubtful and odd not in self._certain:
            line, cell = self._doubtful[odd]
            reason = "nothing else in the file shows its decimal mark"
        else:
            return []
        advice = "save it with decimal points, commas between cells, and no thousands separators"
        message = f"{quoted(cell)} may be a fraction or thousands, as {reason}; {advice}"
        return [Problem(self.origin(line), message)]
