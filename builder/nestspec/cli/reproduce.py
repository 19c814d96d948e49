"""`nestspec reproduce`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nestspec.cli import options
from nestspec.errors import RunError

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table

    from nestspec.results.reproduction import FigureResult

_LOG_WIDTH = 160  # columns of a table that goes to a file or a pipe
_COLOURS = {"met": "green", "missed": "bold red", "not tested": "dim"}


def reproduce(
    target: Annotated[
        str | None,
        typer.Argument(
            metavar="[PAPER[/FIGURE]]", help="A bundled paper, or an experiment's folder. Omit it for a list."
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="DIR", help="The folder; by default runs/PAPER.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Run the smaller form of each figure.")] = False,
    max_seeds: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Run only the first N seeds of everything.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A running Dask scheduler; by default a local one.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Local runs at once; by default as many as fit.")
    ] = None,
    threads: options.Threads = 1,
) -> None:
    """Run a paper's experiment, draw its figures and check its claims. Only what is missing is run."""
    from nestspec import reproduction
    from nestspec.runner.progress import ConsoleObserver, make_console
    from nestspec.runner.stopping import RunStopped
    from nestspec.wording import counted

    console = make_console()
    if not console.is_terminal:
        console.width = _LOG_WIDTH
    if target is None:
        _list_papers(console)
        return
    try:
        result = reproduction.reproduce(
            target,
            out,
            quick=quick,
            max_seeds=max_seeds,
            scheduler=scheduler,
            workers=workers,
            threads=threads,
            progress=ConsoleObserver(),
        )
    except KeyboardInterrupt:
        raise RunStopped("stopped by Ctrl-C; repeat the command to do what is missing") from None
    for figure in result.figures:
        _show(console, figure, result.directory)
    tested = sum(claim.verdict != "not tested" for figure in result.figures for claim in figure.claims)
    form = ", in the quick form, which is smaller than the full one" if quick else ""
    console.print(f"\n{tested - len(result.missed)} of {counted(tested, 'claim')} met{form}.")
    console.print(f"Results: {result.directory}")
    if result.failed:
        raise RunError("\n".join(f"{figure.name}: {figure.error}" for figure in result.failed))
    if result.missed:
        raise typer.Exit(1)


def _table(*headings: str) -> "Table":
    from rich import box
    from rich.table import Column, Table

    columns = (Column(heading, overflow="fold") for heading in headings)
    return Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)


def _show(console: "Console", figure: "FigureResult", folder: Path) -> None:
    from rich.text import Text

    console.print(f"\n{figure.name}{' (quick)' if figure.quick else ''}: {figure.title}", style="bold")
    table = _table("Claim", "Paper", "Tolerance", "Ours", "Seeds", "Verdict")
    for claim in figure.claims:
        cells = claim.claim, claim.paper, claim.tolerance, claim.ours, str(claim.seeds or "")
        table.add_row(*cells, Text(claim.verdict, _COLOURS[claim.verdict]))
    if figure.claims:
        console.print(table, soft_wrap=False)
    for claim in figure.claims:
        if claim.note:
            console.print(f"{claim.name}: {claim.note}")
    for image in figure.images:
        console.print(f"Figure: {folder / image}")
    if figure.error:
        console.print("It failed, so no claim was checked.")


def _list_papers(console: "Console") -> None:
    from nestspec.reproduction.experiment import bundled, read
    from nestspec.wording import counted, wall_time_in_words

    for paper, folder in bundled().items():
        experiment = read(folder)
        figures = experiment.document.figures
        console.print(f"{paper}: {experiment.document.citation}", style="bold", soft_wrap=False)
        table = _table("Name", "Shows", "CPU time", "With --quick")
        rows = [(f"{paper}/{name}", figure.title, [name]) for name, figure in figures.items()]
        for name, title, chosen in [*rows, (paper, "All of these, sharing their runs", list(figures))]:
            costs = (experiment.cost(chosen, quick) for quick in (False, True))
            cells = (f"{wall_time_in_words(s) if s else '?'} ({counted(n, 'run')})" for n, s in costs)
            table.add_row(name, title, *cells)
        console.print(table, soft_wrap=False)
        console.print()
    console.print("Run one with: nestspec reproduce NAME")
