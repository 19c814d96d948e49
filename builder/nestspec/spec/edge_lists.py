"""Reads a CSV list of synapses, however a spreadsheet or a script saved it."""

import csv
import io
import math
import re
from array import array
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nestspec.errors import Origin, Problem, SpecError
from nestspec.spec import limits
from nestspec.spec.expressions import NUMBER, parse_unit
from nestspec.spec.problems import Mistake, error, located, quoted, unknown
from nestspec.spec.text import plain_symbols, read_text
from nestspec.spec.units import Quantity, Unit

# Turns a cell's quantity into the number that is kept. Raises `Mistake`.
Converter = Callable[[Quantity], float]

_COLUMNS = ("pre", "post", "weight", "delay")
# Any other column is an error: passing over "latency" would silently give the default delay.
_FREE_TEXT = ("comment", "comments", "note", "notes", "remark", "remarks")
_HEADING = re.compile(r"#? *([^\W\d]+)(?: *[(\[](.*)[)\]])?")
_CELL = re.compile(rf"([-+]?{NUMBER}) *([^\W\d].*)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}(?![0-9eE])")  # 1,500: one and a half, or 1500?
_LINES_ABOVE_HEADER = 50


@dataclass(frozen=True, eq=False)
class EdgeList:
    """A file's rows, in its own order."""

    file: Path
    columns: Mapping[str, NDArray[np.float64]]
    lines: NDArray[np.int64]

    def origin(self, row: int) -> Origin:
        return Origin(str(self.file), int(self.lines[row]))


def read_edge_list(file: Path, converters: Mapping[str, Converter]) -> EdgeList:
    """Raises `SpecError`, pointing into the file."""
    with located(Origin(str(file))):
        text = plain_symbols(read_text(file, limits.EDGE_FILE_BYTES))
    return _Table(file, text, converters).read()


class _Table:
    def __init__(self, file: Path, text: str, converters: Mapping[str, Converter]) -> None:
        self.file, self.text, self.converters = file, text, converters
        self.header_line, self.delimiter, self.headings = self._find_header()
        self.units: dict[str, Unit] = {}
        # By decimal mark, the first cell where it can only be that, and the first where it may group digits.
        self.certain: dict[str, tuple[int, str]] = {}
        self.doubtful: dict[str, tuple[int, str]] = {}
        self.line = 0
        self.value = lru_cache(maxsize=4096)(self._value)

    def origin(self, line: int) -> Origin:
        text = next(islice(io.StringIO(self.text), line - 1, None), "")
        return Origin(str(self.file), line, text=quoted(text.rstrip())[1:-1])

    def read(self) -> EdgeList:
        with located(self.origin(self.header_line)):
            names = self._columns()
        columns = {name: array("d") for name in names if name in _COLUMNS}
        lines = array("q")
        problems: list[Problem] = []
        for row in self._rows():
            try:
                for name, cell in zip(names, self._cells(row, names), strict=True):
                    if name in columns:
                        columns[name].append(self.value(name, cell))
                lines.append(self.line)
            except Mistake as mistake:
                problems.append(Problem(self.origin(self.line), str(mistake)))
                if len(problems) == limits.PROBLEMS_PER_EDGE_FILE:
                    break
        if problems := problems + self._decimal_problems():
            raise SpecError(problems)
        return EdgeList(
            self.file, {name: np.array(values) for name, values in columns.items()}, np.array(lines)
        )

    def _split(self, lines: Iterator[str], delimiter: str) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=False)

    def _find_header(self) -> tuple[int, str, list[str]]:
        for number, line in enumerate(islice(io.StringIO(self.text), _LINES_ABOVE_HEADER), 1):
            for delimiter in ",;\t| ":
                cells = [cell.strip() for cell in next(self._split(iter([line[:2000]]), delimiter), [])]
                if {"pre", "post"} <= {cell.lstrip("# ").casefold() for cell in cells}:
                    return number, delimiter, cells
        message = (
            'found no header with the columns "pre" and "post", such as: pre,post,weight (nS),delay (ms)'
        )
        raise error(self.origin(1), message)

    def _columns(self) -> list[str]:
        """Each column's name; empty for one without a heading."""
        names: list[str] = []
        for heading in self.headings:
            if self.delimiter == " " and heading == "#":
                continue
            if self.delimiter == " " and names and heading[:1] in ("(", "["):
                heading = names.pop() + heading
            found = _HEADING.fullmatch(heading)
            name = found[1].casefold() if found else heading
            if name and name not in (*_COLUMNS, *_FREE_TEXT):
                raise Mistake(unknown("column", heading, _COLUMNS))
            if name and name in names:
                raise Mistake(f'the column "{name}" is given twice')
            if found and found[2]:
                self.units[name] = parse_unit(found[2])
            names.append(name)
        return names

    def _rows(self) -> Iterator[list[str]]:
        def numbered() -> Iterator[str]:
            for self.line, line in enumerate(io.StringIO(self.text), 1):  # noqa: B020
                if self.line > self.header_line and not line.lstrip().startswith("#"):
                    yield line

        try:
            yield from (row for row in self._split(numbered(), self.delimiter) if "".join(row).strip())
        except csv.Error as failure:
            raise error(self.origin(self.line), f"cannot be read as CSV: {failure}") from None

    def _cells(self, row: list[str], names: list[str]) -> list[str]:
        # A first column without a heading numbers the rows, as pandas and R write it.
        unnamed = [cell for i, cell in enumerate(row) if i and (i >= len(names) or not names[i])]
        if "".join(unnamed).strip():
            hint = (
                "; a decimal comma needs quotes, or semicolons between cells" if self.delimiter == "," else ""
            )
            raise Mistake(f"this row has more cells than the header has columns{hint}")
        return (row + [""] * len(names))[: len(names)]

    def _value(self, name: str, cell: str) -> float:
        cell = cell.strip()
        if not cell:
            raise Mistake(f"{name}: the cell is empty")
        found = _CELL.fullmatch(cell.replace(",", "."))
        if not found or not math.isfinite(float(found[1])):
            raise Mistake(f"{name}: expected a number such as 1.5 or 1500, got {quoted(cell)}")
        for mark in ".,":
            if mark in cell[: found.end(1)]:
                (self.doubtful if _GROUPED.match(cell) else self.certain).setdefault(mark, (self.line, cell))
        try:
            unit = parse_unit(found[2]) if found[2] else self.units.get(name, Unit())
            return self.converters[name](unit.quantity(float(found[1])))
        except Mistake as mistake:
            raise Mistake(f"{name}: {mistake}") from None

    def _decimal_problems(self) -> list[Problem]:
        marks = self.certain | self.doubtful
        if len(marks) > 1 and self.doubtful:
            line, cell = min(self.doubtful.values())
            reason = "the file has both points and commas in its numbers"
        elif (odd := "." if self.delimiter == ";" else ",") in self.doubtful and odd not in self.certain:
            line, cell = self.doubtful[odd]
            reason = "nothing else in the file shows its decimal mark"
        else:
            return []
        advice = "save it with decimal points, commas between cells, and no thousands separators"
        message = f"{quoted(cell)} may be a fraction or thousands, as {reason}; {advice}"
        return [Problem(self.origin(line), message)]
