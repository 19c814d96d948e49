"""Chooses the synapses that are recorded over time, and samples them."""

from collections.abc import Iterator, Sequence

import numpy as np

from nestspec.backends.network import ChosenSynapses, Network
from nestspec.plan import seeds
from nestspec.plan.streams import first_uniforms, streams
from nestspec.plan.types import Edges, Floats, Indices, NetworkPlan, Projection
from nestspec.runner.ranks import Ranks
from nestspec.spec import RecordedSynapses

_SYNAPSES_AT_ONCE = 1 << 17
_CANDIDATE = np.dtype(
    [*((name, np.int64) for name in ("post", "pre", "nth", "delay")), ("weight", float), ("lot", float)]
)
Share = dict[int, tuple[Indices, Floats]]  # by position in the layout: a rank's columns, and their values


def local_blocks(network: Network, projection: Projection) -> Iterator[Edges]:
    """This rank's synapses, some whole targets at a time. All ranks get as many blocks."""
    size = len(projection.post)
    targets = max(1, int(_SYNAPSES_AT_ONCE * size / max(projection.wiring.expected_count, 1)))
    for start in range(0, size, targets):
        yield network.edges(projection.name, start, min(start + targets, size))


class _Sampled:
    """The recorded synapses of one projection."""

    def __init__(
        self, recorded: RecordedSynapses, projection: Projection, network: Network, seed: int, ranks: Ranks
    ) -> None:
        self.recorded = recorded
        own = _drawn(network, projection, recorded.sample, seeds.key(seed, "sample", projection.name))
        chosen = _winners(np.concatenate(ranks.share(own)), recorded.sample)
        chosen = chosen[np.lexsort((chosen["nth"], chosen["pre"], chosen["post"]))]
        self.edges = Edges(*(chosen[name] for name in ("pre", "post", "weight", "delay")))
        self.columns = np.flatnonzero(network.local[projection.post[chosen["post"]]])
        self._local = ChosenSynapses(*(chosen[name][self.columns] for name in ("pre", "post", "nth")))
        self._is_static = not (projection.plasticity or projection.dynamics)

    def read(self, network: Network, variable: str) -> Floats:
        if self._is_static:
            return self.edges.weight[self.columns]
        return network.sample_synapses(self.recorded.projection, variable, self._local)


class SynapseSampler:
    """Every rank has one, and they make it together."""

    def __init__(self, network_plan: NetworkPlan, network: Network, ranks: Ranks) -> None:
        projections = {projection.name: projection for projection in network_plan.projections}
        self._network = network
        self._sampled = [
            _Sampled(recorded, projections[recorded.projection], network, network_plan.seed, ranks)
            for recorded in network_plan.recording.synapses
        ]
        self._variables = [(each, variable) for each in self._sampled for variable in each.recorded.units]

    @property
    def chosen(self) -> dict[str, Edges]:
        return {each.recorded.projection: each.edges for each in self._sampled}

    def steps_until_due(self, phase: str, step: int, most: int) -> int:
        intervals = (each.recorded.every for each in self._sampled if each.recorded.covers(phase))
        return min([most, *(every - step % every for every in intervals)])

    def take(self, phase: str, step: int) -> Share:
        """What is due at this step."""
        return {
            k: (each.columns, each.read(self._network, variable))
            for k, (each, variable) in enumerate(self._variables)
            if each.recorded.covers(phase) and step % each.recorded.every == 0
        }

    def joined(self, shares: Sequence[Share]) -> dict[int, Floats]:
        samples = {k: np.empty(len(self._variables[k][0].edges.pre)) for k in shares[0]}
        for share in shares:
            for k, (columns, values) in share.items():
                samples[k][columns] = values
        return samples


def _drawn(network: Network, projection: Projection, sample: int | None, key: int) -> np.ndarray:
    """Each synapse gets a lot from its target's stream, so that the same ones win on any ranks."""
    kept = [np.empty(0, _CANDIDATE)]
    highest = 1.0  # that can still win
    for edges in local_blocks(network, projection):
        targets, counts = np.unique(edges.post, return_counts=True)
        lots = first_uniforms(streams(key, targets), counts)
        rows = np.flatnonzero(lots <= highest)
        pairs = edges.post * len(projection.pre) + edges.pre
        found = np.empty(len(rows), _CANDIDATE)
        for name in ("post", "pre", "delay", "weight"):
            found[name] = getattr(edges, name)[rows]
        found["nth"], found["lot"] = rows - np.searchsorted(pairs, pairs[rows]), lots[rows]
        kept.append(found)
        if sample and sum(map(len, kept)) > 2 * sample:
            kept = [_winners(np.concatenate(kept), sample)]
            highest = kept[0]["lot"].max()
    return _winners(np.concatenate(kept), sample)


def _winners(candidates: np.ndarray, sample: int | None) -> np.ndarray:
    if sample is None or len(candidates) <= sample:
        return candidates
    return candidates[np.lexsort((candidates["post"], candidates["lot"]))[:sample]]
