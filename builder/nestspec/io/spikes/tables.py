"""Reads a CSV list of spikes, however a spreadsheet or a script saved it.

NumPy reads the file a block at a time. A block that it cannot read, or that holds a mistake, is read again
row by row, with all the tolerance and the line numbers of any other table.
"""

import bisect
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from nestspec import limits
from nestspec.diagnostics import Mistake, error, listing, located, quoted
from nestspec.errors import Origin, Problem, SpecError
from nestspec.io.spikes.recording import (
    NEURON_NAMES,
    TIME_NAMES,
    Floats,
    Recording,
    Request,
    in_ms,
    is_single,
)
from nestspec.io.tables import FREE_TEXT, LINES_ABOVE_HEADER, TextTable, split

_FIRST_BLOCK, _BLOCK = 1 << 13, 1 << 17  # characters
_HEADING = re.compile(
    r"[# ]*(.*?)(?: *[(\[](?:in )?(.*)[)\]]|[ _/]+(?:in[ _])?([mun]?s|m?sec|(?:milli)?seconds))?", re.I
)
_EXPORTED = ("phase", "group", "time")  # by nestspec itself, beside the two columns
Block = tuple[Floats, Floats]  # neurons as the file numbers them, and times in ms


def read_table(file: Path, request: Request) -> Recording:
    return _Table(file, request).read()


