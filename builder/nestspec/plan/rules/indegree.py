"""`indegree`: the same number of sources for each target."""

from collections.abc import Iterator

import numpy as np

from nestspec.plan.parts import Indices
from nestspec.plan.rules import subsets
from nestspec.plan.rules.base import ConnectionRule, Pairs, batches


class Indegree(ConnectionRule):
    @property
    def expected_count(self) -> float:
        return self.connect.count * self.post.size

    def degrees(self, targets: Indices) -> Indices:
        return np.full(len(targets), self.connect.count)

    def pairs(self, targets: Indices) -> Iterator[Pairs]:
        mean, size, replace = self.expected_count / self.post.size, self.pre.size, self.connect.multapses
        for batch in batches(targets, subsets.cost(mean, size, replace)):
            degrees = self.degrees(batch)
            pre = subsets.choose(self.streams(batch), degrees, size, self.barred[batch], replace, mean)
            yield Pairs(pre, np.repeat(batch, degrees))
