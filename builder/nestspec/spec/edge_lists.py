"""Reads a CSV list of synapses, however a spreadsheet or a script saved it."""

import re
from array import array
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nestspec.errors import Origin, Problem, SpecError
from nestspec.spec import limits
from nestspec.spec.expressions import parse_unit
from nestspec.spec.problems import Mistake, error, located, unknown
from nestspec.spec.tables import FREE_TEXT, TextTable, split
from nestspec.spec.units import Quantity, Unit

# Turns a cell's quantity into the number that is kept. Raises `Mistake`.
Converter = Callable[[Quantity], float]

_COLUMNS = ("pre", "post", "weight", "delay")
_HEADING = re.compile(r"#? *([^\W\d]+)(?: *[(\[](.*)[)\]])?")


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
    return _Table(file, converters).read()


class _Table(TextTable):
    def __init__(self, file: Path, converters: Mapping[str, Converter]) -> None:
        super().__init__(file)
        self.converters = converters
        self.header_line, self.delimiter, self.headings = self._find_header()
        self.units: dict[str, Unit] = {}
        self.value = lru_cache(maxsize=4096)(self._value)

    def read(self) -> EdgeList:
        with located(self.origin(self.header_line)):
            names = self._columns()
        columns = {name: array("d") for name in names if name in _COLUMNS}
        lines = array("q")
        problems: list[Problem] = []
        for row in self.rows(self.header_line):
            if not "".join(row).strip():
                continue
            try:
                for name, cell in zip(names, self._cells(row, names), strict=True):
                    if name in columns:
                        columns[name].append(self.value(name, cell))
                lines.append(self.line)
            except Mistake as mistake:
                problems.append(Problem(self.origin(self.line), str(mistake)))
                if len(problems) == limits.PROBLEMS_PER_DATA_FILE:
                    break
        if problems := problems + self.decimal_problems():
            raise SpecError(problems)
        return EdgeList(
            self.file, {name: np.array(values) for name, values in columns.items()}, np.array(lines)
        )

    def _find_header(self) -> tuple[int, str, list[str]]:
        for number, line in self.first_lines():
            for delimiter in ",;\t| ":
                cells = split(line[:2000], delimiter)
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
            # Any other column is an error: passing over "latency" would silently give the default delay.
            if name and name not in (*_COLUMNS, *FREE_TEXT):
                raise Mistake(unknown("column", heading, _COLUMNS))
            if name and name in names:
                raise Mistake(f'the column "{name}" is given twice')
            if found and found[2]:
                self.units[name] = parse_unit(found[2])
            names.append(name)
        return names

    def _cells(self, row: list[str], names: list[str]) -> list[str]:
        # A first column without a heading numbers the rows, as pandas and R write it.
        unnamed = [cell for i, cell in enumerate(row) if i and (i >= len(names) or not names[i])]
        if "".join(unnamed).strip():
            raise Mistake(f"this row has more cells than the header has columns{self.comma_advice}")
        return (row + [""] * len(names))[: len(names)]

    def _value(self, name: str, cell: str) -> float:
        try:
            number, symbol = self.number(cell)
            unit = parse_unit(symbol) if symbol else self.units.get(name, Unit())
            return self.converters[name](unit.quantity(number))
        except Mistake as mistake:
            raise Mistake(f"{name}: {mistake}") from None
