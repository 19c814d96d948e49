"""`nestspec new`."""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from nestspec.errors import UsageError

_STARTER = "tutorial/starter.yaml"


def new(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The spec to write, such as mine.yaml.")],
    source: Annotated[
        str | None,
        typer.Option("--from", metavar="SPEC", help="Copy this file or bundled spec instead of the starter."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False,
) -> None:
    """Write a commented spec to start from, which runs in seconds."""
    from nestspec import paths
    from nestspec.results import destination
    from nestspec.spec import copy_for

    is_whole = file.suffix or os.path.isdir(file)  # noqa: PTH112 (Path's raises for a name that is too long)
    path = destination.claim(file if is_whole else f"{file}.yaml", force=force)
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise UsageError(f'a spec\'s name ends in .yaml, got "{path.name}"')
    text = copy_for(source or str(paths.SPECS / _STARTER), path)
    with destination.creating(path) as partial:
        partial.write_text(text, encoding="utf-8")
    print(f"Wrote {path}. Edit it, and then: nestspec run {shlex.quote(str(path))}")
