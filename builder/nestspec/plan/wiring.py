"""Draws a projection's synapses: pairs from its rule, and a weight and a delay for each."""

from collections.abc import Iterator
from functools import cached_property, partial
from itertools import chain

import numpy as np

from nestspec.diagnostics import error, located
from nestspec.plan import delays, sampling
from nestspec.plan.connectivity.rule import ConnectionRule, Pairs, batches
from nestspec.plan.connectivity.saved import Saved
from nestspec.plan.neurons import Neurons
from nestspec.plan.parallel import in_rounds
from nestspec.plan.space import synapse_variables
from nestspec.plan.streams import first_uniforms
from nestspec.plan.types import Edges, Floats, Indices
from nestspec.spec import ProjectionSpec, SavedWeights
from nestspec.spec.values.quantities import on_grid
from nestspec.spec.values.settings import Normal, Setting, Uniform

_LARGEST_TABLE = 1 << 20  # values by pair of groups


class ProjectionWiring:
    """A weight or delay that is the same for all comes as a read-only, broadcast array."""

    def __init__(
        self,
        projection: ProjectionSpec,
        pre: Neurons,
        post: Neurons,
        seed: int,
        dt: float,
        least_delay: int = 1,
    ) -> None:
        self.projection, self.pre, self.post, self.dt = projection, pre, post, dt
        self.least_delay = least_delay  # steps
        assert issubclass(projection.connect.rule, ConnectionRule)
        self.rule = projection.connect.rule(projection, pre, post, seed)
        self._tables: dict[str, Floats | None] = {}

    @property
    def expected_count(self) -> float:
        return float(self.rule.expected_count)

    @property
    def longest_delay(self) -> int | None:
        delay, edges = self.projection.delay, self.projection.connect.edges
        if delay is None:
            return round(float(edges.columns["delay"].max(initial=0)) / self.dt) if edges else None
        longest = delay.value.high if isinstance(delay.value, Uniform) else delay.value
        return round(longest / self.dt) if isinstance(longest, float) else None

    def draw(self, targets: Indices, threads: int = 1) -> Iterator[Edges]:
        targets = np.asarray(targets, np.int64)
        if len(targets) and (
            targets[0] < 0 or targets[-1] >= self.post.size or (np.diff(targets) <= 0).any()
        ):
            raise ValueError("targets must be ascending positions along the projection's post")
        chunks = self.rule.pairs(targets)
        if isinstance(self.projection.weight, SavedWeights) and not isinstance(self.rule, Saved):
            chunks = self._with_saved_weights(chunks, targets)
        elif threads > 1 and self.rule.is_divisible:
            # Less than a chunk on average, so that few parts spill over into a second, tiny one.
            parts = batches(targets, 1.25 * self.expected_count / self.post.size)
            yield from chain.from_iterable(in_rounds(lambda part: list(self.draw(part)), parts, threads))
            return
        yield from in_rounds(self._edges, (pairs for pairs in chunks if len(pairs.pre)), threads)

    def _edges(self, pairs: Pairs) -> Edges:
        params = {
            key: {name: self._values(value, f"{key}.{name}", pairs) for name, value in rule.varied.items()}
            for key, rule in self.projection.rules.items()
            if rule.varied
        }
        edges = Edges(pairs.pre, pairs.post, self._weights(pairs), self._delays(pairs), params=params)
        if params and self.projection.connect.multapses:
            # In the order in which a run saves a pair's synapses, so that "saved" gives each its own again.
            order = np.lexsort((edges.delay, edges.pre, edges.post))
            for own in params.values():
                for name, values in own.items():
                    own[name] = np.empty(len(order))
                    own[name][order] = values
        return edges

    def _weights(self, pairs: Pairs) -> Floats:
        weight = self.projection.weight
        if isinstance(weight, Setting):
            return self._values(weight, "weight", pairs)
        values: Floats = pairs.columns["weight"]
        if weight:
            if weight.scale:
                values = values * self._values(weight.scale, "scale", pairs)
            saved = Setting(0.0, weight.header.unit, weight.bounds, weight.origin)
            sampling.check(saved, values, partial(self._synapse, pairs))
        return values

    def _delays(self, pairs: Pairs) -> Indices:
        delay = self.projection.delay
        if delay is None:
            times, inverse = np.unique(pairs.columns["delay"], return_inverse=True)
            with located(self.projection.connect.origin):
                return np.array([on_grid(time, self.dt, least=self.least_delay) for time in times])[inverse]
        if isinstance(delay.value, float):
            return np.broadcast_to(np.int64(round(delay.value / self.dt)), len(pairs.pre))
        if not isinstance(delay.value, Normal):
            return delays.nearest_steps(self._values(delay, "delay", pairs), self.dt)
        chance = self._chance("delay", pairs)
        steps = self._steps_by_slice.take((chance * delays.SLICES).astype(np.int64))
        rest = np.flatnonzero(steps == delays.UNDECIDED)
        values = sampling.compute(delay, {}, chance[rest])
        sampling.check(delay, values, lambda k: self._synapse(pairs, rest[k]))
        steps[rest] = delays.nearest_steps(values, self.dt)
        return steps

    @cached_property
    def _steps_by_slice(self) -> Indices:
        assert self.projection.delay
        return delays.steps_by_slice(self.projection.delay, self.dt)

    def _values(self, setting: Setting, purpose: str, pairs: Pairs) -> Floats:
        if isinstance(setting.value, float):
            return np.broadcast_to(setting.value, len(pairs.pre))
        if purpose not in self._tables:
            self._tables[purpose] = self._group_table(setting)
        if (table := self._tables[purpose]) is not None:
            values: Floats = table.take(
                self.post.group[pairs.post] * table.shape[1] + self.pre.group[pairs.pre]
            )
        else:
            variables = synapse_variables(setting.variables, self.pre, self.post, pairs.pre, pairs.post)
            chance = self._chance(purpose, pairs) if setting.is_random else None
            values = np.asarray(sampling.compute(setting, variables, chance), np.float64)
        sampling.check(setting, values, partial(self._synapse, pairs))
        return values

    def _group_table(self, setting: Setting) -> Floats | None:
        """The values by target's and source's group, if they depend on nothing else."""
        if setting.is_random or not setting.variables <= {"pre.group", "post.group"}:
            return None
        rows, columns = int(self.post.group.max()) + 1, int(self.pre.group.max()) + 1
        if rows * columns > _LARGEST_TABLE:
            return None
        groups = {"post.group": np.arange(rows)[:, None], "pre.group": np.arange(columns)}
        return np.array(np.broadcast_to(sampling.compute(setting, groups), (rows, columns)), np.float64)

    def _chance(self, purpose: str, pairs: Pairs) -> Floats:
        """A number for each synapse, from its target's stream."""
        targets, counts = pairs.runs
        return first_uniforms(self.rule.streams(targets, purpose), counts)

    def _synapse(self, pairs: Pairs, position: int) -> str:
        return f"{self.pre.name(pairs.pre[position])} → {self.post.name(pairs.post[position])}"

    def _with_saved_weights(self, chunks: Iterator[Pairs], targets: Indices) -> Iterator[Pairs]:
        """The rule's pairs, which must be the very ones that were saved."""
        saved = Saved(self.projection, self.pre, self.post, self.rule.seed)
        done = 0
        for pairs in chunks:
            if len(pairs.post):
                stop = int(np.searchsorted(targets, pairs.post[-1], side="right"))
                weights = self._matched(pairs, saved, targets[done:stop])
                # A run saves the synapses of one pair in the order of their delays.
                weights[np.lexsort((self._delays(pairs), pairs.pre, pairs.post))] = weights.copy()
                yield Pairs(pairs.pre, pairs.post, {**pairs.columns, "weight": weights})
                done = stop
        self._matched(Pairs(targets[:0], targets[:0]), saved, targets[done:])

    def _matched(self, pairs: Pairs, saved: Saved, targets: Indices) -> Floats:
        size = self.pre.size
        drawn, weights, done = pairs.post * size + pairs.pre, [np.empty(0)], 0
        for part in saved.pairs(targets):
            stored = part.post * size + part.pre
            ours = drawn[done : done + len(stored)]
            if not np.array_equal(ours, stored):
                first = int(np.argmax(np.append(ours != stored[: len(ours)], True)))
                extra = first < len(ours) and ours[first] < stored[first]
                raise self._mismatch(saved, int(ours[first] if extra else stored[first]), bool(extra))
            weights.append(part.columns["weight"])
            done += len(stored)
        if done < len(drawn):
            raise self._mismatch(saved, int(drawn[done]), extra=True)
        return np.concatenate(weights)

    def _mismatch(self, saved: Saved, code: int, extra: bool) -> Exception:
        post, pre = divmod(code, self.pre.size)
        synapse = f"{self.pre.name(pre)} → {self.post.name(post)}"
        found = (
            f"{synapse} is drawn here but was not saved"
            if extra
            else f"{synapse} was saved but is not drawn here"
        )
        advice = 'use the seed, name and rule of that run, or take its synapses with "connect: saved"'
        return error(saved.saved.origin, f"the saved weights belong to other connections: {found}; {advice}")
