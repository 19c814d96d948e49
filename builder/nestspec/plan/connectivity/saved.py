"""`saved`: the synapses whose weights another run saved."""

from collections.abc import Iterator

import numpy as np

from nestspec.diagnostics import Mistake, error, located
from nestspec.plan.connectivity.rule import CHUNK, ConnectionRule, Pairs
from nestspec.plan.types import Indices
from nestspec.plan.weight_files import WeightFile
from nestspec.spec import ConnectReader, SavedWeights


class Saved(ConnectionRule):
    name, by_name, place = "saved", True, 3
    has_multapses = True
    permits = ("autapses", "multapses")

    @classmethod
    def check(cls, reader: ConnectReader) -> None:
        for node, _ in reader.given.values():
            raise error(node.origin, "does nothing: saved synapses are taken as they are")

    @property
    def saved(self) -> SavedWeights:
        assert isinstance(self.projection.weight, SavedWeights)
        return self.projection.weight

    @property
    def expected_count(self) -> float:
        return self.saved.header.count

    def pairs(self, targets: Indices) -> Iterator[Pairs]:
        header = self.saved.header
        file = WeightFile(**vars(header))
        width = max(1, 4 * CHUNK * self.post.size // max(header.count, 1))
        for batch in np.split(targets, np.flatnonzero(np.diff(targets // width)) + 1) if len(targets) else ():
            with located(self.saved.origin):
                edges = file.read(int(batch[0]), int(batch[-1]) + 1)
                inside = (edges.pre >= 0) & (edges.pre < self.pre.size) & (edges.delay >= 0)
                if not inside.all() or (np.diff(edges.post * self.pre.size + edges.pre) < 0).any():
                    raise Mistake(f"{header.path} is damaged: its synapses are out of order or out of range")
            keep = np.isin(edges.post, batch)
            columns = {"weight": edges.weight[keep], "delay": edges.delay[keep] * header.dt}
            yield Pairs(edges.pre[keep], edges.post[keep], columns)
