"""`matrix`: a synapse for each entry that is not 0. Rows are targets, and columns sources."""

from pathlib import Path
from typing import Annotated, Any

import numpy as np

from nestspec.diagnostics import Mistake, error, located
from nestspec.io.edge_lists import EdgeList
from nestspec.io.matrices import read_matrix
from nestspec.plan.connectivity.edge_list import Listed, are_autapses
from nestspec.plan.types import Floats
from nestspec.spec import Argument, ConnectReader, Node, Real, Whole, as_list, key
from nestspec.spec.keys import schema
from nestspec.units import Quantity

Block = tuple[int, int]


def _read(reader: ConnectReader, node: Node) -> EdgeList:
    file = reader.context.data_file(node, reader.scope)
    order = -1 if reader["transpose"] else 1
    blocks = reader["rows"], reader["columns"]
    wanted = (reader.post.size, reader.pre.size)[::order]  # as the file has it
    whole = [None if block else size for block, size in zip(blocks, wanted, strict=True)]
    with located(node.origin):
        warnings = reader.context.diagnostics.warnings
        matrix = read_matrix(file, reader["variable"], (whole[0], whole[1]), warnings)
    matrix = _block_of(matrix, reader, file)
    if matrix.shape != wanted:
        raise error(node.origin, _misfit(matrix.shape, wanted, reader, file))
    if zeros := np.count_nonzero(matrix.data == 0):
        message = f"{file.name} stores {zeros:,} entries of 0, which make no synapse"
        reader.context.diagnostics.warn(node.origin, message)
    post, pre = (matrix.row.astype(np.int64), matrix.col.astype(np.int64))[::order]
    keep = matrix.data != 0
    if not reader.autapses:
        keep &= ~are_autapses(reader, pre, post)
    columns = {"pre": pre[keep].astype(np.float64), "post": post[keep].astype(np.float64)}
    if "weight" not in reader.projection:
        columns["weight"] = _weights(matrix.data[keep], reader, file)
    elif "scale" in reader.section or (matrix.data[keep] != 1).any():
        advice = '"weight" goes only with a matrix of 0 and 1, without "scale"'
        raise error(reader.projection.keys["weight"], f"{file.name} gives the weights; {advice}")
    return EdgeList(file, columns, np.zeros(np.count_nonzero(keep), np.int64), ())


def _block(reader: ConnectReader, node: Node) -> Block:
    node, scope = reader.scope.follow(node)
    ends = [reader.context.read_node(end, reader.section.fields["rows"], scope) for end in as_list(node)]
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise error(node.origin, "expected [first, end], such as [0, 800]; the end is excluded")
    return ends[0], ends[1]


def _block_of(matrix: Any, reader: ConnectReader, file: Path) -> Any:
    slices = []
    for name, size in zip(("rows", "columns"), matrix.shape, strict=True):
        first, end = reader[name] or (0, size)
        if end > size:
            raise reader.error(name, f"goes beyond the {size:,} {name} of {file.name}")
        slices.append(slice(first, end))
    return matrix.tocsr()[tuple(slices)].tocoo() if reader["rows"] or reader["columns"] else matrix


def _misfit(shape: tuple[int, int], wanted: tuple[int, ...], reader: ConnectReader, file: Path) -> str:
    subject = f"this block of {file.name}" if reader["rows"] or reader["columns"] else file.name
    rows, columns = ("sources", "targets") if reader["transpose"] else ("targets", "sources")
    message = (
        f"{subject} has {shape[0]:,} rows and {shape[1]:,} columns, "
        f"but needs a row for each of {wanted[0]:,} {rows} and a column for each of {wanted[1]:,} {columns}"
    )
    if shape[::-1] == wanted:
        verb = "remove" if reader["transpose"] else "add"
        return f'{message}. Its transpose would fit: {verb} "transpose: true"'
    if shape[0] >= wanted[0] and shape[1] >= wanted[1]:
        return f'{message}. To take a block of it, give "rows" and "columns"'
    return message


def _scale(reader: ConnectReader, node: Node) -> Quantity:
    return reader.scope.quantity(node, 'a quantity such as "1 nS"')


def _weights(entries: Floats, reader: ConnectReader, file: Path) -> Floats:
    scale: Quantity = reader["scale"] or Quantity(1.0)
    origin = reader.section["scale"].origin if "scale" in reader.section else reader.origin
    with located(origin):
        factor = reader.cells["scale"](scale)
    with np.errstate(over="ignore"):
        weights: Floats = entries * factor
    for k in (weights.argmin(), weights.argmax()) if len(weights) else ():
        try:
            reader.cells["weight"](Quantity(float(entries[k]) * scale.magnitude, scale.dimension))
        except Mistake as mistake:
            advice = '. A negative "scale" makes magnitudes of negative entries' * bool(weights.max() < 0)
            raise error(origin, f"for the entry {entries[k]:g} of {file.name}, {mistake}{advice}") from None
    return weights


class FromMatrix(Listed):
    name, place = "matrix", 9
    permits = ("autapses",)

    matrix: Annotated[EdgeList, Argument(_read, str)] = key(
        "A .npy, .npz, .mat or CSV file with a row for each target and a column for each source."
    )
    scale: Annotated[
        Quantity | None, Real(unit_of="the targets' weights"), Argument(_scale, schema.Number)
    ] = key("What the matrix's entries are multiplied by, such as 1 nS.")
    variable: str | None = key("The matrix's name, in a file that holds several.")
    transpose: bool = key("Whether the matrix's rows are the sources.", False)
    rows: Annotated[Block | None, Whole(), Argument(_block, schema.Range)] = key(
        "[first, end] of the file's rows that are taken; the end is excluded."
    )
    columns: Annotated[Block | None, Whole(), Argument(_block, schema.Range)] = key(
        "Likewise of its columns."
    )
