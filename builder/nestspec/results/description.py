"""`methods.json`: the tables that say what a model or a run is made of, and their forms as text."""

import html
import io
import re
import shutil
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

from nestspec.results import latex
from nestspec.results.files import read_json, reading, write_json

FILE = "methods.json"


@dataclass(frozen=True)
class Cell:
    text: str  # may have several lines
    style: Literal["words", "code", "equations"] = "words"


@dataclass(frozen=True)
class MethodsTable:
    title: str
    columns: Sequence[str]  # none: the first cell of each row heads it
    rows: Sequence[Sequence[Cell]]
    note: str = ""


@dataclass(frozen=True, repr=False)
class Description:
    """What `nestspec.describe` gives. Print it, show it in a notebook, or take it as Markdown or LaTeX."""

    title: str
    tables: Sequence[MethodsTable]

    def __repr__(self) -> str:
        return self.text()

    def text(self, width: int | None = None) -> str:
        """The tables as plain text, by default as wide as the terminal."""
        from rich.console import Console
        from rich.table import Table
        from rich.text import Text

        stream, width = io.StringIO(), width or shutil.get_terminal_size((110, 24)).columns
        console = Console(file=stream, width=width, color_system=None, force_jupyter=False)
        console.print(Text(self.title))
        for table in self.tables:
            console.print(Text(f"\n{table.title}\n{'-' * min(len(table.title), width)}"))
            grid = Table(box=None, show_header=bool(table.columns), pad_edge=False)
            for k in range(len(table.rows[0])):
                grid.add_column(Text(table.columns[k] if table.columns else ""), overflow="fold")
            for row in table.rows:
                grid.add_row(*(Text(cell.text) for cell in row))
            console.print(grid, *[Text(table.note)] * bool(table.note))
        return "".join(f"{line.rstrip()}\n" for line in stream.getvalue().splitlines())

    def markdown(self) -> str:
        """The tables as Markdown."""
        lines = [f"# {_markdown(Cell(self.title))}"]
        for table in self.tables:
            heads = table.columns or [""] * len(table.rows[0])
            lines += ["", f"## {_markdown(Cell(table.title))}", "", f"| {' | '.join(heads)} |"]
            lines += [
                "|" + "---|" * len(heads),
                *(f"| {' | '.join(map(_markdown, row))} |" for row in table.rows),
            ]
            lines += ["", _markdown(Cell(table.note))] * bool(table.note)
        return "\n".join(lines) + "\n"

    def latex(self) -> str:
        """The tables as LaTeX, to `\\input` into a document that uses the package `longtable`."""
        parts = [f"% {' '.join(self.title.split())}\n% Needs \\usepackage{{longtable}}.\n"]
        for table in self.tables:
            rows = [[latex.cell(cell.text, cell.style) for cell in row] for row in table.rows]
            columns = zip(*([c.text for c in row] for row in table.rows), strict=True)
            heads = table.columns or [""] * len(rows[0])
            lengths = [
                max(map(len, "\n".join([head, *texts]).split("\n")))
                for head, texts in zip(heads, columns, strict=True)
            ]
            parts.append(latex.table(table.title, table.columns, rows, lengths, table.note))
        return "\n".join(parts)

    def _repr_html_(self) -> str:
        parts = [f"<h3>{html.escape(self.title)}</h3>"]
        for table in self.tables:
            heads = "".join(
                f'<th style="text-align: left">{html.escape(name)}</th>' for name in table.columns
            )
            rows = "".join(f"<tr>{''.join(map(_html, row))}</tr>" for row in table.rows)
            parts += [f"<h4>{html.escape(table.title)}</h4>", f"<table><tr>{heads}</tr>{rows}</table>"]
            parts += [f"<p>{html.escape(table.note)}</p>"] * bool(table.note)
        return "\n".join(parts)


def save(directory: Path, description: Description) -> None:
    write_json(directory / FILE, asdict(description))


def load(directory: Path) -> Description | None:
    """None for a run of nestspec 0.1.0."""
    if not (directory / FILE).exists():
        return None
    content = read_json(directory / FILE)
    with reading(directory / FILE):
        tables = [
            MethodsTable(**table | {"rows": [[Cell(**cell) for cell in row] for row in table["rows"]]})
            for table in content["tables"]
        ]
        return Description(content["title"], tables)


def _markdown(cell: Cell) -> str:
    def line(text: str) -> str:
        if cell.style == "words":
            return re.sub(r"[\\`*\[\]<>|$&~#]|(?<!\w)_|_(?!\w)", r"\\\g<0>", text)
        code = text.strip().replace("`", "'").replace("|", "\\|")
        return f"{'&nbsp;' * (len(text) - len(text.lstrip()))}`{code}`"

    return "<br>".join(map(line, cell.text.splitlines()))


def _html(cell: Cell) -> str:
    font = "" if cell.style == "words" else "; font-family: monospace"
    look = f"text-align: left; vertical-align: top; white-space: pre-wrap{font}"
    return f'<td style="{look}">{html.escape(cell.text)}</td>'
