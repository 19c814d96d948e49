"""`nestspec export`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from nestspec.errors import UsageError

_NUMBER = r"\s*(-?[0-9]{1,18})?\s*"


def export(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="A run directory.")],
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="FILE", help="Ends in .nix, .nwb, .h5 (SONATA) or .csv.")
    ],
    format_: Annotated[
        str | None,
        typer.Option("--format", metavar="FORMAT", help="nix, nwb, sonata or csv; by default by the suffix."),
    ] = None,
    phase: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this phase. May be repeated.")
    ] = None,
    trials: Annotated[
        str | None,
        typer.Option(
            metavar="0,2|5:10", help="Only these trials of each phase, or of the run; -1 is the last."
        ),
    ] = None,
    select: Annotated[
        list[str] | None,
        typer.Option(metavar="SELECTION", help="Only these neurons, such as exc[0:100]. May be repeated."),
    ] = None,
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="For CSV: spikes, counts, signals, trials or weights.")
    ] = None,
    projection: Annotated[
        str | None, typer.Option(metavar="NAME", help="For CSV: the projection whose weights to write.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False,
) -> None:
    """Write a run, or a part of it, as NIX, NWB, SONATA spikes or CSV."""
    from nestspec import exports
    from nestspec.wording import size_in_words

    path = exports.export(
        directory,
        out,
        format=format_,
        phase=phase,
        trials=None if trials is None else _trials(trials),
        selection=select or None,
        table=table,
        projection=projection,
        force=force,
        progress=True,
    )
    print(f"Export: {path} ({size_in_words(path.stat().st_size)})")


def _trials(text: str) -> slice | list[int]:
    if ends := re.fullmatch(f"{_NUMBER}:{_NUMBER}", text):
        return slice(*(int(end) if end else None for end in ends.groups()))
    numbers = [re.fullmatch(_NUMBER, part) for part in text.split(",")]
    if not all(number and number[1] for number in numbers):
        raise UsageError(f'--trials takes numbers such as 0,2,-1 or a range such as 5:10, got "{text}"')
    return [int(number[1]) for number in numbers if number]
