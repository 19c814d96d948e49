"""Files that are either whole or absent, whenever the process dies or the disk fills.

HDF5 cannot be appended to safely, so every file is written once, under another name, and then renamed.
"""

import io
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import ArrayLike

from nestspec.errors import RunError, UsageError

PARTIAL = ".partial"


def sync(path: Path) -> None:
    """Wait until a file, or a folder's list of names, is on the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError:
        if not path.is_dir():  # some network file systems cannot sync a folder
            raise
    finally:
        os.close(descriptor)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RunError(f"cannot write {path}: {error.strerror or error}") from None


@contextmanager
def replacing(path: Path, *, durable: bool = True) -> Iterator[Path]:
    """Gives the name to write under. Without `durable`, the caller syncs the file and its folder later."""
    partial = path.with_name(path.name + PARTIAL)
    try:
        with writing(path):
            path.parent.mkdir(exist_ok=True)
            yield partial
            if durable:
                sync(partial)
            partial.replace(path)
            if durable:
                sync(path.parent)
    finally:
        with suppress(OSError):
            partial.unlink()


def write_json(path: Path, content: Any) -> None:
    with replacing(path) as partial:
        partial.write_text(json.dumps(content, indent=1, allow_nan=False) + "\n", encoding="utf-8")


def read_json(path: Path) -> Any:
    with reading(path):
        return json.loads(path.read_text(encoding="utf-8"))


def has_format(path: Path, name: str) -> bool:
    """Whether it is a JSON file that marks its folder as one of this format."""
    try:
        content = read_json(path)
    except UsageError:
        return False
    return isinstance(content, dict) and content.get("format") == name


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Blames the file for whatever goes wrong while its content is taken apart."""
    try:
        yield
    except FileNotFoundError:
        raise UsageError(f"{path} is missing") from None
    except PermissionError:
        raise UsageError(f"cannot read {path}: permission denied") from None
    except (OSError, LookupError, ValueError, TypeError, AttributeError, RuntimeError) as error:
        raise UsageError(f"{path} is damaged ({error})") from None


@contextmanager
def read_hdf5(path: Path) -> Iterator[Any]:
    # The files never change, and many cluster file systems have no locks.
    with reading(path), h5py.File(path, "r", locking=False) as file:
        yield file


class ForgivingFile(io.FileIO):
    """Keeps a failed write from HDF5, which would crash the process the next time that it is used.

    From then on, writes are held in memory, where HDF5 can read them back. So `check` often.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path, "w+")
        self.error: OSError | None = None
        self._held: list[tuple[int, bytes]] = []  # with their offsets

    def check(self) -> None:
        if self.error:
            raise self.error

    def write(self, data: Any, /) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest and not self.error:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.error = error
        if rest:
            self._held.append((self.tell(), bytes(rest)))
            self.seek(len(rest), os.SEEK_CUR)
        return size

    def readinto(self, buffer: Any, /) -> int:
        if not self._held:
            return super().readinto(buffer)
        view, start = memoryview(buffer).cast("B"), self.tell()
        view[:] = os.pread(self.fileno(), len(view), start).ljust(len(view), b"\0")
        for offset, data in self._held:
            low, high = max(offset, start), min(offset + len(data), start + len(view))
            if low < high:
                view[low - start : high - start] = data[low - offset : high - offset]
        self.seek(start + len(view))
        return len(view)

    def truncate(self, size: int | None = None, /) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.error = self.error or error
            return size or 0


class Hdf5Writer:
    def __init__(self, file: Any, stream: ForgivingFile) -> None:
        self.attrs = file.attrs
        self._file = file
        self._stream = stream

    def put(self, name: str, values: ArrayLike, *, checksum: bool = False) -> None:
        array = np.asarray(values)
        self._file.create_dataset(name, data=array, fletcher32=checksum and array.size > 0)
        self._stream.check()

    def column(self, name: str, dtype: type, rows_per_block: int) -> Any:
        """An empty dataset to `extend`."""
        return self._file.create_dataset(
            name, (0,), dtype, maxshape=(None,), chunks=(rows_per_block,), fletcher32=True
        )

    def extend(self, column: Any, values: ArrayLike) -> None:
        array = np.ascontiguousarray(values, column.dtype)
        count = len(column)
        column.resize((count + len(array),))
        column[count:] = array
        self._stream.check()


@contextmanager
def write_hdf5(path: Path, *, durable: bool = True) -> Iterator[Hdf5Writer]:
    with replacing(path, durable=durable) as partial, hdf5_in_place(partial) as file:
        yield file


@contextmanager
def hdf5_in_place(path: Path) -> Iterator[Hdf5Writer]:
    """For a caller that renames the file itself. Raises `OSError`."""
    with ForgivingFile(path) as stream:
        with h5py.File(stream, "w") as file:
            yield Hdf5Writer(file, stream)
        stream.check()
