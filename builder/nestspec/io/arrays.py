"""Reads an array of frames from a .npy or CSV file: one row for each frame."""

import re
from array import array
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nestspec import limits
from nestspec.diagnostics import Mistake, error, located, quoted
from nestspec.errors import Origin, Problem, SpecError
from nestspec.expressions import parse_unit
from nestspec.io.tables import FREE_TEXT, TextTable, is_remark, split
from nestspec.units import Unit

# What a 1 in this unit comes to. Raises `Mistake`.
Factor = Callable[[Unit], float]
# Raises `Mistake` unless there is room for so many frames of so many columns.
ShapeCheck = Callable[[int, int], None]

# A row's start or a whole cell, even a faulty one: to pass over its line as a title would lose a frame.
_LIKE_DATA = re.compile(
    r"""^[\s"']*[-+]?[.,]?\d|(^|[,;\t|])[\s"]*([-+]?([\d.]*\d|inf)|nan?|n/a|#\S+)[\s"]*($|[,;\t|])""",
    re.IGNORECASE,
)
_HEADING = re.compile(r"(.*?) *(?:[(\[]([^()\[\]]*[^\W\d][^()\[\]]*)[)\]])?")
_ROWS_TO_JUDGE = 100  # whether a table without a header holds its own labels
_COUNTING = ("t", "time", "times", "frame", "step", "index")
_TIME = re.compile(r"(t|times?)[_ /]+(in[_ ])?[mu]?s(ec)?")  # as in time_ms
_ROW_NUMBERS = ("", "unnamed: 0")  # how pandas and R head a first column that numbers the rows
_SOUND = re.compile(rb"RIF[FX]|RF64|FORM....AIF[FC]|fLaC|OggS|ID3[\2-\4]|\xff[\xfb\xf3\xe3]", re.DOTALL)


@dataclass(frozen=True, eq=False)
class Frames:
    file: Path
    values: NDArray[np.float64]  # (frames, columns)
    lines: NDArray[np.int64] | None = None  # of each frame, in a text file
    warnings: tuple[Problem, ...] = ()

    def origin(self, frame: int) -> Origin:
        return Origin(str(self.file), 0 if self.lines is None else int(self.lines[frame]))


def read_frames(file: Path, factor: Factor, check_shape: ShapeCheck) -> Frames:
    """Raises `SpecError` for a line of the file, and `Mistake` for the file as a whole."""
    with file.open("rb") as opened:
        start = opened.read(12)
    if _SOUND.match(start):
        raise Mistake(f'{file.name} is a sound; name it under "spectrogram"')
    if start.startswith(b"\x93NUMPY"):
        return _read_npy(file, factor, check_shape)
    if file.suffix.lower() in (".npy", ".npz"):
        raise Mistake(f"{file.name} is not a single NumPy array; write it with numpy.save")
    return _Table(file, factor).read(check_shape)


def open_npy(file: Path) -> Any:
    """Its real numbers, which stay in the file until they are read."""
    try:
        stored = np.load(file, mmap_mode="r", allow_pickle=False)
    except Exception as failure:  # a damaged header fails in Python's parser, in many ways
        cause = "holds Python objects, not numbers" if "objects" in str(failure) else "is cut off or damaged"
        raise Mistake(f"{file.name} {cause}") from None
    if stored.dtype.kind not in "biuf":
        raise Mistake(f"{file.name} holds values of type {stored.dtype.name}, not real numbers")
    return stored


def _read_npy(file: Path, factor: Factor, check_shape: ShapeCheck) -> Frames:
    stored = open_npy(file)
    if stored.ndim not in (1, 2) or not stored.size:
        raise Mistake(f"{file.name} has the shape {stored.shape}; it needs (frames, targets) or (frames,)")
    stored = stored.reshape(len(stored), -1)
    check_shape(*stored.shape)
    values = np.array(stored, np.float64, order="C")
    with np.errstate(all="ignore"):  # the caller refuses what is not finite
        values *= factor(Unit())
    return Frames(file, values)


