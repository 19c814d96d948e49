"""The HDF5 file that holds one projection's synapses at one moment of a run.

A run keeps them as `weights/<NNNNNN>-<k>.h5`: NNNNNN orders them in time, and k tells apart the projections
saved together. The datasets `pre`, `post`, `weight` and `delay` (steps) are in the order of `Edges`.
"""

import bisect
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nestspec.errors import UsageError
from nestspec.plan.parts import Edges

FOLDER = "weights"
_NAME = re.compile(r"(\d{6,})-(\d+)\.h5")
_COLUMNS = {"pre": np.int32, "post": np.int32, "weight": np.float64, "delay": np.int32}
_ROWS_PER_BLOCK = 1 << 14


@dataclass(frozen=True)
class WeightFile:
    """A file's attributes. Its synapses are read on demand."""

    path: Path
    projection: str
    phase: str
    trial: int  # the run's index of the last trial before it was saved
    unit: str
    dt: float  # ms
    shape: tuple[int, int]  # (post, pre)
    count: int  # synapses

    def read(self, start: int = 0, stop: int | None = None) -> Edges:
        """The synapses onto positions `start` to `stop` along `post`. No other row is loaded."""
        with _open(self.path) as file:
            post = file["post"]
            first = bisect.bisect_left(post, start) if start else 0
            last = self.count if stop is None else bisect.bisect_left(post, stop, first)
            return _rows(file, first, last)

    def chunks(self, rows: int = 1 << 18) -> Iterator[Edges]:
        """All synapses, `rows` at a time. A target may straddle two chunks."""
        with _open(self.path) as file:
            for first in range(0, self.count, rows):
                yield _rows(file, first, first + rows)


def path_in(run: Path, order: int, k: int) -> Path:
    return run / FOLDER / f"{order:06d}-{k}.h5"


def write(
    path: Path,
    *,
    projection: str,
    phase: str,
    trial: int,
    unit: str,
    dt: float,
    shape: tuple[int, int],
    chunks: Iterable[Edges],
) -> None:
    """Stream synapses into a file, which appears under its name only once it is whole."""
    import h5py  # slow to import, and most specs never need it

    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(path.name + ".partial")
    try:
        # Through a Python file, a full disk is an OSError, and leaves no half-closed HDF5 object behind.
        with partial.open("w+b") as stream, h5py.File(stream, "w") as file:
            file.attrs.update(projection=projection, phase=phase, trial=trial, unit=unit, dt=dt, shape=shape)
            columns = {
                name: file.create_dataset(name, (0,), dtype, maxshape=(None,), chunks=(_ROWS_PER_BLOCK,))
                for name, dtype in _COLUMNS.items()
            }
            count = 0
            for edges in chunks:
                if not len(edges.post):
                    continue
                for name, dataset in columns.items():
                    dataset.resize((count + len(edges.post),))
                    dataset[count:] = np.ascontiguousarray(getattr(edges, name), dataset.dtype)
                count += len(edges.post)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def describe(path: Path) -> WeightFile:
    """Raises `UsageError` if the file is not a whole weight file."""
    with _open(path) as file:
        attrs = file.attrs
        (count,) = {len(file[name]) for name in _COLUMNS}
        rows, columns = map(int, attrs["shape"])
        return WeightFile(
            path=path,
            projection=str(attrs["projection"]),
            phase=str(attrs["phase"]),
            trial=int(attrs["trial"]),
            unit=str(attrs["unit"]),
            dt=float(attrs["dt"]),
            shape=(rows, columns),
            count=count,
        )


def saved_in(run: Path) -> list[WeightFile]:
    """Every weight file of a run directory, the oldest first."""
    names = ((_NAME.fullmatch(path.name), path) for path in (run / FOLDER).glob("*.h5"))
    ordered = sorted((int(match[1]), int(match[2]), path) for match, path in names if match)
    return [describe(path) for _, _, path in ordered]


def find(run: Path, projection: str, phase: str | None = None) -> WeightFile:
    """A projection's latest weights, or its latest of a phase; an outer phase covers its inner ones."""
    saved = saved_in(run)
    if not saved:
        raise UsageError(f"{run} holds no saved weights; a run saves those listed under record.weights")
    files = [file for file in saved if file.projection == projection]
    if not files:
        names = ", ".join(dict.fromkeys(file.projection for file in saved))
        raise UsageError(f'{run} holds no weights of "{projection}"; it has: {names}')
    matching = [file for file in files if phase is None or f"{file.phase}.".startswith(f"{phase}.")]
    if not matching:
        names = ", ".join(dict.fromkeys(file.phase for file in files))
        raise UsageError(f'{run} holds no weights of "{projection}" after phase "{phase}"; it has: {names}')
    return matching[-1]


@contextmanager
def _open(path: Path) -> Iterator[Any]:
    import h5py

    try:
        with h5py.File(path, "r", locking=False) as file:
            yield file
    except (OSError, KeyError, ValueError, TypeError) as error:
        raise UsageError(f"{path} is damaged, or is not a weight file ({error})") from None


def _rows(file: Any, first: int, last: int) -> Edges:
    pre, post, delay = (file[name][first:last].astype(np.int64) for name in ("pre", "post", "delay"))
    return Edges(pre=pre, post=post, weight=file["weight"][first:last].astype(np.float64), delay=delay)
