"""`indegree`: the same number of sources for each target."""

from abc import abstractmethod
from collections.abc import Iterator
from functools import partial
from typing import Annotated

import numpy as np

from nestspec.diagnostics import error, listing
from nestspec.plan.connectivity import subsets
from nestspec.plan.connectivity.candidates import AmongCandidates, read_of_pairs
from nestspec.plan.connectivity.rule import ConnectionRule, Pairs, batches, check_count
from nestspec.plan.types import Indices
from nestspec.spec import Argument, ConnectReader, Real, key
from nestspec.spec.keys import schema
from nestspec.spec.values.settings import Setting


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


class Indegree(AmongCandidates, ByTarget):
    name, placeholder, place = "indegree", "k", 5

    indegree: int = key("This many sources for each target.")
    preference: Annotated[
        Setting | None,
        Real(least=0, complaint="is negative, which a preference cannot be"),
        Argument(partial(read_of_pairs, name="preference"), schema.Number | list[schema.Case]),
    ] = key("With indegree: each source is drawn with a chance in proportion to this.")

    @classmethod
    def check(cls, reader: ConnectReader) -> None:
        check_count(reader, reader.pre.size - bool(reader.barred_count), "sources for a target")

    @property
    def expected_count(self) -> float:
        return self.indegree * self.post.size

    def degrees(self, targets: Indices) -> Indices:
        return np.full(len(targets), self.indegree)

    def pairs(self, targets: Indices) -> Iterator[Pairs]:
        if not (self.within or self.preference):
            yield from super().pairs(targets)
            return
        for batch, pre, rows in self.candidates(targets) if self.indegree else ():
            shares = self.values(self.preference, pre, batch[rows]) if self.preference else np.ones(len(pre))
            possible = shares > 0
            pre, rows, shares = pre[possible], rows[possible], shares[possible]
            counts = np.bincount(rows, minlength=len(batch))
            self._require_enough(batch, counts)
            chosen = subsets.choose_by_shares(
                self.streams(batch), self.indegree, pre, shares, counts, self.connect.multapses
            )
            yield Pairs(chosen, np.repeat(batch, self.indegree))

    def _require_enough(self, targets: Indices, counts: Indices) -> None:
        for k in np.flatnonzero(counts < (1 if self.connect.multapses else self.indegree))[:1]:
            limits = [f"within {self.within:g} um"] if self.within else []
            limits += ["with a preference above 0"] * bool(self.preference)
            remedies = ["lower it"] * bool(counts[k]) + ['widen "within"'] * bool(self.within)
            remedies += ['add "multapses: true"'] * bool(counts[k])
            found = f"{self.post.name(targets[k])} has only {counts[k]} sources {' and '.join(limits)}"
            advice = f"; {listing(remedies, 'or')}" if remedies else ""
            raise error(self.connect.origin, f"asks for {self.indegree}, but {found}{advice}")
