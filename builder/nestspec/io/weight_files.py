"""Finds the HDF5 files that each hold one projection's synapses at one moment of a run.

A run keeps them as `weights/<trial>-<k>.h5`, where k tells apart the projections saved after one trial.
A projection that learns also has `weights/initial-<k>.h5`, from before the first step.
The datasets `pre`, `post`, `weight` and `delay` (steps) are ordered by `post`, and then by `pre`.
"""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nestspec.diagnostics import listing, quoted
from nestspec.errors import UsageError

FOLDER = "weights"
COLUMNS = ("pre", "post", "weight", "delay")
_NAME = re.compile(r"(\d{6,})-(\d+)\.h5")


@dataclass(frozen=True)
class Header:
    path: Path
    projection: str
    phase: str
    trial: int  # the run's index of the last trial before it was saved; -1 before the first
    unit: str
    dt: float  # ms
    shape: tuple[int, int]  # (post, pre)
    count: int  # synapses
    of_rate_units: bool = False  # files from before rate units had delays do not say


def path_in(run: Path, order: int, k: int) -> Path:
    return run / FOLDER / f"{order:06d}-{k}.h5"


def initial_path_in(run: Path, k: int) -> Path:
    return run / FOLDER / f"initial-{k}.h5"


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    import h5py  # most specs never need it

    try:
        with h5py.File(path, "r", locking=False) as file:
            yield file
    except (OSError, KeyError, ValueError, TypeError) as error:
        raise UsageError(f"{path} is damaged, or is not a weight file ({error})") from None


def read_header(path: Path) -> Header:
    with opened(path) as file:
        attrs = file.attrs
        (count,) = {len(file[name]) for name in COLUMNS}
        rows, columns = map(int, attrs["shape"])
        return Header(
            path=path,
            projection=str(attrs["projection"]),
            phase=str(attrs["phase"]),
            trial=int(attrs["trial"]),
            unit=str(attrs["unit"]),
            dt=float(attrs["dt"]),
            shape=(rows, columns),
            count=count,
            of_rate_units=bool(attrs.get("of_rate_units", False)),
        )


def unfinished_status(run: Path) -> str | None:
    """None for a finished run, and for weights without a record, such as a saved spec's copies."""
    try:
        status = str(json.loads((run / "run.json").read_bytes())["status"])
    except FileNotFoundError:
        return None
    except (OSError, ValueError, KeyError, TypeError):
        return "its run.json is damaged"
    return None if status == "finished" else status


def saved_in(run: Path) -> list[tuple[int, int, Path]]:
    """The trial, the projection's position and the path of every file, the oldest first."""
    names = ((_NAME.fullmatch(path.name), path) for path in (run / FOLDER).glob("*.h5"))
    return sorted((int(match[1]), int(match[2]), path) for match, path in names if match)


def find_header(run: Path, projection: str, phase: str | None = None) -> Header:
    """A projection's latest weights, or its latest of a phase; an outer phase covers its inner ones."""
    saved = [read_header(path) for _, _, path in saved_in(run)]
    if not saved:
        raise UsageError(f"{run} holds no saved weights; a run saves those listed under record.weights")
    files = [file for file in saved if file.projection == projection]
    missing = f"{run} holds no weights of {quoted(projection)}"
    if not files:
        raise UsageError(f"{missing}; it has {listing(dict.fromkeys(file.projection for file in saved))}")
    matching = [file for file in files if phase is None or f"{file.phase}.".startswith(f"{phase}.")]
    if not matching:
        phases = listing(dict.fromkeys(file.phase for file in files))
        raise UsageError(f"{missing} after phase {quoted(phase or '')}; it has them after {phases}")
    return matching[-1]
