"""Python's values as the nodes of a document: dicts, lists, numbers, quantities, and arrays for files."""

import csv
import hashlib
import io
import numbers
import os
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from nestspec import limits, paths
from nestspec.diagnostics import Mistake, error, located
from nestspec.errors import Origin
from nestspec.io.cells import is_number
from nestspec.spec.syntax.nodes import Items, Node, Scalar, Table
from nestspec.units import UNITS

_FILE_KEYS = ("file", "matrix")
# Under these, "file" and "matrix" are the names of entries.
_SECTIONS = frozenset(
    {"models", "vectors", "populations", "projections", "inputs", "patterns", "components", "measures"}
    | {"protocol", "phases", "signals", "synapses", "set"}
)
_SYMBOLS = {"megaohm": "MOhm", "kiloohm": "kOhm"}  # where `quantities` has no short one


def from_python(value: object, origin: Origin, depth: int = 0) -> Node:
    def inner(child: object, key: str) -> Node:
        return from_python(child, replace(origin, key=key), depth + 1)

    if depth > limits.NESTING:
        raise error(replace(origin, key=""), f"nested more deeply than the limit of {limits.NESTING}")
    with located(origin):
        parent, key = f"..{origin.key}".split(".")[-2:]
        if parent == "tables" and hasattr(value, "keys"):
            value = _stored("table.csv", _csv(_with_labels(value)))
        elif key in _FILE_KEYS and parent not in _SECTIONS:
            value = _as_file(value)
        if is_quantity(value):
            value = quantity_as_text(value)
    if type(value) in (np.ndarray, np.memmap) or isinstance(value, np.generic):
        if np.asarray(value).size > limits.VALUES:
            raise error(
                origin, f'has more than {limits.VALUES:,} values; so large an array goes under "file"'
            )
        value = np.asarray(value).tolist()
    if isinstance(value, Mapping):
        entries = {str(key): inner(child, f"{origin.key}.{key}".lstrip(".")) for key, child in value.items()}
        return Table(entries, {key: child.origin for key, child in entries.items()}, origin)
    if isinstance(value, list | tuple | range):
        return Items(tuple(inner(child, f"{origin.key}[{i}]") for i, child in enumerate(value)), origin)
    if value is None or isinstance(value, bool):
        return Scalar(value, "null" if value is None else str(value).lower(), origin, Path.cwd())
    if isinstance(value, numbers.Real):
        number = int(value) if isinstance(value, numbers.Integral) else float(value)
        return Scalar(number, repr(number), origin, Path.cwd())
    if isinstance(value, str | os.PathLike):
        text = os.fspath(value)
        return Scalar(text, text, origin, Path.cwd())
    raise error(origin, f'cannot use a {type(value).__name__}; give a number, or text such as "20 ms"')


def is_quantity(value: object) -> bool:
    """Of the package `quantities`, which is slow to import, and was imported by whoever has one."""
    return "quantities" in sys.modules and isinstance(value, sys.modules["quantities"].Quantity)


def quantity_as_text(value: Any) -> Any:
    """Such as "20.0 ms"; lists of those for an array. Raises `Mistake`."""
    powers = []
    for unit, power in value.dimensionality.items():
        symbol = _SYMBOLS.get(unit.symbol, unit.symbol)
        if symbol not in UNITS:
            raise Mistake(f'a spec has no unit "{symbol}"; rescale the value, as with .rescale("ms")')
        powers.append(symbol if power == 1 else f"{symbol}**{power:g}")

    def text(number: Any) -> Any:
        if isinstance(number, list):
            return list(map(text, number))
        return f"{number!r} {'*'.join(powers)}" if powers else number

    return text(value.magnitude.tolist())


def _as_file(value: Any) -> Any:
    """The path of a file with an array's or a table's content. Any other value stays as it is."""
    stream = io.BytesIO()
    if is_quantity(value):
        unit = value.dimensionality.string
        raise Mistake(
            f'a file holds plain numbers; give the array\'s .magnitude, and "1 {unit}" as its scale'
        )
    if isinstance(value, np.ma.MaskedArray):
        raise Mistake("a file cannot mask values; give the array's .filled(0)")
    if hasattr(value, "keys") or getattr(getattr(value, "dtype", None), "names", None):
        if not (hasattr(value, "keys") and _has_numbers_for_headings(value)):
            return _stored("table.csv", _csv(value))
        value = np.array(list(_columns(value).values())).T  # in a CSV file, they would pass for a row
    if hasattr(value, "tocsr"):
        from scipy.sparse import save_npz

        save_npz(stream, value.tocsr(), compressed=False)
        return _stored("matrix.npz", stream.getvalue())
    if isinstance(value, np.ndarray):
        if value.dtype.kind not in "biuf":
            raise Mistake(f"the array holds values of type {value.dtype.name}, not real numbers")
        np.save(stream, np.ascontiguousarray(value), allow_pickle=False)
        return _stored("array.npy", stream.getvalue())
    return value


def _has_numbers_for_headings(table: Any) -> bool:
    headings = list(table.keys())
    return bool(headings) and all(is_number(str(heading)) for heading in headings)


def _with_labels(table: Any) -> Any:
    """A DataFrame's index as its first column, unless it only numbers the rows or is that column already."""
    if not (hasattr(table, "iloc") and table.ndim == 2 and table.size):
        return table
    index = table.index
    if (index.dtype.kind in "iu" and index.name is None) or list(index) == list(table.iloc[:, 0]):
        return table
    return table.reset_index(names=[name or "" for name in index.names], allow_duplicates=True)


def _columns(table: Any) -> dict[Any, list[Any]]:
    """Of a DataFrame, a dict of columns, or an array with named fields."""
    columns = {}
    for name in table.keys() if hasattr(table, "keys") else table.dtype.names:
        if name in columns:
            raise Mistake(f'the column "{name}" is given twice')
        column = table[name]
        cells = quantity_as_text(column) if is_quantity(column) else np.asarray(column).tolist()
        if not isinstance(cells, list):
            raise Mistake(f'the column "{name}" is a single value; give one for each row')
        columns[name] = cells
    if len({len(cells) for cells in columns.values()}) != 1:
        raise Mistake("a table needs columns of one length")
    return columns


def _csv(table: Any) -> bytes:
    columns, text = _columns(table), io.StringIO()
    csv.writer(text).writerows([list(columns), *zip(*columns.values(), strict=True)])
    return text.getvalue().encode()


def _stored(name: str, content: bytes) -> Path:
    path = Path(_folder().name) / hashlib.sha256(content).hexdigest()[:16] / name
    try:
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.with_suffix(".partial").write_bytes(content)
            path.with_suffix(".partial").replace(path)
    except OSError as failure:
        raise Mistake(f"cannot keep the array in {path.parent}: {failure.strerror}") from None
    return path


@cache
def _folder() -> "tempfile.TemporaryDirectory[str]":
    """Lasts as long as the process. It lies beside the cache, where a cluster's workers can see it too."""
    with suppress(OSError):
        parent = paths.cache_directory() / "arrays"
        parent.mkdir(parents=True, exist_ok=True)
        return tempfile.TemporaryDirectory(dir=parent, ignore_cleanup_errors=True)
    return tempfile.TemporaryDirectory(prefix="nestspec-", ignore_cleanup_errors=True)
