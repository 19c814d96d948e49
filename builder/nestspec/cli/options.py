"""Arguments that several commands share, and the reading of NAME=VALUE."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from nestspec.errors import UsageError

SpecArgument = Annotated[
    str, typer.Argument(metavar="SPEC", help="A YAML file, or a bundled name (see `nestspec list`).")
]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Change a parameter, or the value at a dotted path."),
]
Engine = Annotated[str | None, typer.Option("--engine", metavar="ENGINE", help="auto, standard or vector.")]
Threads = Annotated[int, typer.Option(min=1, metavar="N", help="Threads in each process.")]
From = Annotated[
    Path | None,
    typer.Option("--from", metavar="RUN", help="Go on from the final state of this finished run."),
]
KeepState = Annotated[bool, typer.Option(help="Save the final state, so that other runs can go on from it.")]
Figure = Annotated[bool, typer.Option(help="Draw the raster and weight figure.")]


def assignments(flag: str, texts: Iterable[str] | None, example: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise UsageError(f'expected something like {flag} {example}, got "{text}"')
        if name in found:
            raise UsageError(f"{flag} names {name} twice")
        found[name] = value
    return found


def overrides(texts: Iterable[str] | None, **simulation: object) -> dict[str, object]:
    """Those of `--set`, and those of flags such as `--seed`, which stand for keys of `simulation`."""
    from nestspec.spec import Given
    from nestspec.wording import option

    found: dict[str, object] = {**assignments("--set", texts, '"tau=20 ms"')}
    for key, value in simulation.items():
        if value is not None:
            if f"simulation.{key}" in found:
                raise UsageError(f"give {option(key)} or --set simulation.{key}, not both")
            found[f"simulation.{key}"] = Given(value if isinstance(value, Path) else str(value), option(key))
    return found


def split_values(name: str, text: str) -> list[str]:
    """At the commas that are outside brackets and quotes."""
    values, depth, quote = [""], 0, ""
    for character in text:
        if quote:
            quote = "" if character == quote else quote
        elif character in "\"'":
            quote = character
        elif character == "," and depth == 0:
            values.append("")
            continue
        else:
            depth += (character in "([{") - (character in ")]}")
        values[-1] += character
    if depth or quote:
        raise UsageError(f'--vary {name}: a bracket or quote is not matched in "{text}"')
    if not all(value.strip() for value in values):
        raise UsageError(f'--vary {name}: a value is empty in "{text}"')
    return [value.strip() for value in values]
