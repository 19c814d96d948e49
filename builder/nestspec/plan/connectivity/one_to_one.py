"""`one_to_one`: the n-th source to the n-th target."""

from collections.abc import Iterator

import numpy as np

from nestspec.plan.connectivity.rule import ConnectionRule, Pairs, batches
from nestspec.plan.types import Indices
from nestspec.spec import Chosen, ConnectReader, error, key


class OneToOne(ConnectionRule):
    name, by_name, place = "one_to_one", True, 2

    one_to_one: Chosen = key("The n-th source to the n-th target.")

    @classmethod
    def check(cls, reader: ConnectReader) -> None:
        if reader.pre.size != reader.post.size:
            sizes = f"{reader.pre.size} and {reader.post.size}"
            raise error(reader.origin, f"one_to_one needs as many sources as targets, but there are {sizes}")

    @property
    def expected_count(self) -> float:
        return self.post.size - int(np.count_nonzero(self.barred == np.arange(self.post.size)))

    def pairs(self, targets: Indices) -> Iterator[Pairs]:
        for batch in batches(targets, 1):
            yield self.without_autapses(batch.copy(), batch.copy())
