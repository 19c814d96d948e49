"""Says which of a spec's values break a condition that their model sets."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from nestspec.backends.setups import Setup
from nestspec.diagnostics import listing
from nestspec.errors import Origin, Problem
from nestspec.plan.types import Population, Rule


@dataclass(frozen=True, eq=False)
class Verdict:
    """What became of one condition in one setup."""

    setup: Setup
    text: str  # the condition, as its model has it
    values: Mapping[str, Any]  # all that it rests on, given or by default
    holds: Any  # one for all, or one for each neuron or each item of an array
    declared: Origin | None = None


def breaches(verdicts: Iterable[Verdict]) -> list[Problem]:
    """For each condition of a population or rule, the first phase and neuron that break it."""
    first: dict[tuple[object, str], Verdict] = {}
    for verdict in verdicts:
        if not np.all(verdict.holds):
            first.setdefault((verdict.setup.part, verdict.text), verdict)
    return [_breach(verdict) for verdict in first.values()]


def _breach(verdict: Verdict) -> Problem:
    setup, part = verdict.setup, verdict.setup.part
    position = int(np.argmin(verdict.holds))
    given = [name for name in verdict.values if name in setup.given]
    varying = [name for name in given if isinstance(setup.given[name], np.ndarray)]

    def stated(name: str, value: Any) -> str:
        verb = "holds" if isinstance(setup.given.get(name), tuple) else "is"
        words = setup.in_words(name, value[position] if np.ndim(value) else value)
        return f"{name} {verb} {words}{' by default' * (name not in given)}"

    message = setup.where(given, position if varying and isinstance(part, Population) else None)
    message += "for some synapse, " * (bool(varying) and isinstance(part, Rule) and bool(part.varied))
    message += listing(stated(name, value) for name, value in verdict.values.items())
    message += f"{', but ' * bool(verdict.values)}{setup.model.name} needs {verdict.text}"
    if verdict.declared:
        message += f" ({verdict.declared})"
    drawn = part.drawn if isinstance(part, Population) else {n for n, v in part.varied.items() if v.is_random}
    if not drawn.isdisjoint(given):
        message += '. To keep a distribution within bounds, give it a "min" or "max"'
    culprit = next(iter([*filter(setup.changes, given), *varying, *given]), None)
    return Problem(setup.origin(culprit), message)
