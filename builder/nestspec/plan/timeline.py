"""The trials of a protocol, in order."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, pairwise

from nestspec.plan.types import Phase
from nestspec.spec import PhaseBlock


@dataclass(frozen=True)
class Trial:
    index: int  # in the run, from 0
    phase: Phase
    number: (
        int  # among the trials of this phase, from 0; it counts on from the run that this one started from
    )
    ends_phase: bool  # the next trial, if there is one, is of another phase


def trials(protocol: PhaseBlock, phases: Mapping[str, Phase], earlier: Mapping[str, int]) -> Iterator[Trial]:
    """`earlier` counts the trials of each phase in the runs that this one goes on from."""
    seen = Counter(earlier)
    for index, (name, following) in enumerate(pairwise(chain(_names(protocol), [""]))):
        yield Trial(index, phases[name], seen[name], name != following)
        seen[name] += 1


def _names(block: PhaseBlock) -> Iterator[str]:
    """Each trial's phase."""
    for _ in range(block.repeat if block.trial_count else 0):
        for phase in block.phases:
            if isinstance(phase, PhaseBlock):
                yield from _names(phase)
            else:
                yield from (phase.name for _ in range(phase.repeat))
