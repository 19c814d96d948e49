"""`indegree`: the same number of sources for each target."""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from nestspec.plan.connectivity import subsets
from nestspec.plan.connectivity.rule import ConnectionRule, Pairs, batches, check_count
from nestspec.plan.types import Indices
from nestspec.spec import ConnectReader, key


class ByTarget(ConnectionRule):
    """Gives each target a number of sources, all equally likely."""

    has_multapses = is_divisible = True

    @abstractmethod
    def degrees(self, targets: Indices) -> Indices: ...

    def pairs(self, targets: Indices) -> Iterator[Pairs]:
        mean, size, replace = self.expected_count / self.post.size, self.pre.size, self.connect.multapses
        for batch in batches(targets, subsets.cost(mean, size, replace)):
            degrees = self.degrees(batch)
            pre = subsets.choose(self.streams(batch), degrees, size, self.barred[batch], replace, mean)
            yield Pairs(pre, np.repeat(batch, degrees))


class Indegree(ByTarget):
    name, placeholder, place = "indegree", "k", 5

    indegree: int = key("This many sources for each target.")

    @classmethod
    def check(cls, reader: ConnectReader) -> None:
        check_count(reader, reader.pre.size - bool(reader.barred_count), "sources for a target")

    @property
    def expected_count(self) -> float:
        return self.indegree * self.post.size

    def degrees(self, targets: Indices) -> Indices:
        return np.full(len(targets), self.indegree)
