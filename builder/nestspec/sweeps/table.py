"""A sweep's table: one row for each point, with its values and its measures."""

import csv
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from nestspec.results import sweep
from nestspec.results.files import replacing
from nestspec.results.spreadsheets import cell
from nestspec.sweeps import ranges
from nestspec.sweeps.points import PointResult

FILE = sweep.TABLE
SEED = "simulation.seed"
_OWN_COLUMNS = ("seed", "status", "missed", "directory", "error")


def rows(results: Iterable[PointResult]) -> list[dict[str, Any]]:
    """A name that would head two columns is prefixed with `parameters.` or `measures.`."""
    results = list(results)
    varied = {name: name for result in results for name in result.point.overrides if name != SEED}
    varied |= {name: f"parameters.{name}" for name in varied if name in _OWN_COLUMNS}
    measures = {name: name for result in results for name in result.outcomes}
    measures |= {name: f"measures.{name}" for name in measures if name in (*varied, *_OWN_COLUMNS)}
    return [
        {
            **{column: result.point.overrides.get(name) for name, column in varied.items()},
            "seed": result.point.overrides.get(SEED),
            **{
                column: result.outcomes[name].value if name in result.outcomes else math.nan
                for name, column in measures.items()
            },
            "status": result.status,
            "missed": " ".join(name for name, outcome in result.outcomes.items() if outcome.met is False),
            "directory": result.point.directory.name,
            "error": result.error.partition("\n")[0],
        }
        for result in results
    ]


def columns(results: Iterable[PointResult]) -> dict[str, list[Any]]:
    """The rows by column. Varied values that are text for numbers are followed by those numbers."""
    content = rows(results)
    found: dict[str, list[Any]] = {}
    varied = list(content[0])[: list(content[0]).index("seed")]
    for name in content[0]:
        found[name] = [row[name] for row in content]
        if name in varied and (numbers := ranges.in_one_unit(found[name])):
            values, unit = numbers
            if unit or any(isinstance(value, str) for value in found[name]):
                found[f"{name} ({unit})" if unit else name] = values
    return found


def write(directory: Path, results: Iterable[PointResult]) -> None:
    content = rows(results)
    with replacing(directory / FILE) as partial, partial.open("w", newline="", encoding="utf-8") as file:
        lines = [list(content[0]), *(list(row.values()) for row in content)]
        csv.writer(file).writerows(map(cell, line) for line in lines)
