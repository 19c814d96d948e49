"""`measures.json`: what each measure of a finished run came to."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from nestspec.results.files import read_json, reading, write_json

FILE = "measures.json"


@dataclass(frozen=True)
class Outcome:
    """What a measure came to: its `value` in `unit`, a `summary` in words, and `details` that depend on its
    `kind`. If something was `expected`, `met` says whether it held."""

    name: str
    kind: str
    value: float  # NaN, stored as null, when there was nothing to measure
    unit: str
    summary: str  # the value, in words
    notes: list[str]  # further lines to show
    details: dict[str, Any]  # depends on the kind
    expected: str | None
    met: bool | None  # None when nothing was expected


def save(directory: Path, outcomes: Iterable[Outcome]) -> None:
    rows = [asdict(o) | {"value": None if math.isnan(o.value) else o.value} for o in outcomes]
    write_json(directory / FILE, {row.pop("name"): row for row in rows})


def load(directory: Path) -> dict[str, Outcome]:
    with reading(directory / FILE):
        return {
            name: Outcome(name=name, **row | {"value": math.nan if row["value"] is None else row["value"]})
            for name, row in read_json(directory / FILE).items()
        }
