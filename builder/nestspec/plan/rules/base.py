"""What the connection rules share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from nestspec.plan import seeds
from nestspec.plan.neurons import Neurons
from nestspec.plan.parts import Indices
from nestspec.plan.streams import States, streams
from nestspec.spec.projections import ProjectionSpec

CHUNK = 1 << 16  # synapses drawn at a time: few enough that the work stays in the processor's cache


@dataclass(frozen=True, eq=False)
class Pairs:
    """The synapses of whole targets, as positions, ordered by `post` and then by `pre`."""

    pre: Indices
    post: Indices
    columns: Mapping[str, Any] = field(default_factory=dict)  # weights and delays (ms) that a file gives


class ConnectionRule(ABC):
    def __init__(self, projection: ProjectionSpec, pre: Neurons, post: Neurons, seed: int) -> None:
        self.projection, self.connect = projection, projection.connect
        self.pre, self.post, self.seed = pre, post, seed
        # The pairs of a neuron with itself that must be left out.
        self.barred_count = 0 if self.connect.autapses else projection.pre.shared_with(projection.post)

    @property
    @abstractmethod
    def expected_count(self) -> float: ...

    @abstractmethod
    def pairs(self, targets: Indices) -> Iterator[Pairs]: ...

    @cached_property
    def barred(self) -> Indices:
        """For each target, the position of the source that it may not have: itself. Else -1."""
        return self.post.positions_in(self.pre) if self.barred_count else none_barred(self.post.size)

    def streams(self, numbers: Indices, purpose: str = "connect") -> States:
        return streams(seeds.key(self.seed, "projection", self.projection.name, purpose), numbers)

    def without_autapses(self, pre: Indices, post: Indices) -> Pairs:
        if not self.barred_count:
            return Pairs(pre, post)
        keep = pre != self.barred[post]
        return Pairs(pre[keep], post[keep])


def none_barred(size: int) -> Indices:
    return np.broadcast_to(np.int64(-1), size)


def batches(items: Indices, cost: float) -> Iterator[Indices]:
    """Runs of items that fill a chunk, if each takes `cost` places in it."""
    size = max(1, int(CHUNK / max(cost, 1)))
    return (items[start : start + size] for start in range(0, len(items), size))
