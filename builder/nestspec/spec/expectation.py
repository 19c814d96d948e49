"""What a spec expects of a measure."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Expectation:
    """Every condition that is given must hold. Values are in `unit`, the measure's own."""

    between: tuple[float, float] | None = None  # both ends included
    above: float | None = None
    below: float | None = None
    equals: float | None = None  # but for rounding errors
    unit: str = ""

    def holds(self, value: float) -> bool:
        """NaN, the value of a measure that had nothing to go on, meets no expectation."""
        return bool(
            (self.between is None or self.between[0] <= value <= self.between[1])
            and (self.above is None or value > self.above)
            and (self.below is None or value < self.below)
            and (self.equals is None or math.isclose(value, self.equals, rel_tol=1e-9))
        )

    def __str__(self) -> str:
        def show(value: float) -> str:
            return f"{value:.10g} {self.unit}".rstrip()

        parts = [f"between {show(self.between[0])} and {show(self.between[1])}"] if self.between else []
        bounds = {"above": self.above, "below": self.below, "equal to": self.equals}
        parts += [f"{word} {show(value)}" for word, value in bounds.items() if value is not None]
        return " and ".join(parts)
