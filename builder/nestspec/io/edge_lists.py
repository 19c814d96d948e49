"""Reads a CSV list of synapses, however a spreadsheet or a script saved it."""

import re
from array import array
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nestspec import limits
from nestspec.diagnostics import Mistake, error, listing, located, nearest, quoted, unknown
from nestspec.errors import Origin, Problem, SpecError
from nestspec.expressions import parse_unit
from nestspec.io.tables import FREE_TEXT, TextTable, split
from nestspec.units import UNITS, Quantity, Unit

# Turns a cell's quantity into the number that is kept. Raises `Mistake`.
Converter = Callable[[Quantity], float]

PYNN_WEIGHT = "PyNN's weight"  # the converter for a weight whose unit PyNN implies

_COLUMNS = ("pre", "post", "weight", "delay")
_ENDS = (("pre", "post"), ("source", "target"), ("sources", "targets"), ("src", "dst"))
_NEST_COLUMNS = {"synapse_model", "synapse_id", "target_thread"}  # of `nest.GetConnections().get()`
_PYNN_HEADER = re.compile(r"\s*# *columns *= *[(\[](.*)[)\]]")
_FLOAT32_ERROR = 2.0**-22  # relative, after a few operations
_HEADING = re.compile(r"#? *([^\W\d]+)(?: *[(\[](.*)[)\]])?")


@dataclass(frozen=True, eq=False)
class EdgeList:
    """A file's rows, in its own order."""

    file: Path
    columns: Mapping[str, NDArray[np.float64]]
    lines: NDArray[np.int64]
    warnings: tuple[Problem, ...]

    def origin(self, row: int) -> Origin:
        return Origin(str(self.file), int(self.lines[row]))


def read_edge_list(file: Path, converters: Mapping[str, Converter]) -> EdgeList:
    """Raises `SpecError`, pointing into the file."""
    return _Table(file, converters).read()