class _Table(TextTable):
    def __init__(self, file: Path, request: Request) -> None:
        super().__init__(file, limits.SPIKE_FILE_BYTES)
        self.request = request
        self.problems: list[Problem] = []
        self.starts = [(1, 0)]  # of each block: its line, and its offset in the text
        self.header_line, self.delimiter, self.headings = self._find_header()
        parts = [_parts(heading) for heading in self.headings]
        self.names = [name for name, _ in parts]
        self.neuron, self.time = (_column(self.names, known) for known in (NEURON_NAMES, TIME_NAMES))
        with located(self.origin(self.header_line)):
            self._check_columns()
            own = parts[self.time][1]
            self.factor = request.factor(own, file) if own or request.unit else None
        # The columns that choose rows, each with the cell that is wanted; and the cells that they have held.
        self.wanted = {"population": request.population, "trial": request.trial}
        self.seen: dict[str, dict[str, None]] = {"population": {}} if "population" in self.names else {}
        if "trial" in self.names and not self.names[self.time].startswith("run_"):
            self.seen["trial"] = {}
        request.refuse(file, population="population" not in self.seen, trial="trial" not in self.seen)

    def origin(self, line: int) -> Origin:
        first, offset = self.starts[bisect.bisect(self.starts, (line, len(self.text))) - 1]
        for _ in range(line - first):
            offset = self.text.find("\n", offset) + 1
        text = self.text[offset : offset + 200].partition("\n")[0]
        return Origin(str(self.file), line, text=quoted(text.rstrip())[1:-1])

    def read(self) -> Recording:
        blocks: list[Block] = [(np.empty(0), np.empty(0))]
        count = 0
        for k, (line, text) in enumerate(self._blocks()):
            blocks.append((k and self._at_once(text)) or self._row_by_row(line, text))
            self.request.check_room(count := count + len(blocks[-1][0]))
            if len(self.problems) >= limits.PROBLEMS_PER_DATA_FILE:
                break
        if problems := self.problems + self.decimal_problems():
            raise SpecError(problems)
        self._check_choices()
        neurons = np.concatenate([block[0] for block in blocks], dtype=np.int64, casting="unsafe")
        neurons -= self.request.first or 0
        times = np.concatenate([block[1] for block in blocks])
        single = is_single(times[:: len(times) // 1000 + 1] / (self.factor or 1))
        return Recording(neurons, times, single, warnings=tuple(self.warnings))

    def _find_header(self) -> tuple[int, str, list[str]]:
        lines = self.text[:_BLOCK].split("\n")[:LINES_ABOVE_HEADER]
        for delimiter in ",;\t| ":  # spaces last, since a title has them too
            for number, line in enumerate(lines, 1):
                text = re.sub(r" +(?=[(\[])", "", line.lstrip("# ")).rstrip() if delimiter == " " else line
                headings = split(text[:2000], delimiter)
                names = {_parts(heading)[0] for heading in headings}
                is_prose = delimiter == " " and line.startswith("#") and len(headings) > 3
                if not (names.isdisjoint(NEURON_NAMES) or names.isdisjoint(TIME_NAMES) or is_prose):
                    return number, delimiter, headings
        raise error(
            self.origin(1), 'found no header with the columns "neuron" and "time", such as: neuron,time (ms)'
        )

    def _check_columns(self) -> None:
        for column in (self.neuron, self.time):
            if self.names.count(self.names[column]) > 1:
                raise Mistake(f'the column "{self.names[column]}" is given twice')
        read: tuple[str, ...] = (
            "",
            self.names[self.neuron],
            self.names[self.time],
            *FREE_TEXT,
            "population",
            "trial",
        )
        read += _EXPORTED if self.names[self.time] == "run_time" else ()
        header = self.origin(self.header_line)
        if others := [
            quoted(h) for h, name in zip(self.headings, self.names, strict=True) if name not in read
        ]:
            verb = "the column {} is" if len(others) == 1 else "the columns {} are"
            taken = listing(quoted(self.headings[column]) for column in (self.neuron, self.time))
            self.warnings.append(
                Problem(header, f"{verb.format(listing(others))} passed over; {taken} are read")
            )
        if self.names[self.neuron].startswith("sender") and self.request.first is None:
            message = 'NEST gives node IDs, but neurons count from 0; give the first ID as "first"'
            self.warnings.append(Problem(header, message))

    def _check_choices(self) -> None:
        if populations := self.seen.get("population"):
            self.request.among(populations, self.file)
        trials, trial = self.seen.get("trial", {}), self.request.trial
        if trial is None and len(trials) > 1:
            raise Mistake(
                f'{self.file.name} holds several trials, whose times would mix; choose one with "trial"'
            )
        if trial is not None and str(trial) not in trials:
            raise Mistake(
                f"{self.file.name} has no spike in trial {trial}; it has {listing(map(quoted, trials))}"
            )

    def _blocks(self) -> Iterator[tuple[int, str]]:
        """The text below the header in whole rows, each piece with the number of its first line."""
        text, start, line, size = self.text, 0, self.header_line + 1, _FIRST_BLOCK
        for _ in range(self.header_line):
            start = text.find("\n", start) + 1 or len(text)
        while start < len(text):
            end = text.find("\n", start + size) + 1 or len(text)
            if (
                text.find('"', start, end) >= 0 and text.count('"', start, end) % 2
            ):  # a cell with a line break
                end = text.find("\n", max(text.find('"', end, end + _BLOCK), end - 1)) + 1 or len(text)
            self.starts.append((line, start))
            yield line, text[start:end]
            start, line, size = end, line + text.count("\n", start, end), _BLOCK

    def _at_once(self, text: str) -> Block | None:
        """None unless all is plain and right."""
        commas = self.delimiter != "," and "," in text
        if self.factor is None or "#" in text or text.isspace() or (commas and ("." in text or self.seen)):
            return None
        if (commas and not self.shows_decimal(",")) or ("." in text and not self.shows_decimal(".")):
            return None
        types = {self.neuron: "f8", self.time: "f8"} | {self.names.index(name): "O" for name in self.seen}
        try:
            rows = np.loadtxt(
                (text.replace(",", ".") if commas else text).split("\n"),
                [(str(k), types.get(k, "U1")) for k in range(len(self.names))],
                delimiter=self.delimiter.strip(" ") or None,
                comments=None,
                quotechar='"',
                ndmin=1,
            )
        except ValueError:
            return None
        if any(np.any(rows[str(k)] != "") for k, name in enumerate(self.names) if k and not name):
            return None
        chosen = np.ones(len(rows), bool)
        for name, seen in self.seen.items():
            cells = rows[str(self.names.index(name))]
            for cell in dict.fromkeys(cells):
                seen[cell.strip()] = None
                if not self._is_wanted(name, cell):
                    chosen &= cells != cell
        rows = rows[chosen] if self.seen else rows
        with np.errstate(all="ignore"):
            neurons, times = rows[str(self.neuron)].copy(), rows[str(self.time)] * self.factor
        return (neurons, times) if self.request.admits(neurons, times).all() else None

    def _is_wanted(self, name: str, cell: str) -> bool:
        """Without a choice, the first that the file names: any other is refused in the end."""
        wanted = self.wanted[name]
        return cell.strip() == (next(iter(self.seen[name])) if wanted is None else str(wanted))

    def _row_by_row(self, line: int, text: str) -> Block:
        spikes = []
        for row in self.rows_among(enumerate(text.removesuffix("\n").split("\n"), line)):
            try:
                if "".join(row).strip() and (spike := self._spike(row)):
                    spikes.append(spike)
            except Mistake as mistake:
                self.problems.append(Problem(self.origin(self.line), str(mistake)))
                if len(self.problems) == limits.PROBLEMS_PER_DATA_FILE:
                    break
        neurons, times = np.reshape(spikes, (-1, 2)).T
        return neurons, times

    def _spike(self, row: list[str]) -> tuple[float, float] | None:
        names = self.names
        # A first column without a heading numbers the rows, as pandas and R write it.
        if any(cell.strip() for k, cell in enumerate(row) if k and (k >= len(names) or not names[k])):
            raise Mistake(f"this row has more cells than the header has columns{self.comma_advice}")
        if self.delimiter == " " and any(
            name not in FREE_TEXT for name in names[len(list(filter(None, row))) :]
        ):
            raise Mistake("this row has fewer cells than the header has columns")
        row += [""] * (len(names) - len(row))
        cells = {name: row[names.index(name)].strip() for name in self.seen}
        for name, cell in cells.items():
            self.seen[name][cell] = None
        if not all(self._is_wanted(name, cell) for name, cell in cells.items()):
            return None
        (neuron, extra), (time, unit) = (
            self._number("neuron", row[self.neuron]),
            self._number("time", row[self.time]),
        )
        if extra:
            raise Mistake(f"neuron: expected a whole number, got {quoted(row[self.neuron].strip())}")
        if not unit and self.factor is None:
            advice = 'put the unit in the header, as in "time (ms)", or add "unit: ms" beside "file"'
            raise error(self.origin(self.line), f"the time has no unit; {advice}")
        time *= in_ms(unit) if unit else self.factor or 1
        if not self.request.admits(neuron, time):
            raise Mistake(self.request.complaint(neuron, time))
        return neuron, time

    def _number(self, name: str, cell: str) -> tuple[float, str]:
        try:
            return self.number(cell)
        except Mistake as mistake:
            raise Mistake(f"{name}: {mistake}") from None


def _parts(heading: str) -> tuple[str, str]:
    """A column's name and its unit, as in `Spike time (ms)` or `time_ms`."""
    found = _HEADING.fullmatch(heading)
    if not found:
        return heading, ""
    unit = (found[2] or found[3] or "").strip()
    return re.sub(r"[ .-]+", "_", found[1].casefold()), unit.lower() if unit.isupper() else unit


def _column(names: list[str], known: tuple[str, ...]) -> int:
    return names.index(next(name for name in known if name in names))
