"""`outdegree`: the same number of targets for each source."""

from collections.abc import Iterator

import numpy as np

from nestspec.plan import seeds
from nestspec.plan.connectivity import subsets
from nestspec.plan.connectivity.rule import (
    ConnectionRule,
    Pairs,
    batches,
    check_count,
    none_barred,
)
from nestspec.plan.types import Indices
from nestspec.spec import ConnectReader, key

_BLOCK = 1 << 18  # synapses; the blocks are part of what a seed means


class Outdegree(ConnectionRule):
    """A source's choices tie all targets together, so the targets are taken in fixed blocks.

    Block by block, each source draws how many of its remaining synapses fall there. Which targets those are
    is drawn only in the blocks that are asked for.
    """

    name, placeholder, place = "outdegree", "k", 6
    has_multapses = True

    outdegree: int = key("This many targets for each source.")

    @classmethod
    def check(cls, reader: ConnectReader) -> None:
        check_count(reader, reader.post.size - bool(reader.barred_count), "targets for a source")

    def sample_targets(self) -> Indices:
        return np.zeros(1, np.int64)

    @property
    def expected_count(self) -> float:
        return self.outdegree * self.pre.size

    def pairs(self, targets: Indices) -> Iterator[Pairs]:
        if not len(targets) or not self.outdegree:
            return
        size = self.post.size
        width = max(1, int(max(_BLOCK, self.pre.size) * size / self.expected_count))
        own = self.pre.positions_in(self.post) if self.barred_count else none_barred(self.pre.size)
        random = seeds.generator(self.seed, "projection", self.projection.name, "degrees")
        remaining = np.full(self.pre.size, self.outdegree)
        for start in range(0, int(targets[-1]) + 1, width):
            stop = min(start + width, size)
            barred = np.where((start <= own) & (own < stop), own - start, -1)
            inside, beyond = stop - start - (barred >= 0), size - stop - (own >= stop)
            if self.connect.multapses:
                counts = random.binomial(remaining, inside / np.maximum(inside + beyond, 1))
            else:
                counts = random.hypergeometric(inside, beyond, remaining)
            remaining -= counts
            asked = targets[np.searchsorted(targets, start) : np.searchsorted(targets, stop)]
            if len(asked):
                yield self._block(start, stop, counts, barred, asked)

    def _block(self, start: int, stop: int, counts: Indices, barred: Indices, asked: Indices) -> Pairs:
        width, replace = stop - start, self.connect.multapses
        mean = self.outdegree * width / self.post.size
        wanted = np.zeros(width, bool)
        wanted[asked - start] = True
        codes = [np.empty(0, np.int64)]
        for sources in batches(np.flatnonzero(counts), subsets.cost(mean, width, replace)):
            states = self.streams(sources, f"connect {start}")
            post = subsets.choose(states, counts[sources], width, barred[sources], replace, mean)
            codes.append(((post + start) * self.pre.size + np.repeat(sources, counts[sources]))[wanted[post]])
        post, pre = np.divmod(np.sort(np.concatenate(codes)), self.pre.size)
        return Pairs(pre, post)
