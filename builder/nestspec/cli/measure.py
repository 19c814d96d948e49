"""`nestspec measure`."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nestspec.cli import options

if TYPE_CHECKING:
    from nestspec.results import Outcome


def measure(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="A finished run.")],
    keys: Annotated[
        list[str] | None,
        typer.Argument(metavar="KEY=VALUE", help="The keys of a new measure, such as kind=rate of=E."),
    ] = None,
) -> None:
    """Take a new measure of a finished run; or, without keys, show those that it has."""
    from nestspec import api
    from nestspec.results import Run

    run = Run(directory)
    if keys:
        given = options.assignments("nestspec measure DIR", keys, "kind=rate of=E")
        show_outcomes([api.measure(run, given, as_yaml=True)])
    elif run.outcomes:
        show_outcomes(run.outcomes.values())
    else:
        print("The run has no measures. To take one, add its keys, as in: kind=rate of=E")


def show_outcomes(outcomes: Iterable["Outcome"]) -> None:
    from rich.text import Text

    from nestspec.runner.progress import make_console

    console = make_console()
    for outcome in outcomes:
        line = Text.assemble((outcome.name, "bold"), f": {outcome.summary}")
        if outcome.met is not None:
            verdict = ("met", "green") if outcome.met else ("MISSED", "bold red")
            line.append_text(Text.assemble(f"; expected {outcome.expected}: ", verdict))
        console.print(line)
        for note in outcome.notes:
            console.print(f"  {note}")
