"""`all`: every source to every target."""

from collections.abc import Iterator

import numpy as np

from nestspec.plan.connectivity.rule import ConnectionRule, Pairs, batches
from nestspec.plan.types import Indices
from nestspec.spec import Chosen, key


class AllToAll(ConnectionRule):
    name, by_name, place = "all", True, 1
    is_divisible = True

    all: Chosen = key("Every pair.")

    @property
    def expected_count(self) -> float:
        return self.pre.size * self.post.size - self.barred_count

    def pairs(self, targets: Indices) -> Iterator[Pairs]:
        sources = np.arange(self.pre.size)
        for batch in batches(targets, len(sources)):
            yield self.without_autapses(np.tile(sources, len(batch)), np.repeat(batch, len(sources)))
