"""The trials of a protocol, in order."""

from dataclasses import dataclass

from nestspec.plan.parts import Phase


@dataclass(frozen=True)
class Trial:
    index: int  # in the run, from 0
    phase: Phase
    number: int  # among the run's trials of this phase, from 0
    ends_phase: bool  # the next trial, if there is one, is of another phase
