"""Distances between neurons, and the search for those that lie near each other. Lengths are in µm."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from nestspec.plan.neurons import Neurons
from nestspec.plan.types import Floats, Indices
from nestspec.spec import DISTANCE

_ROUNDING_ERROR = 1e-9  # relative: on a grid, a pair that is just `within` apart is within


def distances(pre: Neurons, post: Neurons, sources: Indices, targets: Indices) -> Floats:
    """The shortest way, across wrapped edges too. The positions along `pre` and `post` broadcast."""
    squares: Any = 0.0
    for axis, period in enumerate(pre.periods):
        gaps = np.abs(pre.coordinates[axis][sources] - post.coordinates[axis][targets])
        if period:
            np.minimum(gaps, period - gaps, out=gaps)
        gaps *= gaps
        squares = squares + gaps
    found: Floats = np.sqrt(squares)
    return found


def synapse_variables(
    names: Iterable[str], pre: Neurons, post: Neurons, sources: Indices, targets: Indices
) -> dict[str, Any]:
    """What a formula reads, such as `pre.index` and `distance`, of pairs of positions that broadcast."""
    sides = {"pre": (pre, sources), "post": (post, targets)}
    variables = {}
    for name in names:
        if name == DISTANCE:
            variables[name] = distances(pre, post, sources, targets)
        else:
            side, attribute = name.split(".")
            neurons, positions = sides[side]
            variables[name] = getattr(neurons, attribute)[positions]
    return variables


class Neighbourhoods:
    """For each target, the sources within a distance of it."""

    def __init__(self, pre: Neurons, post: Neurons, within: float) -> None:
        self.pre, self.post = pre, post
        self.reach = within * (1 + _ROUNDING_ERROR)

    def sizes(self, targets: Indices) -> Indices:
        found: Indices = self._sources.query_ball_point(
            self._points(self.post, targets), self.reach, return_length=True
        )
        return found

    def pairs(self, targets: Indices) -> tuple[Indices, Indices]:
        """The sources, and for each its target's place in `targets`; ordered by that, and then by source."""
        # The tree rounds in its own way, which may depend on the other targets. So it only makes a shortlist.
        found = self._tree(self.post, targets).sparse_distance_matrix(
            self._sources, self.reach * (1 + 1e-6), output_type="ndarray"
        )
        doubtful = np.flatnonzero(found["v"] > self.reach * (1 - 1e-6))
        rows, sources = found["i"], found["j"]
        beyond = distances(self.pre, self.post, sources[doubtful], targets[rows[doubtful]]) > self.reach
        codes = np.delete(rows << 32 | sources, doubtful[beyond])
        codes.sort()
        return codes & 0xFFFFFFFF, codes >> 32

    @cached_property
    def _sources(self) -> Any:
        return self._tree(self.pre, np.arange(self.pre.size))

    def _tree(self, neurons: Neurons, positions: Indices) -> Any:
        from scipy.spatial import cKDTree  # slow to import

        periods = self.pre.periods
        return cKDTree(self._points(neurons, positions), boxsize=periods if any(periods) else None)

    def _points(self, neurons: Neurons, positions: Indices) -> Floats:
        """(neurons, axes). Along an axis that wraps, SciPy wants them from 0 to below its length."""
        points: Floats = neurons.coordinates[:, positions].T.copy()
        for axis, period in enumerate(self.pre.periods):
            if period:  # twice, since a tiny negative number first gives the period itself
                points[:, axis] = points[:, axis] % period % period
        return points