class _Table(TextTable):
    def __init__(self, file: Path, factor: Factor) -> None:
        super().__init__(file)
        self.factor = factor
        self.factors: dict[str, float] = {}  # by the unit as written
        self.has_header = False

    def read(self, check_shape: ShapeCheck) -> Frames:
        start, width, units = self._layout()
        values, lines = array("d"), array("q")
        problems: list[Problem] = []
        empty_line = 0
        top: list[list[str]] = []
        for row in self.rows(start - 1):
            if not "".join(row).strip():
                empty_line = empty_line or self.line
                continue
            if empty_line:
                message = "this row is empty; fill it in or delete it, as each row is a frame"
                problems.append(Problem(self.origin(empty_line), message))
                empty_line = 0
            try:
                values.extend(self._values(row, width, units))
                lines.append(self.line)
                if len(top) < _ROWS_TO_JUDGE:
                    top.append([cell.strip() for cell in row[:width]])
            except Mistake as mistake:
                problems.append(Problem(self.origin(self.line), str(mistake)))
            if len(problems) >= limits.PROBLEMS_PER_DATA_FILE or len(values) > limits.FRAME_VALUES:
                break
        if problems := problems + self.decimal_problems():
            raise SpecError(problems)
        check_shape(len(lines), len(units))
        if not self.has_header and (doubt := _labels_among(top)):
            self.warnings.append(Problem(self.origin(start), doubt))
        frames = np.frombuffer(values).reshape(len(lines), -1)
        return Frames(self.file, frames, np.array(lines), tuple(self.warnings))

    def _values(self, row: list[str], width: int, units: dict[int, str]) -> list[float]:
        if "".join(row[width:]).strip():
            raise Mistake(f"this row has more cells than the first, which has {width}{self.comma_advice}")
        values = []
        for column, heading_unit in units.items():
            try:
                number, unit = self.number(row[column] if column < len(row) else "")
            except Mistake as mistake:
                raise Mistake(f"column {column + 1}: {mistake}") from None
            unit = unit or heading_unit
            if unit not in self.factors:
                with located(self.origin(self.line)):  # ends the reading, as every row would repeat it
                    self.factors[unit] = self.factor(parse_unit(unit) if unit else Unit())
            values.append(number * self.factors[unit])
        return values

    def _layout(self) -> tuple[int, int, dict[int, str]]:
        """The first frame's line, its number of cells, and the heading's unit for each column of values."""
        above, blank = (0, ""), 0
        for number, line in self.first_lines():
            is_comment = is_remark(line)
            if (
                not is_comment
                and _LIKE_DATA.search(line)
                and not _is_numbering(line, "(?:Unnamed: 0)?[,;\t]")
            ):
                break
            if line.strip(',;|" \t\n') and not (is_comment and above[1][:1] not in ("", "#")):
                above, blank = (number, line.strip(" \n")), 0
            elif line.strip() and not is_comment:
                blank = blank or number
        else:
            raise Mistake(f"found no row of numbers at the top of {self.file.name}")
        if blank:
            message = "this empty row is passed over; if it is a frame whose values are missing, fill it in"
            self.warnings.append(Problem(self.origin(blank), message))
        spaced = "," not in line and re.search(r"\S +[-+]?\.?\d", line)  # unlike "20 Hz"
        self.delimiter = next((mark for mark in ";\t|" if mark in line.strip()), " " if spaced else ",")
        width = len(_trimmed(split(line, self.delimiter)))
        if not above[0] and width > 1 and _is_numbering(line, ""):
            advice = "delete it, or if it is a frame, put a header above it"
            raise error(self.origin(number), f"this row may only number the columns; {advice}")
        with located(self.origin(above[0] or number)):
            return number, *self._columns(above[1], width)

    def _columns(self, header: str, width: int) -> tuple[int, dict[int, str]]:
        text = header.lstrip("# ")
        if self.delimiter == " ":
            text = re.sub(r" +(?=[(\[])", "", text)
        cells = split(text, self.delimiter)
        headings = _trimmed(cells)
        names = [_HEADING.fullmatch(heading) for heading in headings]
        while len(headings) > width and headings[width].casefold() in FREE_TEXT:
            width += 1
        if len(headings) != width:
            # One heading over "1,5" is a header, not a title.
            is_title = len(headings) < 2 and (len(cells), width, self.delimiter) != (1, 2, ",")
            if is_title or header.startswith("#"):
                return width, dict.fromkeys(range(width), "")
            counts = f"the header has {len(headings)} columns, and the first row {width}"
            raise Mistake(f'{counts}{self.comma_advice * (width > len(headings))}; a title takes a "#"')
        units = {}
        for column, found in enumerate(names):
            name, unit = (found[1].casefold(), found[2] or "") if found else (headings[column], "")
            if name in _COUNTING or _TIME.fullmatch(name):
                reason = 'each column is a target, and "every" gives the time between rows'
                raise Mistake(f"remove the column {quoted(headings[column])}: {reason}")
            if name not in FREE_TEXT and (column or headings[0].casefold() not in _ROW_NUMBERS):
                units[column] = _unit(unit, in_remark=header.startswith("#"))
        if not units:
            raise Mistake("no column holds values")
        # Above a single column, a line of several words may be a title.
        self.has_header = width > 1 or header.strip('"').isidentifier() or any(units.values())
        return width, units


def _labels_among(rows: list[list[str]]) -> str:
    """A warning, if the first row or column may be the numbers with which pandas labels a table."""
    first, below = rows[0], [cell for row in rows[1:] for cell in row]
    # pandas writes every float with a point, so that whole numbers above them stand out.
    distinct = len({cell for cell in first if cell.isdecimal()}) == len(first)
    stands_out = distinct and not any(map(str.isdecimal, below))
    if below and (_counts(first, 0) or (len(first) > 1 and _counts(first, 1)) or stands_out):
        advice = "if it is the header that pandas writes, delete it, and if not, put a header above it"
        return f"this row is taken as the first frame, but may only number the columns; {advice}"
    if len(first) > 1 and len(rows) > 2 and any(_counts([row[0] for row in rows], k) for k in (0, 1)):
        advice = "if so, save the table with index=False, and if not, give it a header"
        return f"the first column is taken as a target's values, but may only number the rows; {advice}"
    return ""


def _counts(cells: list[str], start: int) -> bool:
    return all(cell == str(k) for k, cell in enumerate(cells, start))


def _unit(text: str, in_remark: bool) -> str:
    """NumPy writes its header as a comment; other comments may have anything in brackets."""
    try:
        if text:
            parse_unit(text)
    except Mistake:
        if in_remark:
            return ""
        raise
    return text


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((k + 1 for k, cell in enumerate(cells) if cell), default=0)]


def _is_numbering(line: str, before: str) -> bool:
    """Whether it is 0,1,2 and so on: the header that pandas gives to columns without names."""
    found = re.fullmatch(rf"{before}(\d+([,;\t]\d+)*)", line.replace('"', "").rstrip())
    return found is not None and all(cell == str(k) for k, cell in enumerate(re.findall(r"\d+", found[1])))
