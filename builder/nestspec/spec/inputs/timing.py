"""The trees that inputs and patterns become, and how their branches fit together in time."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from nestspec import limits
from nestspec.diagnostics import error, listing
from nestspec.errors import Origin, SpecError
from nestspec.spec.inputs.kind import InputSpec
from nestspec.spec.inputs.triggers import TriggerSpec
from nestspec.spec.syntax.nodes import Node
from nestspec.spec.values.quantities import in_ms


@dataclass(frozen=True)
class InputTree:
    """One input with its timing, or a group of such trees. Times are in steps."""

    label: str  # unique among its siblings; says what it is, not where it stands in their list
    input: InputSpec | None
    children: tuple["InputTree", ...]
    origin: Origin
    length: int  # of one repeat; if it is open, the least in which all of it begins
    open: bool = False  # lasts to the end of whatever holds it
    start: int = 0  # from the start of its parent
    repeat: int = 1
    period: int = 0
    count: int = 1  # of trees: itself and all inside
    depth: int = 0
    trigger: TriggerSpec | None = None  # plays its one child; the tree's own time is that of being armed
    has_trigger: bool = False  # itself, or anything inside

    @property
    def end(self) -> int:
        return self.start + (self.length if self.open else self.repeat * self.period)


def fitted(content: InputTree, timing: Mapping[str, int], nodes: Mapping[str, Node], dt: float) -> InputTree:
    """With its `start`, `duration`, `repeat` and `period`; `nodes` are where those are written."""

    def too_short(key: str, needed: int) -> SpecError:
        times = f"{in_ms(timing[key] * dt)} is shorter than what it holds, which needs {in_ms(needed * dt)}"
        return error(nodes[key].origin, times)

    length, is_open, repeat = content.length, content.open, timing.get("repeat", 1)
    if "period" in timing and "repeat" not in timing:
        raise error(nodes["period"].origin, 'does nothing without "repeat"')
    if "duration" in timing:
        if content.input and content.input.time_series:  # data may be cut, but never padded
            if timing["duration"] > length:
                held = in_ms(length * dt)
                raise error(nodes["duration"].origin, f"is longer than the data, which last {held}")
        elif 0 < timing["duration"] < length and not (content.input and content.input.is_recorded):
            raise too_short("duration", length)
        length, is_open = timing["duration"], False
    if timing.get("period", length) < length:
        raise too_short("period", length)
    if is_open and "period" in timing:
        length, is_open = timing["period"], False
    if is_open and repeat > 1:
        raise error(nodes["repeat"].origin, 'what is repeated must end: give it a "duration"')
    return replace(
        content,
        length=length,
        open=is_open and repeat > 0,
        start=timing.get("start", 0),
        repeat=repeat,
        period=timing.get("period", length),
    )


def triggered(pattern: InputTree, trigger: TriggerSpec, origin: Origin) -> InputTree:
    """The pattern's `start` becomes that of being armed."""
    if pattern.has_trigger:
        raise error(origin, "a pattern that is triggered cannot hold another trigger")
    if pattern.open:
        raise error(origin, 'what is triggered must end: give it a "duration"')
    armed = grouped(pattern.label, (replace(pattern, label="", start=0),), pattern.origin)
    return replace(armed, length=1, open=True, start=pattern.start, trigger=trigger, has_trigger=True)


def in_sequence(items: tuple[InputTree, ...]) -> tuple[InputTree, ...]:
    placed: list[InputTree] = []
    for item in items:
        if placed and placed[-1].open:
            need = 'needs a "duration"'
            if placed[-1].trigger:
                need = 'waits for its trigger without end, and needs a "together" with a "duration" around it'
            raise error(placed[-1].origin, f"{need}, since another item follows it in the sequence")
        placed.append(replace(item, start=item.start + (placed[-1].end if placed else 0)))
    return tuple(placed)


def grouped(label: str, children: tuple[InputTree, ...], origin: Origin) -> InputTree:
    count, depth = 1 + sum(child.count for child in children), 1 + max((c.depth for c in children), default=0)
    if count > limits.INPUTS or depth > limits.PATTERN_DEPTH:
        sizes = listing([f"{limits.INPUTS:,} elements", f"{limits.PATTERN_DEPTH} levels"], "or")
        raise error(origin, f'the pattern exceeds the limit of {sizes}; use "repeat" for what recurs')
    length = max((child.end for child in children), default=0)
    group = InputTree(label, None, children, origin, length, any(c.open for c in children))
    return replace(group, count=count, depth=depth, has_trigger=any(c.has_trigger for c in children))
