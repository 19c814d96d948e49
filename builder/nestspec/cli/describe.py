"""`nestspec describe`."""

from typing import Annotated

import typer

from nestspec.cli import options
from nestspec.diagnostics import unknown
from nestspec.errors import UsageError

_FORMATS = ("text", "markdown", "latex")


def describe(
    source: Annotated[
        str, typer.Argument(metavar="MODEL_OR_SPEC_OR_DIR", help="A model's name or file, a spec, or a run.")
    ],
    format_: Annotated[str, typer.Option("--format", metavar="F", help="text, markdown or latex.")] = "text",
    set_: options.Set = None,
) -> None:
    """Show a model's equations and parameters, or every value that a spec or a run uses."""
    from nestspec import api

    if format_ not in _FORMATS:
        raise UsageError(unknown("format", format_, _FORMATS))
    found = api.describe(api.load_spec(source, options.overrides(set_)) if set_ else source)
    print(getattr(found, format_)(), end="")
