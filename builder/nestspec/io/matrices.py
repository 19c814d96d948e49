"""Reads a matrix that NumPy, SciPy, MATLAB or a spreadsheet saved."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from nestspec.diagnostics import Mistake, error, listing, quoted, unknown
from nestspec.errors import NestspecError, Problem
from nestspec.io.cells import Cells, Row, is_number

if TYPE_CHECKING:
    from scipy.sparse import coo_array

Shape = tuple[int | None, int | None]  # what is expected, as far as it is known

_NPY, _ZIP, _MAT_HDF5 = b"\x93NUMPY", b"PK\3\4", b"MATLAB 7.3"
_NOT_FINITE = ("nan", "na", "n/a", "inf", "-inf", "none", "null")


def is_text(file: Path) -> bool:
    return file.suffix.lower() not in (".npy", ".npz", ".mat") and not _start(file).startswith((_NPY, _ZIP))


def read_matrix(file: Path, variable: str | None, shape: Shape, warnings: list[Problem]) -> "coo_array":
    """Finite numbers, each place once. `shape` only helps to tell labels from values.

    Raises `SpecError` for a line of the file, and `Mistake` for the file as a whole.
    """
    from scipy import sparse  # slow to import

    if is_text(file):
        stored = _only(file, variable, _from_text(Cells(file), shape, warnings))
    else:
        try:
            stored = _from_binary(file, variable)
        except NestspecError:
            raise
        except Exception as failure:  # the libraries fail on a damaged file in many ways
            if "allow_pickle" in str(failure) and _start(file).startswith((_NPY, _ZIP)):
                advice = "save a sparse matrix with scipy.sparse.save_npz, and a dense one with numpy.save"
                raise Mistake(f"{file.name} holds Python objects, not numbers; {advice}") from None
            raise Mistake(f"{file.name} is cut off or damaged, or is no .npy, .npz or .mat file") from None
    if stored.dtype.kind not in "biuf":
        raise Mistake(f"{file.name} holds values of type {stored.dtype.name}, not real numbers")
    if stored.ndim == 1:
        stored = stored.reshape((1, -1) if shape[0] == 1 else (-1, 1))
    if stored.ndim != 2:
        raise Mistake(f"{file.name} has the shape {stored.shape}, and a matrix has two axes")
    matrix = sparse.coo_array(stored.astype(np.float64))
    matrix.sum_duplicates()
    for k in np.flatnonzero(~np.isfinite(matrix.data))[:1]:
        place = f"row {matrix.row[k]}, column {matrix.col[k]} (counted from 0)"
        raise Mistake(f"{file.name} holds {matrix.data[k]} in {place}; all values must be finite")
    return matrix


def _start(file: Path) -> bytes:
    with file.open("rb") as opened:
        return opened.read(16)


def _only(file: Path, variable: str | None, matrix: Any) -> Any:
    if variable is not None:
        raise Mistake(f'{file.name} holds one matrix, without a name; remove "variable"')
    return matrix


def _chosen(file: Path, variable: str | None, names: Collection[str]) -> str:
    if variable is None and len(names) != 1:
        held = listing(map(quoted, names))
        raise Mistake(
            f'{file.name} holds {held}; name one under "variable"' if names else f"{file.name} is empty"
        )
    if variable is not None and variable not in names:
        raise Mistake(unknown("variable", variable, names, f"in {file.name}"))
    return variable or next(iter(names))


def _from_binary(file: Path, variable: str | None) -> Any:
    from scipy import io, sparse

    start = _start(file)
    if start.startswith(_NPY):
        return _only(file, variable, np.load(file, allow_pickle=False))
    if start.startswith(_ZIP):
        with np.load(file, allow_pickle=False) as archive:
            if {"format", "shape", "data"} <= set(archive):
                return _only(file, variable, _checked(sparse.load_npz(file)))
            if not all(name.endswith(".npy") for name in archive.zip.namelist()):
                raise Mistake(f"{file.name} is a workbook or an archive; save the matrix as CSV or .npy")
            return archive[_chosen(file, variable, list(archive))]
    if start.startswith(_MAT_HDF5):
        return _from_hdf5(file, variable)
    name = _chosen(file, variable, [name for name, *_ in io.whosmat(file)])
    return _checked(io.loadmat(file, variable_names=[name])[name])


def _checked(matrix: Any) -> Any:
    """SciPy trusts the indices of a compressed matrix unless it is told to look."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix


