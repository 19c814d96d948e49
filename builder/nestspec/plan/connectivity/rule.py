"""What the connection rules share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from nestspec.diagnostics import error, quoted
from nestspec.plan import seeds
from nestspec.plan.neurons import Neurons
from nestspec.plan.streams import States, streams
from nestspec.plan.types import Indices
from nestspec.spec import ConnectReader, ProjectionSpec, RuleKind

CHUNK = 1 << 17  # synapses drawn at a time: enough to hide the cost of calls, and few enough for the cache


@dataclass(frozen=True, eq=False)
class Pairs:
    """The synapses of whole targets, as positions, ordered by `post` and then by `pre`."""

    pre: Indices
    post: Indices
    columns: Mapping[str, Any] = field(default_factory=dict)  # weights and delays (ms) that a file gives

    @cached_property
    def runs(self) -> tuple[Indices, Indices]:
        """The targets, and the number of synapses onto each."""
        starts = np.append(0, np.flatnonzero(self.post[1:] != self.post[:-1]) + 1)[: len(self.post)]
        return self.post[starts], np.diff(starts, append=len(self.post))


class ConnectionRule(RuleKind, ABC):
    """An instance draws one projection's pairs, and has the values of its keys as attributes."""

    place = 100  # in messages and in the reference, which list the lowest first
    is_divisible = False  # whether a few targets cost only their share, so that threads can each draw some

    def __init__(self, projection: ProjectionSpec, pre: Neurons, post: Neurons, seed: int) -> None:
        self.projection, self.connect = projection, projection.connect
        vars(self).update(self.connect.arguments)
        self.pre, self.post, self.seed = pre, post, seed
        # The pairs of a neuron with itself that must be left out.
        self.barred_count = 0 if self.connect.autapses else projection.pre.shared_with(projection.post)

    @property
    @abstractmethod
    def expected_count(self) -> float: ...

    @abstractmethod
    def pairs(self, targets: Indices) -> Iterator[Pairs]:
        """Those onto some ascending positions. A target's must not depend on which others are asked for."""

    def sample_targets(self) -> Indices:
        """A few that are cheap to draw, on which a check tries formulas out."""
        return np.unique(np.linspace(0, self.post.size - 1, 5).astype(np.int64))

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


def check_count(reader: ConnectReader, available: int, what: str) -> None:
    """Refuses a number under the rule's own key that is more than is `available` without multapses."""
    if (count := reader[reader.rule.name]) > available and not (reader.multapses and available):
        remedies = ["multapses: true"] * bool(available) + ["autapses: true"] * bool(reader.barred_count)
        advice = f"lower it, or add {' or '.join(map(quoted, remedies))}"
        raise error(reader.origin, f"asks for {count}, but there are only {available} {what}; {advice}")


def batches(items: Indices, cost: float) -> Iterator[Indices]:
    """Runs of items that fill a chunk, if each takes `cost` places in it."""
    size = max(1, int(CHUNK / max(cost, 1)))
    return (items[start : start + size] for start in range(0, len(items), size))
