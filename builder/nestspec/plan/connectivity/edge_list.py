"""`file`: the synapses that a CSV file lists."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from nestspec.diagnostics import AlreadyReported, Mistake
from nestspec.io.edge_lists import Converter, EdgeList, read_edge_list
from nestspec.plan.connectivity.rule import CHUNK, ConnectionRule, Pairs
from nestspec.plan.types import Indices
from nestspec.spec import Argument, ConnectReader, Node, find_file, key
from nestspec.spec.values.selections import Selection
from nestspec.units import PLAIN, Quantity


def _read(reader: ConnectReader, node: Node) -> EdgeList:
    file = find_file(node)
    positions = {"pre": _position(reader.pre.size, "from"), "post": _position(reader.post.size, "to")}
    edges = read_edge_list(_shortened(file), positions | reader.cells)
    reader.context.attach(node, file)
    pre, post = (edges.columns[name].astype(np.int64) for name in ("pre", "post"))
    diagnostics, before = reader.context.diagnostics, len(reader.context.diagnostics.errors)
    own = np.flatnonzero(are_autapses(reader, pre, post))
    if len(own) and not reader.autapses:
        advice = 'remove the row, or add "autapses: true" beside the rule'
        diagnostics.add(edges.origin(own[0]), f"a neuron connects to itself{_others(len(own))}; {advice}")
    order = np.lexsort((pre, post))
    twice = np.flatnonzero((np.diff(pre[order]) == 0) & (np.diff(post[order]) == 0))
    if len(twice) and not reader.multapses:
        message = f"repeats the pair of line {edges.lines[order[twice[0]]]}{_others(len(twice))}"
        advice = 'remove one, or add "multapses: true" beside the rule'
        diagnostics.add(edges.origin(order[twice[0] + 1]), f"{message}; {advice}")
    if len(diagnostics.errors) > before:
        raise AlreadyReported()
    return edges


def are_autapses(reader: ConnectReader, pre: Indices, post: Indices) -> NDArray[np.bool_]:
    return np.equal(_neurons(reader, reader.pre, pre), _neurons(reader, reader.post, post))


def _neurons(reader: ConnectReader, selection: Selection, positions: Indices) -> Indices:
    starts = np.cumsum([0, *(span.stop - span.start for span in selection.spans)])
    firsts = np.array([reader.context.layout[span.population].first + span.start for span in selection.spans])
    span = np.searchsorted(starts, positions, side="right") - 1
    neurons: Indices = firsts[span] + positions - starts[span]
    return neurons


def _position(size: int, side: str) -> Converter:
    def convert(quantity: Quantity) -> float:
        value = float(quantity.magnitude)
        if quantity.dimension != PLAIN or value % 1:
            raise Mistake(f"expected a whole number, got {quantity}")
        if not 0 <= value < size:
            raise Mistake(f'{quantity} is outside "{side}", whose {size} neurons count from 0 to {size - 1}')
        return value

    return convert


def _others(count: int) -> str:
    return f" (one of {count} such rows)" if count > 1 else ""


def _shortened(file: Path) -> Path:
    return file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file


class Listed(ConnectionRule):
    """A rule whose synapses were read with the spec."""

    @property
    def edges(self) -> EdgeList:
        assert self.connect.edges
        return self.connect.edges

    @property
    def expected_count(self) -> float:
        return len(self.edges.lines)

    @cached_property
    def _order(self) -> Indices:
        return np.lexsort((self.edges.columns["pre"], self.edges.columns["post"]))

    def pairs(self, targets: Indices) -> Iterator[Pairs]:
        columns = self.edges.columns
        rows = self._order[np.isin(columns["post"].astype(np.int64), targets)[self._order]]
        post = columns["post"][rows]
        for part in np.split(rows, np.unique(np.searchsorted(post, post[CHUNK::CHUNK]))):
            found = {name: values[part] for name, values in columns.items()}
            yield Pairs(found.pop("pre").astype(np.int64), found.pop("post").astype(np.int64), found)


class FromEdgeList(Listed):
    name, place = "file", 8
    has_multapses = True

    file: Annotated[EdgeList, Argument(_read, str)] = key(
        "A CSV file with the columns pre and post, and optionally weight and delay."
    )
