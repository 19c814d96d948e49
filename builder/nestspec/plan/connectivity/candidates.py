"""For the rules that try the possible sources of each target: all, or those `within` a distance."""

from abc import ABC
from collections.abc import Iterator
from functools import cached_property
from typing import Annotated

import numpy as np

from nestspec.diagnostics import error
from nestspec.plan import sampling
from nestspec.plan.connectivity.rule import ConnectionRule, batches
from nestspec.plan.space import Neighbourhoods, synapse_variables
from nestspec.plan.types import Floats, Indices
from nestspec.spec import DISTANCE, NEEDS_OF_DISTANCE, Argument, ConnectReader, Node, Real, declared, key
from nestspec.spec.values.settings import Setting

_SAMPLED_TARGETS = 1000  # from which the number of candidates is estimated


def read_of_pairs(reader: ConnectReader, node: Node, name: str) -> Setting:
    """A key whose value may differ from pair to pair."""
    variables = reader.context.synapse_variables(reader.pre, reader.post)
    settings = declared(reader.section.fields[name], reader.context.diagnostics, variables=variables)
    setting = settings.read(node, reader.scope)
    if setting.is_random:
        raise error(node.origin, f"a {name} cannot be drawn from a distribution")
    return setting


def _read_within(reader: ConnectReader, node: Node) -> float:
    if DISTANCE not in reader.context.synapse_variables(reader.pre, reader.post):
        raise error(node.origin, f"this projection has no distances: {NEEDS_OF_DISTANCE}")
    return float(reader.number("within"))


class AmongCandidates(ConnectionRule, ABC):
    within: Annotated[float | None, Real("um", above=0), Argument(_read_within)] = key(
        "With probability or indegree: only sources up to this distance from the target are tried."
    )

    def candidates(self, targets: Indices) -> Iterator[tuple[Indices, Indices, Indices]]:
        """In chunks: some targets, their possible sources in order, and the place of each source's target."""
        size = self.pre.size
        for batch in batches(targets, self._mean_candidates):
            if self._neighbourhoods:
                sources, rows = self._neighbourhoods.pairs(batch)
            else:
                rows, sources = np.divmod(np.arange(len(batch) * size), size)
            if self.barred_count:
                keep = sources != self.barred[batch][rows]
                sources, rows = sources[keep], rows[keep]
            yield batch, sources, rows

    def values(self, setting: Setting, sources: Indices, targets: Indices) -> Floats:
        variables = synapse_variables(setting.variables, self.pre, self.post, sources, targets)
        values = np.broadcast_to(np.asarray(sampling.compute(setting, variables), np.float64), len(sources))
        sampling.check(
            setting, values, lambda k: f"{self.pre.name(sources[k])} → {self.post.name(targets[k])}"
        )
        return values

    @cached_property
    def typical_targets(self) -> Indices:
        """Spread by the golden ratio, since even steps might follow one edge of a grid."""
        if self.post.size <= _SAMPLED_TARGETS:
            return np.arange(self.post.size)
        return np.unique(
            (np.arange(_SAMPLED_TARGETS) * (5**0.5 - 1) / 2 % 1 * self.post.size).astype(np.int64)
        )

    @cached_property
    def _neighbourhoods(self) -> Neighbourhoods | None:
        return None if self.within is None else Neighbourhoods(self.pre, self.post, self.within)

    @cached_property
    def _mean_candidates(self) -> float:
        near = self._neighbourhoods
        return float(near.sizes(self.typical_targets).mean()) if near else self.pre.size
