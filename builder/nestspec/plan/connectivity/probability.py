"""`probability`: each pair independently."""

import math
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Annotated

import numpy as np

from nestspec.plan import sampling
from nestspec.plan.connectivity.candidates import AmongCandidates, read_of_pairs
from nestspec.plan.connectivity.rule import Pairs, batches
from nestspec.plan.space import synapse_variables
from nestspec.plan.streams import States, branch, uniforms
from nestspec.plan.types import Floats, Indices
from nestspec.spec import Argument, key
from nestspec.spec.keys import schema
from nestspec.spec.values.settings import Setting

_SAMPLED_TARGETS = 200  # from which the count is estimated, when every target has its own probabilities
_LEAST_GROUP = 16  # targets; below it, going group by group is slower than trying every pair


class Probability(AmongCandidates):
    name, placeholder, place = "probability", "p", 4
    is_divisible = True

    probability: Annotated[
        Setting,
        schema.PROBABILITY,
        Argument(partial(read_of_pairs, name="probability"), schema.Number | list[schema.Case]),
    ] = key("Each pair independently, with this probability.")

    @cached_property
    def expected_count(self) -> float:
        if self.within:
            sample = self.typical_targets
            chunks = self.candidates(sample)
            total = sum(self.values(self.probability, pre, batch[rows]).sum() for batch, pre, rows in chunks)
            return float(total * self.post.size / len(sample))
        if isinstance(self.probability.value, float):
            return self.probability.value * (self.pre.size * self.post.size - self.barred_count)
        if not self._by_group:
            size = self.post.size
            sample = np.unique(np.linspace(0, size - 1, _SAMPLED_TARGETS).astype(np.int64))
            total = sum(self._matrix(batch).sum() for batch in batches(sample, self.pre.size))
            return float(total * size / len(sample))
        count = 0.0
        for targets in self._alike(np.arange(self.post.size)):
            row, own = self._row(targets[0]), self.barred[targets]
            count += len(targets) * row.sum() - row[own[own >= 0]].sum()
        return count

    def pairs(self, targets: Indices) -> Iterator[Pairs]:
        size, chance = self.pre.size, self.probability.value
        if self.within:
            for batch, pre, rows in self.candidates(targets):
                post = batch[rows]
                keep = uniforms(self.streams(batch)[rows], pre) < self.values(self.probability, pre, post)
                yield Pairs(pre[keep], post[keep])
        elif isinstance(chance, float):
            for batch in batches(targets, _reach(size, chance)):
                rows, pre = _successes(self.streams(batch), size, chance)
                yield self.without_autapses(pre, batch[rows])
        elif self._by_group:
            for alike in self._alike(targets):
                yield from self._from_row(alike, self._row(alike[0]))
        else:
            for batch in batches(targets, size):
                rows, pre = np.nonzero(
                    uniforms(self.streams(batch)[:, None], np.arange(size)) < self._matrix(batch)
                )
                yield Pairs(pre, batch[rows])

    @cached_property
    def _by_group(self) -> bool:
        """Whether long runs of targets share their probabilities."""
        if any(name != "post.group" and not name.startswith("pre.") for name in self.probability.variables):
            return False
        return len(self._alike(np.arange(self.post.size))) * _LEAST_GROUP <= self.post.size

    def _alike(self, targets: Indices) -> list[Indices]:
        varies = "post.group" in self.probability.variables
        runs = np.split(targets, np.flatnonzero(np.diff(self.post.group[targets])) + 1 if varies else [])
        return [run for run in runs if len(run)]

    def _row(self, target: int) -> Floats:
        row: Floats = self._matrix(np.array([target]), bar=False)[0]
        return row

    def _matrix(self, targets: Indices, bar: bool = True) -> Floats:
        """The probabilities, with a row for each target."""
        size, names = self.pre.size, self.probability.variables
        variables = synapse_variables(names, self.pre, self.post, np.arange(size), targets[:, None])
        matrix = np.array(
            np.broadcast_to(sampling.compute(self.probability, variables), (len(targets), size)), float
        )
        if bar:  # before the check: a formula of distance may be infinite for a neuron and itself
            rows = np.flatnonzero(self.barred[targets] >= 0)
            matrix[rows, self.barred[targets[rows]]] = 0
        sampling.check(
            self.probability,
            matrix,
            lambda n: f"{self.pre.name(n % size)} → {self.post.name(targets[n // size])}",
        )
        return matrix

    def _from_row(self, targets: Indices, row: Floats) -> Iterator[Pairs]:
        """Sources form bands, by factors of 2 in probability. Each is drawn at its highest, and thinned."""
        levels = np.maximum(np.frexp(row)[1], -30)
        bands = [
            (int(level), np.flatnonzero((levels == level) & (row > 0)))
            for level in np.unique(levels[row > 0])
        ]
        size = self.pre.size
        for batch in batches(targets, sum(_reach(len(band), row[band].max()) for _, band in bands)):
            states = self.streams(batch)
            codes = [np.empty(0, np.int64)]
            for level, band in bands:
                highest = row[band].max()
                rows, places = _successes(branch(states, 100 + level), len(band), highest)
                pre = band[places]
                keep = uniforms(states[rows], pre) * highest < row[pre]
                codes.append((batch[rows] * size + pre)[keep])
            post, pre = np.divmod(np.sort(np.concatenate(codes)), size)
            yield self.without_autapses(pre, post)


def _reach(size: int, chance: float) -> int:
    """A number of gaps that nearly always passes all sources."""
    mean = size * chance
    return math.ceil(mean + 4 * math.sqrt(mean * (1 - chance))) + 2


def _successes(states: States, size: int, chance: float) -> tuple[Indices, Indices]:
    """Of `size` trials in each stream, the stream and the place of those that succeed, in order.

    The gaps between successes are geometric; drawing those costs time only for the successes.
    """
    if chance == 0:
        return np.empty(0, np.int64), np.empty(0, np.int64)
    scale = 1 / math.log1p(-max(chance, 1e-300)) if chance < 1 else 0.0
    width = _reach(size, chance)
    while True:
        gaps = uniforms(states[:, None], np.arange(width))
        np.log(gaps, out=gaps)
        gaps *= scale
        places = np.minimum(gaps, size, out=gaps).astype(np.int64)
        places[:, 1:] += 1
        np.cumsum(places, axis=1, out=places)
        if places[:, -1].min() >= size - 1:
            inside = places < size
            return np.repeat(np.arange(len(states)), np.count_nonzero(inside, axis=1)), places[inside]
        width *= 2
