"""What a measure returns."""

import math
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Reading:
    value: float
    unit: str
    summary: str  # the value, in words
    notes: list[str] = field(default_factory=list)  # further lines to show
    details: dict[str, Any] = field(default_factory=dict)  # anything that JSON can hold


def without_trials(phase: str | None, unit: str) -> Reading:
    return Reading(math.nan, unit, f'no value: phase "{phase}" had no trials')
