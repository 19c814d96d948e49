"""Reads the synapses in a weight file. `io.weight_files` describes the file, and finds it."""

import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nestspec.io.weight_files import Header, opened, read_header
from nestspec.plan.types import Edges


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


def _rows(file: Any, first: int, last: int) -> Edges:
    pre, post, delay = (file[name][first:last].astype(np.int64) for name in ("pre", "post", "delay"))
    return Edges(pre=pre, post=post, weight=file["weight"][first:last].astype(np.float64), delay=delay)
