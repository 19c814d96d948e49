"""The variables that formulas may read, each with the unit in which it is given."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from nestspec.spec.values.settings import RANDOM
from nestspec.units import UNITS, Unit

AXES = ("x", "y", "z")
DISTANCE = "distance"
NEEDS_OF_DISTANCE = 'all its neurons need "positions", with the same axes, which wrap after the same lengths'
# An object of its own, which tells a position from a model's variable of the same name.
OF_SPACE = replace(UNITS["um"])

_OF_NEURONS = {"index": Unit(), "group": Unit(), **dict.fromkeys(AXES, OF_SPACE)}
# All that a parameter may leave open, which makes it a named formula.
VARIABLES = {
    **{side + name: unit for side in ("", "pre.", "post.") for name, unit in _OF_NEURONS.items()},
    **{DISTANCE: OF_SPACE, "t": UNITS["ms"]},
    **dict.fromkeys(("trial", "item", RANDOM), Unit()),
}


@dataclass(frozen=True, eq=False)
class Space:
    """Where a population's neurons lie, in µm: on a grid, at listed points, or else uniformly at random."""

    extent: tuple[float, ...]  # of a box around 0, along each axis
    wrap: tuple[bool, ...]
    grid: tuple[int, ...] | None = None
    points: NDArray[np.float64] | None = None  # (neurons, axes)

    @property
    def periods(self) -> tuple[float, ...]:
        """Along each axis, the length after which it wraps, or 0."""
        return tuple(length * wraps for length, wraps in zip(self.extent, self.wrap, strict=True))


def lacking(name: str, variables: tuple[str, ...]) -> str | None:
    """Why a variable of space is missing among these others, if it belongs with them."""
    side, _, last = name.rpartition(".")
    if name == DISTANCE and "pre.index" in variables:
        return NEEDS_OF_DISTANCE
    if last in AXES and f"{side}.index".lstrip(".") in variables:
        return f'not all of these neurons have "positions" with the axis {last}'
    return None
