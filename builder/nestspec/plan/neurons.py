"""Turns selections into neuron numbers."""

import copy
import os
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from nestspec.diagnostics import Mistake, error, quoted
from nestspec.errors import Origin, UsageError
from nestspec.plan import seeds
from nestspec.plan.streams import streams, uniforms
from nestspec.plan.types import Floats, Indices
from nestspec.spec import Parameters, Scope, Space, Usage
from nestspec.spec.values.selections import Layout, Selection, Span, joined, parse_selection

_BYTES_PER_NEURON = 48  # of a selection: its arrays, and what is needed on the way to them


class Neurons:
    """The neurons of a selection, in its order. The arrays are shared, and so cannot be written."""

    # What formulas read as `trial`. A column of several numbers gives a row of values for each.
    trial: Indices = np.zeros(1, np.int64)

    def __init__(self, selection: Selection, layout: Layout, seed: int = 0) -> None:
        self.selection, self.layout, self._seed = selection, layout, seed
        self.size = selection.size

    def in_trial(self, number: int | Indices) -> "Neurons":
        neurons = copy.copy(self)
        neurons.trial = np.atleast_1d(number)
        return neurons

    @cached_property
    def numbers(self) -> Indices:
        return self._joined([self.layout[name].first + indices for name, indices in self._spans()])

    @cached_property
    def index(self) -> Indices:
        """Within each neuron's own population."""
        return self._joined([indices for _, indices in self._spans()])

    @cached_property
    def group(self) -> Indices:
        """Likewise; 0 in a population without groups."""
        layout = self.layout
        return self._joined(
            [i * max(len(layout[name].groups), 1) // layout[name].size for name, i in self._spans()]
        )

    @cached_property
    def coordinates(self) -> Floats:
        """(axes, neurons) in µm, along the axes that all of them have."""
        parts = [self._placed(name, indices) for name, indices in self._spans()]
        result = np.concatenate([part[: min(map(len, parts))] for part in parts], axis=1)
        result.flags.writeable = False
        return result

    x = property(lambda self: self.coordinates[0])
    y = property(lambda self: self.coordinates[1])
    z = property(lambda self: self.coordinates[2])

    @property
    def periods(self) -> tuple[float, ...]:
        """For neurons between which there are distances: see `Space.periods`."""
        return self._space(self.selection.spans[0].population).periods

    def name(self, position: int) -> str:
        """Such as "exc[7]"."""
        ends = np.cumsum([span.size for span in self.selection.spans])
        span = self.selection.spans[np.searchsorted(ends, position, side="right")]
        return f"{span.population}[{self.index[position]}]"

    def positions_in(self, other: "Neurons") -> Indices:
        """Where each of these neurons stands along another selection; -1 if it is not in it."""
        if not self.selection.shared_with(other.selection):
            return np.broadcast_to(np.int64(-1), self.size)
        order = np.argsort(other.numbers, kind="stable")
        nearest = order[
            np.minimum(np.searchsorted(other.numbers, self.numbers, sorter=order), other.size - 1)
        ]
        return np.where(other.numbers[nearest] == self.numbers, nearest, -1)

    def _space(self, population: str) -> Space:
        space = self.layout[population].space
        assert space
        return space

    def _placed(self, population: str, indices: Indices) -> Floats:
        space = self._space(population)
        if space.points is not None:
            return np.ascontiguousarray(space.points[indices].T)
        extent = np.array(space.extent)[:, None]
        if space.grid:
            counts = np.array(space.grid)[:, None]
            cells = np.array(np.unravel_index(indices, space.grid))
            return np.asarray((cells - (counts - 1) / 2) * (extent / counts))
        states = streams(seeds.key(self._seed, "positions", population), indices)
        return np.asarray((uniforms(states, np.arange(len(extent))[:, None]) - 0.5) * extent)

    def _spans(self) -> list[tuple[str, Indices]]:
        return [(span.population, np.arange(span.start, span.stop)) for span in self.selection.spans]

    @staticmethod
    def _joined(arrays: list[Indices]) -> Indices:
        result = np.concatenate([np.empty(0, np.int64), *arrays])
        result.flags.writeable = False
        return result


class Numbering:
    """Gives the same `Neurons` for equal selections, so that their arrays exist once."""

    def __init__(self, layout: Layout, origin: Origin, seed: int = 0) -> None:
        self.layout, self.origin, self._seed = layout, origin, seed
        self._bytes = 0
        self._known: dict[Selection, Neurons] = {}

    def __call__(self, selection: Selection) -> Neurons:
        if selection not in self._known:
            self._bytes += selection.size * _BYTES_PER_NEURON
            if self._bytes > (memory := os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")):
                sizes = f"over {self._bytes / 1e9:.1f} GB, and this machine has {memory / 1e9:.1f} GB"
                raise error(self.origin, f"the network is too large: its lists of neurons alone need {sizes}")
            self._known[selection] = Neurons(selection, self.layout, self._seed)
        return self._known[selection]

    def population(self, name: str) -> Neurons:
        return self(Selection((Span(name, 0, self.layout[name].size),)))


def select(layout: Layout, selection: str | Sequence[str]) -> Indices:
    """The numbers of the neurons that a selection, or a list of them, names. Raises `UsageError`."""
    texts = [selection] if isinstance(selection, str) else selection
    if not isinstance(texts, Sequence) or not all(isinstance(text, str) for text in texts):
        raise UsageError('a selection is text such as "exc[0:100]", or a list of such texts')
    scope = Scope(Parameters({}, Usage()))
    try:
        spans = joined(span for text in texts for span in parse_selection(text, layout, scope))
    except Mistake as mistake:
        raise UsageError(f"selection {quoted(', '.join(texts))}: {mistake}") from None
    return Neurons(spans, layout).numbers.copy()
