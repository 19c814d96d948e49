"""Reads the positions of neurons from a file with a row for each."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nestspec.diagnostics import Mistake, error, located, quoted
from nestspec.errors import Problem
from nestspec.expressions import parse_unit
from nestspec.io.cells import Cells, heading, is_number
from nestspec.io.matrices import is_text, read_matrix
from nestspec.units import UNITS, kind_of

_AXES = ("x", "y", "z")
_NO_UNIT = 'the positions have no unit; add "scale: 1 um", or put the unit into a header such as "x (um)"'


def read_positions(
    file: Path, size: int, scale: float | None, warnings: list[Problem]
) -> NDArray[np.float64]:
    """(neurons, axes) in µm. `scale` is what a plain 1 comes to. Raises `SpecError` or `Mistake`."""
    cells = Cells(file) if is_text(file) else None
    if cells and any(cell and not is_number(cell) for cell in cells.table[0].cells):
        points = _by_headings(cells, scale)
    elif scale is None:
        raise Mistake(_NO_UNIT)
    else:
        points = read_matrix(file, None, (size, None), warnings).toarray() * scale
    if len(points) != size or points.shape[1] > len(_AXES):
        wanted = f"a row for each of {size:,} neurons, and 1 to 3 columns"
        turned = "; its transpose would fit" * (points.shape[1] == size and len(points) <= len(_AXES))
        raise Mistake(
            f"{file.name} has {len(points):,} × {points.shape[1]:,} values, but needs {wanted}{turned}"
        )
    return points


def _by_headings(cells: Cells, scale: float | None) -> NDArray[np.float64]:
    header, *rows = cells.table
    headings = [heading(cell) for cell in header.cells]
    names = [name.casefold() for name, _ in headings]
    axes = sorted(name for name in names if name in _AXES)
    if not axes or tuple(axes) != _AXES[: len(axes)]:
        raise error(
            cells.origin(header.line),
            'the header needs the column "x", or "x" and "y", or all of "x", "y" and "z", each once',
        )
    columns = [names.index(axis) for axis in axes]
    points = np.empty((len(rows), len(axes)))
    for k, row in enumerate(rows):
        cells.require_width(row, len(names))
        for axis, (number, unit) in enumerate(cells.numbers(row, columns)):
            try:
                points[k, axis] = _in_micrometres(number, unit or headings[columns[axis]][1], scale)
            except Mistake:
                with located(cells.origin(row.line if unit else header.line)):
                    raise
    cells.require_plain_decimals()
    return points


def _in_micrometres(number: float, symbol: str, scale: float | None) -> float:
    if not symbol:
        if scale is None:
            raise Mistake(_NO_UNIT)
        return number * scale
    unit, micrometre = parse_unit(symbol), UNITS["um"]
    if unit.dimension != micrometre.dimension:
        raise Mistake(f"expected a length, but {quoted(symbol)} is {kind_of(unit.dimension)}")
    if scale is not None:
        raise Mistake(f'the file gives the unit {quoted(symbol)}, so remove "scale"')
    return float(micrometre.express(unit.quantity(number)))
