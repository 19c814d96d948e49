"""Reads a pattern's `trigger`: the condition on recent spikes that starts it."""

import math
from dataclasses import dataclass

from nestspec import limits
from nestspec.diagnostics import AlreadyReported, error
from nestspec.spec.context import Context
from nestspec.spec.keys import schema
from nestspec.spec.keys.section import Section
from nestspec.spec.syntax.nodes import Node
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.quantities import nearest_whole
from nestspec.spec.values.selections import Selection

_CONDITIONS = ("above", "below", "most_active_in")


@dataclass(frozen=True)
class TriggerSpec:
    of: Selection
    rivals: Selection  # each of its groups, without the neurons of `of`
    window: int  # steps
    fewest: int  # spikes of all of `of` in the window
    most: int


def read_trigger(node: Node, scope: Scope, context: Context) -> TriggerSpec:
    if context.rates:
        raise error(node.origin, 'a trigger counts spikes; for rate units, end a trial with "until"')
    section, attempt = Section(node, schema.Trigger, context.diagnostics), context.diagnostics.attempt
    if not any(key in section for key in _CONDITIONS):
        section.one_of(_CONDITIONS)
    of = attempt(lambda: context.selection(section["of"], scope))
    window = context.optional(section, "window", scope)
    rates = {key: context.optional(section, key, scope) for key in ("above", "below") if key in section}
    rivals = context.selection(section["most_active_in"], scope) if "most_active_in" in section else None
    if of is None or window is None or context.dt is None or None in rates.values():
        raise AlreadyReported()
    if rivals and rivals.shared_with(of) == rivals.size:
        raise error(section["most_active_in"].origin, 'holds no neurons but those under "of" to compare with')

    spikes_per_hertz = of.size * window * context.dt / 1000
    counts = {key: _snapped((rate or 0) * spikes_per_hertz) for key, rate in rates.items()}
    fewest = math.floor(counts["above"]) + 1 if "above" in counts else 0
    most = math.ceil(counts["below"]) - 1 if "below" in counts else limits.WHOLE_NUMBER
    if most < max(fewest, rivals is not None):
        spike = f"one spike in this window counts as {1 / spikes_per_hertz:.4g} Hz"
        raise error(section["below"].origin, f"this trigger can never hold: {spike}")
    return TriggerSpec(of, rivals or Selection(()), window, fewest, most)


def _snapped(count: float) -> float:
    """Rounding errors must not decide whether a rate that equals the bound passes it."""
    count = min(count, limits.WHOLE_NUMBER)
    whole = nearest_whole(count)
    return count if whole is None else whole
