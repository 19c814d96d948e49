"""The HDF5 file that holds one projection's synapses at one moment of a run.

A run keeps them as `weights/<NNNNNN>-<k>.h5`: NNNNNN orders them in time, and k tells apart the projections
saved together. The datasets `pre`, `post`, `weight` and `delay` (steps) are in the order of `Edges`.
"""

import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nestspec.io.weight_files import FOLDER, Header, find_header, headers_in, opened, path_in, read_header
from nestspec.plan.types import Edges

__all__ = ["FOLDER", "WeightFile", "describe", "find", "path_in", "saved_in"]


@dataclass(frozen=True)
class WeightFile(Header):
    """A file's attributes. Its synapses are read on demand."""

    def read(self, start: int = 0, stop: int | None = None) -> Edges:
        """The synapses onto positions `start` to `stop` along `post`. No other row is loaded."""
        with opened(self.path) as file:
            post = file["post"]
            first = bisect.bisect_left(post, start) if start else 0
            last = self.count if stop is None else bisect.bisect_left(post, stop, first)
            return _rows(file, first, last)

    def chunks(self, rows: int = 1 << 18) -> Iterator[Edges]:
        """All synapses, `rows` at a time. A target may straddle two chunks."""
        with opened(self.path) as file:
            for first in range(0, self.count, rows):
                yield _rows(file, first, first + rows)


def describe(path: Path) -> WeightFile:
    """Raises `UsageError` if the file is not a whole weight file."""
    return WeightFile(**vars(read_header(path)))


def saved_in(run: Path) -> list[WeightFile]:
    """Every weight file of a run directory, the oldest first."""
    return [WeightFile(**vars(header)) for header in headers_in(run)]


def find(run: Path, projection: str, phase: str | None = None) -> WeightFile:
    """A projection's latest weights, or its latest of a phase. Raises `UsageError` if there are none."""
    return WeightFile(**vars(find_header(run, projection, phase)))


def _rows(file: Any, first: int, last: int) -> Edges:
    pre, post, delay = (file[name][first:last].astype(np.int64) for name in ("pre", "post", "delay"))
    return Edges(pre=pre, post=post, weight=file["weight"][first:last].astype(np.float64), delay=delay)
