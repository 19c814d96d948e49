"""`nestspec report`."""

from pathlib import Path
from typing import Annotated

import typer


def report(
    directory: Annotated[
        Path, typer.Argument(metavar="DIR", help="The folder of a run, a sweep or a reproduction.")
    ],
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="FILE", help="By default DIR/report.html.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False,
) -> None:
    """Write one HTML page that needs nothing else: network, protocol, activity, weights and measures."""
    from nestspec.report.page import write_report
    from nestspec.wording import size_in_words

    path = write_report(directory, out, force=force)
    print(f"Report: {path} ({size_in_words(path.stat().st_size)})")
