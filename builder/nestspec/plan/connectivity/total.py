"""`total`: a fixed number of synapses, on any pairs."""

from functools import cached_property

import numpy as np

from nestspec.plan import seeds
from nestspec.plan.connectivity.indegree import ByTarget
from nestspec.plan.connectivity.rule import check_count
from nestspec.plan.types import Indices
from nestspec.spec import ConnectReader, key


class Total(ByTarget):
    """Every rank shares the synapses out among the targets alike, and then draws sources for its own."""

    name, placeholder, place = "total", "n", 7

    total: int = key("This many synapses in all.")

    @classmethod
    def check(cls, reader: ConnectReader) -> None:
        check_count(reader, reader.pre.size * reader.post.size - reader.barred_count, "pairs")

    @property
    def expected_count(self) -> float:
        return self.total

    def degrees(self, targets: Indices) -> Indices:
        return self._degrees[targets]

    @cached_property
    def _degrees(self) -> Indices:
        random = seeds.generator(self.seed, "projection", self.projection.name, "degrees")
        total, available = self.total, self.pre.size - (self.barred >= 0)
        if not total:
            return np.zeros_like(available)
        if self.connect.multapses:
            open_targets = np.flatnonzero(available)
            degrees = np.zeros_like(available)
            degrees[open_targets] = random.multinomial(total, available[open_targets] / available.sum())
            return degrees
        # NumPy's multivariate hypergeometric stops at 1e9 pairs. Taking each pair independently, and then
        # removing or adding random ones up to the exact total, gives the same distribution.
        degrees = random.binomial(available, total / available.sum())
        excess = int(degrees.sum()) - total
        pool = degrees if excess > 0 else available - degrees
        picked = random.choice(int(pool.sum()), abs(excess), replace=False)
        changes = np.bincount(np.searchsorted(np.cumsum(pool), picked, side="right"), minlength=len(pool))
        return degrees - changes if excess > 0 else degrees + changes
