"""`file`: the synapses that a CSV file lists."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from nestspec.plan.parts import Indices
from nestspec.plan.rules.base import CHUNK, ConnectionRule, Pairs
from nestspec.spec.edge_lists import EdgeList


class FromEdgeList(ConnectionRule):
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
