"""Reads a data set from a .npy or CSV file: plain numbers, with one item in each row."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nestspec import limits
from nestspec.diagnostics import Mistake
from nestspec.errors import RunError
from nestspec.io.arrays import open_npy, read_frames
from nestspec.units import Unit

_HELD_BYTES = 32 << 20  # a larger array stays in its file, so that a run's memory does not grow with it
_VALUES_AT_ONCE = 1 << 18


@dataclass(frozen=True)
class _InFile:
    """Where the rows of an array lie in its file."""

    dtype: np.dtype[Any]
    offset: int  # bytes
    version: tuple[int, int]


@dataclass(frozen=True, eq=False)
class DataSet:
    file: Path
    count: int  # of items
    size: int  # of one
    stored: NDArray[Any] | _InFile
    lines: NDArray[np.int64] | None = None  # of each item, in a text file

    def rows(self, rows: NDArray[np.int64]) -> NDArray[np.float64]:
        """(rows, size)"""
        if not isinstance(self.stored, _InFile):
            return self.stored[rows].astype(np.float64)
        length, offset = self.size * self.stored.dtype.itemsize, self.stored.offset
        try:
            with self.file.open("rb", buffering=0) as opened:
                parts = [os.pread(opened.fileno(), length, offset + row * length) for row in rows.tolist()]
                if _version(os.fstat(opened.fileno())) != self.stored.version:
                    raise OSError(0, "it has changed since the spec was loaded")
        except OSError as failure:
            advice = "a run that has begun can be resumed from its own spec.yaml, which reads a copy"
            raise RunError(f"cannot read {self.file}: {failure.strerror}; {advice}") from None
        return np.frombuffer(b"".join(parts), self.stored.dtype).reshape(-1, self.size).astype(np.float64)

    def place(self, row: int) -> str:
        if self.lines is not None:
            return f"line {self.lines[row]} of {self.file.name}"
        return f"row {row} of {self.file.name}"


def read_data_set(file: Path) -> DataSet:
    """Raises `SpecError` for a line of a text file, and `Mistake` for anything else."""
    with file.open("rb") as opened:
        is_array = opened.read(6) == b"\x93NUMPY"
    if is_array:
        data = _read_array(file)
    else:
        frames = read_frames(file, _plain, _check_table)
        data = DataSet(file, len(frames.values), frames.values.shape[1], frames.values, frames.lines)
        if frames.warnings:  # a row or column of labels would shift every item, or every value
            raise Mistake(f"{file.name}, line {frames.warnings[0].origin.line}: {frames.warnings[0].message}")
    if data.stored.dtype.kind == "f":
        _require_finite(data)
    return data


def _read_array(file: Path) -> DataSet:
    version = _version(file.stat())
    array = open_npy(file)
    if not array.ndim or not array.size:
        raise Mistake(f"{file.name} has the shape {array.shape}; it needs a row for each item")
    count, size = len(array), array.size // len(array)
    _check_count(count)
    if array.nbytes > _HELD_BYTES and array.flags.c_contiguous:
        return DataSet(file, count, size, _InFile(array.dtype, array.offset, version))
    return DataSet(file, count, size, np.array(array, order="C").reshape(count, size))


def _require_finite(data: DataSet) -> None:
    step = max(_VALUES_AT_ONCE // data.size, 1)
    for start in range(0, data.count, step):
        values = data.rows(np.arange(start, min(start + step, data.count)))
        if not np.isfinite(values).all():
            row, column = np.argwhere(~np.isfinite(values))[0]
            found = f"{values[row, column]} as its value {column}"
            raise Mistake(f"{data.place(start + row)} has {found}; all must be finite numbers")


def _version(status: os.stat_result) -> tuple[int, int]:
    return status.st_size, status.st_mtime_ns


def _plain(unit: Unit) -> float:
    if unit != Unit():
        raise Mistake("a data set holds plain numbers; give them their unit in the formula that reads them")
    return 1.0


def _check_table(rows: int, columns: int) -> None:
    if rows * columns > limits.FRAME_VALUES:
        raise Mistake(f"a table may hold {limits.FRAME_VALUES:,} values; save more with numpy.save")
    _check_count(rows)


def _check_count(rows: int) -> None:
    if rows > limits.DATA_SET_ITEMS:
        raise Mistake(f"{rows:,} rows exceed the limit of {limits.DATA_SET_ITEMS:,} items in a data set")
