"""What a measure returns."""

import math
from dataclasses import dataclass, field
from typing import Any

from nestspec.results import Run


@dataclass(frozen=True)
class Reading:
    value: float
    summary: str = ""  # the value, in words; by default the number and its unit
    notes: list[str] = field(default_factory=list)  # further lines to show
    details: dict[str, Any] = field(default_factory=dict)  # anything that JSON can hold


def without_trials(phase: str | None) -> Reading:
    return Reading(math.nan, f'no value: phase "{phase}" had no trials')


def without_weights(run: Run, phase: str | None) -> Reading | None:
    """The reading to give if the weights at this phase's end are not known."""
    trials = run.trials(phase)
    if not trials:
        return without_trials(phase)
    # A phase's inner ones may be saved while its last is not; those would be the weights of another time.
    if not run.layout.saves_weights(trials[-1].phase):
        return Reading(math.nan, f'no value: record.weights_after leaves out "{trials[-1].phase}"')
    return None