class _Table(TextTable):
    def __init__(self, file: Path, converters: Mapping[str, Converter]) -> None:
        super().__init__(file)
        self.converters = converters
        self.aliases: dict[str, str] = {}  # the file's own words for "pre" and "post"
        self.from_pynn = self.passes_over = False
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
        arrays = {name: np.array(values) for name, values in columns.items()}
        return EdgeList(self.file, arrays, np.array(lines), tuple(self.warnings))

    def _find_header(self) -> tuple[int, str, list[str]]:
        for ends in _ENDS:
            for number, line in self.first_lines():
                for delimiter in ",;\t| ":
                    cells = split(line[:2000], delimiter)
                    words = [cell.lstrip("# ").casefold() for cell in cells]
                    if set(ends) <= set(words) and not _PYNN_HEADER.match(line):
                        self.aliases = dict(zip(ends, _COLUMNS, strict=False))
                        return number, delimiter, cells
        for number, line in self.first_lines():
            if found := _PYNN_HEADER.match(line):
                self.aliases, self.from_pynn = {"i": "pre", "j": "post"}, True
                self.text = self.text.replace("\t", " ")
                return number, " ", _pynn_headings(found[1])
        example = "pre,post,weight (nS),delay (ms)"
        raise error(self.origin(1), f'found no header with the columns "pre" and "post", such as: {example}')

    def _columns(self) -> list[str]:
        """Each column's name; empty for one without a heading."""
        headings: list[str] = []
        for heading in self.headings:
            if self.delimiter == " " and headings and heading[:1] in ("(", "["):
                headings[-1] += heading
            elif self.delimiter != " " or heading != "#":
                headings.append(heading)
        names: list[str] = []
        for heading in headings:
            found = _HEADING.fullmatch(heading)
            name = found[1].casefold() if found else heading
            name = self.aliases.get(name, name)
            if name in _COLUMNS and name in names:
                raise Mistake(f'the column "{name}" is given twice')
            if name in _COLUMNS and found and found[2]:
                self.units[name] = parse_unit(found[2])
            names.append(name)
        if not {"pre", "post"} <= set(names):
            raise Mistake('the columns "i" and "j" are missing; save the projection with with_address=True')
        others = [
            h for h, name in zip(headings, names, strict=True) if name not in ("", *_COLUMNS, *FREE_TEXT)
        ]
        self._pass_over(others, [name for name in _COLUMNS if name not in names])
        return names

    def _pass_over(self, headings: list[str], missing: list[str]) -> None:
        for heading in headings:
            # Passing over "dealy" would give the default delay.
            if nearest(re.split(r"[\W_]", heading)[0], missing):
                raise Mistake(unknown("column", heading, missing))
        if headings:
            self.passes_over = True
            verb = "the column {} is" if len(headings) == 1 else "the columns {} are"
            message = f"{verb.format(listing(map(quoted, headings)))} passed over"
            message += f"; only {listing(_COLUMNS)} are read"
            if "source" in self.aliases and not _NEST_COLUMNS.isdisjoint(headings):
                message += '. NEST gives node IDs, but these must count from 0 along "from" and "to"'
            self.warnings.append(Problem(self.origin(self.header_line), message))

    def _cells(self, row: list[str], names: list[str]) -> list[str]:
        # A first column without a heading numbers the rows, as pandas and R write it.
        unnamed = [cell for i, cell in enumerate(row) if i and (i >= len(names) or not names[i])]
        if "".join(unnamed).strip():
            raise Mistake(f"this row has more cells than the header has columns{self.comma_advice}")
        if self.passes_over and self.delimiter == " " and any(names[len(list(filter(None, row))) :]):
            raise Mistake("this row has fewer cells than the header has columns; put commas between cells")
        return (row + [""] * len(names))[: len(names)]

    def _value(self, name: str, cell: str) -> float:
        try:
            number, symbol = self.number(cell)
            unit = parse_unit(symbol) if symbol else self.units.get(name)
            if self.from_pynn and unit is None:
                if name == "weight":
                    return self.converters[PYNN_WEIGHT](Quantity(number))
                unit = UNITS["ms"] if name == "delay" else None
            for candidate in _before_float32(number) if name == "delay" else ():
                with suppress(Mistake):
                    return self.converters[name]((unit or Unit()).quantity(candidate))
            return self.converters[name]((unit or Unit()).quantity(number))
        except Mistake as mistake:
            raise Mistake(f"{name}: {mistake}") from None


def pynn_weight(number: float, unit: str | None, inhibitory: bool) -> Quantity:
    """What a number in PyNN's file means for a receptor that takes `unit`. Raises `Mistake`."""
    dimension = None if unit is None else parse_unit(unit).dimension
    if dimension == UNITS["uS"].dimension:
        return UNITS["uS"].quantity(number)
    if dimension == UNITS["nA"].dimension:
        if inhibitory and number > 0:
            raise Mistake(f'{number:g} nA excites in PyNN, but this projection has "receptor: inhibitory"')
        return UNITS["nA"].quantity(abs(number) if inhibitory else number)
    advice = f"write the file's unit into its first line, as in 'weight ({unit or 'nS'})'"
    if dimension == UNITS["mV"].dimension:
        advice += "; on NEST, PyNN saves a jump of 1 mV as 0.001, which takes 'weight (V)'"
    raise Mistake(f"PyNN's weights are in µS or nA, and these targets are not known to take either; {advice}")


def _pynn_headings(text: str) -> list[str]:
    headings = re.findall(r"""['"]([^'"]*)['"]""", text)
    # Given one name and not a list, `Projection.save` writes it letter by letter.
    if len(headings) > 5 and all(len(heading) == 1 for heading in headings):
        return [*headings[:2], "".join(headings[2:])]
    return headings


def _before_float32(number: float) -> list[float]:
    """The number, and the shorter decimals from which single precision may have made it."""
    rounded = (float(f"{number:.{digits}g}") for digits in (7, 6))
    return [number, *(near for near in rounded if abs(near - number) <= _FLOAT32_ERROR * abs(number))]