def _from_hdf5(file: Path, variable: str | None) -> Any:
    """MATLAB's `-v7.3`, which stores a matrix column by column."""
    import h5py
    from scipy import sparse

    with h5py.File(file) as opened:
        name = _chosen(file, variable, [name for name in opened if not name.startswith("#")])
        stored = opened[name]
        if "MATLAB_sparse" in stored.attrs:
            data, rows = (stored[key][()] if key in stored else np.empty(0, int) for key in ("data", "ir"))
            shape = int(stored.attrs["MATLAB_sparse"]), len(stored["jc"]) - 1
            return _checked(sparse.csc_array((data, rows, stored["jc"][()]), shape))
        if not isinstance(stored, h5py.Dataset) or stored.attrs.get("MATLAB_class") == b"char":
            raise Mistake(f"{quoted(name)} in {file.name} is not a matrix of numbers")
        return stored[()].T


def _from_text(cells: Cells, shape: Shape, warnings: list[Problem]) -> Any:
    first, *below = rows = cells.table
    # As pandas and R leave it. Other numbers beside it show that a value is missing there.
    is_header = _are_labels(first.cells[1:]) or (
        all(map(str.isdecimal, first.cells[1:])) and len(set(first.cells)) == len(first.cells)
    )
    corner_is_free = bool(below) and not first.cells[0] and is_header
    has_header = corner_is_free or (bool(below) and _are_labels(first.cells[1:] or first.cells))
    if not has_header and below and _are_labels(first.cells[:1]):  # a named corner, or the first row's label
        has_header = _only_count(cells, first, first.cells[1:], "row", len(rows), shape[0], warnings)
    elif not has_header:
        has_header = _only_count(cells, first, first.cells, "row", len(rows), shape[0], warnings)
    body = below if has_header else rows
    width, left = len(body[0].cells), [row.cells[0] for row in body]
    labelled = width > 1 and (
        corner_is_free
        or _are_labels(left)
        or (has_header and len(first.cells) == width - 1)
        or _only_count(cells, body[0], left, "column", width, shape[1], warnings)
    )
    if has_header and len(first.cells) not in (width, width - labelled):
        counts = f"the header has {len(first.cells)} cells, and this row {width}"
        raise error(cells.origin(body[0].line), counts + cells.comma_advice * (width > len(first.cells)))
    top = first.cells[-(width - 1) :]
    if has_header and labelled and top != left and sorted(top) == sorted(left):
        message = (
            "the rows and the columns have the same labels in different orders, and only the order counts"
        )
        warnings.append(Problem(cells.origin(first.line), message))
    values = np.empty((len(body), width - labelled))
    for k, row in enumerate(body):
        cells.require_width(row, width)
        values[k], units = zip(*cells.numbers(row, range(labelled, width)), strict=True)
        if unit := max(units):
            message = f'a cell has {quoted(unit)} after its number; a unit belongs under "scale"'
            raise error(cells.origin(row.line), message)
    cells.require_plain_decimals()
    return values


def _are_labels(cells: list[str]) -> bool:
    """Most of them, since one word among numbers is a slip, which must not cost a whole row."""
    words = sum(bool(cell) and not is_number(cell) and cell.casefold() not in _NOT_FINITE for cell in cells)
    return 2 * words > len(cells)


def _only_count(
    cells: Cells,
    row: Row,
    first: list[str],
    what: str,
    found: int,
    wanted: int | None,
    warnings: list[Problem],
) -> bool:
    """Whether the first row or column of `found` is 0, 1, 2 and so on, or 1, 2, 3, and holds no values."""
    if found < 2 or not any(first == [str(k) for k in range(start, start + len(first))] for start in (0, 1)):
        return False
    if wanted is None and len(first) > 2:
        advice = "delete it, or if it holds values, write them with a decimal point"
        raise error(cells.origin(row.line), f"the first {what} may only number the others; {advice}")
    if found == wanted and len(first) > 2:
        message = f"the first {what} is taken as values, but may only number the others"
        warnings.append(Problem(cells.origin(row.line), message))
    return found - 1 == wanted
