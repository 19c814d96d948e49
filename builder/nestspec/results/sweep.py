"""`sweep.json` and `table.csv`: a sweep's folder, opened for reading."""

import csv
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from nestspec.errors import UsageError
from nestspec.results import provenance
from nestspec.results.files import read_json, reading
from nestspec.results.spreadsheets import text_of

FILE = "sweep.json"
TABLE = "table.csv"


@dataclass(frozen=True)
class SavedPoint:
    values: dict[str, str]  # of the varied names, as given
    seed: int
    measures: dict[str, float]  # NaN where there is none
    status: str  # finished, failed or pending
    missed: list[str]
    directory: Path
    error: str


@dataclass(frozen=True)
class SavedSweep:
    directory: Path
    name: str
    varied: list[str]
    measures: list[str]
    points: list[SavedPoint]  # of the latest grid


def is_sweep(directory: Path) -> bool:
    return (directory / FILE).is_file()


def load(directory: Path) -> SavedSweep:
    with reading(directory / FILE):
        marker = read_json(directory / FILE)
        name, fingerprints = str(marker["name"]), dict(marker.get("fingerprints", {}))
    path = directory / TABLE
    if not path.exists():
        raise UsageError(f"the sweep in {directory} has no {TABLE} yet; its first point writes one")
    with reading(path), path.open(newline="", encoding="utf-8-sig") as file:
        try:
            header, *rows = ([text_of(text) for text in row] for row in csv.reader(file) if row)
            seed, status = header.index("seed"), header.index("status")
        except (csv.Error, ValueError):
            raise UsageError(f"{path} was changed; repeat the sweep's command to write it again") from None
        varied = header[:seed]
        measures = [column.removeprefix("measures.") for column in header[seed + 1 : status]]
        points = []
        for row in rows:
            named = dict(zip(header, row, strict=True))
            numbers = [float(text) if text else math.nan for text in row[seed + 1 : status]]
            points.append(
                SavedPoint(
                    values={name: named[name] for name in varied},
                    seed=int(named["seed"]),
                    measures=dict(zip(measures, numbers, strict=True)),
                    status=named["status"],
                    missed=named["missed"].split(),
                    directory=directory / Path(named["directory"]).name,
                    error=named["error"],
                )
            )
    points = [_checked(point, fingerprints.get(point.directory.name)) for point in points]
    return SavedSweep(directory, name, varied, measures, points)


def _checked(point: SavedPoint, fingerprint: str | None) -> SavedPoint:
    """The table's row must not pass for that of another run in the point's folder."""
    with suppress(UsageError):  # without a run, the row stands alone
        if fingerprint and provenance.load(point.directory).fingerprint != fingerprint:
            error = "its folder was replaced by a run of another spec after the sweep"
            return replace(
                point, status="failed", error=error, measures=dict.fromkeys(point.measures, math.nan)
            )
    return point
