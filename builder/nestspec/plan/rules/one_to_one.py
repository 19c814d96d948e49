"""`one_to_one`: the n-th source to the n-th target."""

from collections.abc import Iterator

import numpy as np

from nestspec.plan.parts import Indices
from nestspec.plan.rules.base import ConnectionRule, Pairs, batches


class OneToOne(ConnectionRule):
    @property
    def expected_count(self) -> float:
        return self.post.size - int(np.count_nonzero(self.barred == np.arange(self.post.size)))

    def pairs(self, targets: Indices) -> Iterator[Pairs]:
        for batch in batches(targets, 1):
            yield self.without_autapses(batch.copy(), batch.copy())
