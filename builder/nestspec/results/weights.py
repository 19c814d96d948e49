"""`weights/<trial>-<k>.h5`: the k-th recorded projection as it was after a trial that ended a phase."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from nestspec.io.weight_files import initial_path_in, path_in
from nestspec.plan import Trial
from nestspec.plan.types import Edges, Floats, Indices
from nestspec.plan.weight_files import WeightFile
from nestspec.results.activity import Guard
from nestspec.results.files import write_hdf5
from nestspec.results.frames import frame
from nestspec.results.layout import Layout

if TYPE_CHECKING:
    from pandas import DataFrame
    from scipy.sparse import csr_array


_COLUMNS = {"pre": np.int32, "post": np.int32, "weight": np.float64, "delay": np.int32}


@dataclass(frozen=True, eq=False)
class Connections:
    """One entry per synapse, ordered by `post` and then by `pre`. `connections["pre"]` works too.

    Attributes:
        pre: The source, as a position along the projection's `from`.
        post: The target, as a position along `to`.
        weight: In `unit`.
        delay: In ms.
        unit: Of the weights.
    """

    pre: Indices
    post: Indices
    weight: Floats
    delay: Floats
    unit: str

    def keys(self) -> tuple[str, ...]:
        return tuple(_COLUMNS)

    def __getitem__(self, column: str) -> Indices | Floats:
        if column not in _COLUMNS:
            raise KeyError(f"{column!r} is not one of the columns {', '.join(_COLUMNS)}")
        values: Indices | Floats = getattr(self, column)
        return values

    def __len__(self) -> int:
        return len(self.pre)

    def to_dataframe(self) -> "DataFrame":
        """A pandas DataFrame with a row for each synapse. Its columns are those of an edge file, such as
        `pre`, `post`, `weight (nS)` and `delay (ms)`, so a spec can take it under `connect: {file: …}`."""
        weight = f"weight ({self.unit})" if self.unit else "weight"
        return frame({"pre": self.pre, "post": self.post, weight: self.weight, "delay (ms)": self.delay})


@dataclass(frozen=True)
class GuardedFile(WeightFile):
    """One of an open run's files, which is read only while it is still that run's."""

    guard: Guard = field(compare=False, repr=False, kw_only=True)

    def read(self, start: int = 0, stop: int | None = None) -> Edges:
        with self.guard():
            return super().read(start, stop)

    def chunks(self, rows: int = 1 << 18) -> Iterator[Edges]:
        with self.guard():
            chunks = super().chunks(rows)
            first = next(chunks, None)  # the file stays open from here on
        if first is not None:
            yield first
            yield from chunks


def write(
    directory: Path,
    layout: Layout,
    k: int,
    trial: Trial | None,
    chunks: Iterable[Edges],
    expected: float,
    of_rate_units: bool = False,
) -> Path:
    """Stream about `expected` synapses into a file that `weight_files` reads. It is not yet synced.

    Without a trial, they are the initial weights.
    """
    projection = layout.projections[k]
    path = path_in(directory, trial.index, k) if trial else initial_path_in(directory, k)
    # A block is stored whole, so a small projection, which may be saved thousands of times, gets small ones.
    rows_per_block = min(max(round(expected), 16), 1 << 14)
    with write_hdf5(path, durable=False) as file:
        file.attrs.update(
            projection=projection.name,
            phase=trial.phase.name if trial else "",
            trial=trial.index if trial else -1,
            unit=projection.unit,
            dt=layout.dt,
            of_rate_units=of_rate_units,
            shape=(len(projection.post), len(projection.pre)),
        )
        columns = {name: file.column(name, dtype, rows_per_block) for name, dtype in _COLUMNS.items()}
        for edges in chunks:
            for name, column in columns.items():
                file.extend(column, getattr(edges, name))
    return path


def connections(file: WeightFile, layout: Layout) -> Connections:
    edges = file.read()
    return Connections(edges.pre, edges.post, edges.weight, layout.times(edges.delay), file.unit)


def matrix(file: WeightFile) -> "csr_array":
    from scipy.sparse import csr_array  # slow to import, and a run never needs it

    edges = file.read()
    return csr_array((edges.weight, (edges.post, edges.pre)), shape=file.shape)
