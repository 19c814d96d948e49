"""Selections of neurons, such as `fast.E.group[0:19]`."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from nestspec.diagnostics import Mistake, quoted, unknown
from nestspec.spec.values.evaluation import evaluate
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.quantities import as_index
from nestspec.spec.values.variables import Space

_SELECTION = re.compile(r"\s*([\w.]+)\s*(?:\[([^\[\]]*)\]\s*(?:\[([^\[\]]*)\]\s*)?)?")


class PopulationLayout(NamedTuple):
    first: int  # the number of its first neuron
    size: int
    groups: tuple[str, ...]  # their names
    space: Space | None = None


Layout = Mapping[str, PopulationLayout]


@dataclass(frozen=True)
class Span:
    """Consecutive neurons of one population."""

    population: str
    start: int
    stop: int

    @property
    def size(self) -> int:
        return self.stop - self.start

    def __str__(self) -> str:
        return f"{self.population}[{self.start}:{self.stop}]"


@dataclass(frozen=True)
class Selection:
    spans: tuple[Span, ...]

    @property
    def size(self) -> int:
        return sum(span.size for span in self.spans)

    @property
    def populations(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(span.population for span in self.spans))

    def shared_with(self, other: "Selection") -> int:
        """How many neurons both hold."""
        return sum(span.size for span in _overlaps((*self.spans, *other.spans)))

    def __str__(self) -> str:
        return ",".join(map(str, self.spans))


def joined(spans: Iterable[Span]) -> Selection:
    """Raises `Mistake`."""
    selection = Selection(tuple(spans))
    if not selection.spans:
        raise Mistake("selects no neurons")
    for twice in _overlaps(selection.spans):
        raise Mistake(f"holds the neurons {twice} twice")
    return selection


def parse_selection(text: str, layout: Layout, scope: Scope) -> list[Span]:
    """One selection, in the layout's own names. Raises `Mistake`."""
    found = _SELECTION.fullmatch(text)
    if not found:
        if "," in text and "[" not in text.partition(",")[0].rpartition("]")[2]:
            raise Mistake(f"{quoted(text)} is not one selection; write several as a list")
        examples = '"exc", "exc[0:100]" or "exc.group[3]"'
        raise Mistake(f"expected a selection such as {examples}, got {quoted(text)}")
    name = found[1]
    brackets = [(found[i], found.start(i)) for i in (2, 3) if found[i] is not None]
    owner, _, member = name.rpartition(".")

    def narrowed(count: int, what: str) -> tuple[int, int]:
        inside, offset = brackets.pop(0)
        try:
            return _range(inside, count, what, lambda part: as_index(evaluate(scope.bind(part), {})))
        except Mistake as mistake:
            raise Mistake(str(mistake), offset) from None

    if name in layout:
        span = Span(name, 0, layout[name].size)
    elif owner in layout:
        size, groups = layout[owner].size, layout[owner].groups
        if not groups:
            raise Mistake(f'"{owner}" has no groups')
        if member == "group":
            if not brackets:
                raise Mistake(f'say which groups, as in "{name}[0]"')
            if (named := brackets[0][0].strip()) in groups and not named.isdigit():
                raise Mistake(f'write a named group as "{owner}.{named}"')
            first, last = narrowed(len(groups), f'groups of "{owner}"')
        elif member in groups and not member.isdigit():
            first, last = groups.index(member), groups.index(member) + 1
        elif groups[0].isdigit():
            raise Mistake(f'the groups of "{owner}" have numbers, not names: write "{owner}.group[0]"')
        else:
            raise Mistake(unknown("group", member, groups, f'of "{owner}"'), len(owner) + 1)
        span = Span(owner, first * size // len(groups), last * size // len(groups))
    elif members := [key for key in layout if key.startswith(f"{name}.")]:
        if brackets:
            raise Mistake(f'"{name}" is a component; index one of its populations, such as "{members[0]}"')
        return [Span(key, 0, layout[key].size) for key in members]
    else:
        components = [key.rpartition(".")[0] for key in layout if "." in key]
        meant = owner if member == "group" else name
        raise Mistake(unknown("population", meant, dict.fromkeys([*layout, *components])))
    if brackets:
        first, last = narrowed(span.size, f'neurons of "{name}"')
        span = Span(span.population, span.start + first, span.start + last)
    if brackets:
        raise Mistake("has one pair of brackets too many", brackets[0][1] - 1)
    return [span]


def _range(text: str, count: int, what: str, index: Callable[[str], int]) -> tuple[int, int]:
    ends = [end.strip() for end in text.split(":")]
    if len(ends) > 2 or ends == [""] or re.fullmatch(r"[\d\s]+,[\d\s,]+", text):
        raise Mistake(
            "expected one index, or a range such as [0:10]; write other sets as a list of selections"
        )
    if len(ends) == 1:
        if re.fullmatch(r"\d+-\d+", ends[0]):
            raise Mistake(
                f"write a range with a colon, as [{ends[0].replace('-', ':')}]; its end is excluded"
            )
        first = index(ends[0])
        last = first + 1
    else:
        first, last = index(ends[0]) if ends[0] else 0, index(ends[1]) if ends[1] else count
    if last > count or first >= count:
        asked = first if len(ends) == 1 else f"{first}:{last}"
        raise Mistake(f"[{asked}] goes beyond the {count} {what}, which count from 0 to {count - 1}")
    if first >= last:
        raise Mistake(f"[{first}:{last}] selects nothing; a range's end is excluded")
    return first, last


def _overlaps(spans: Iterable[Span]) -> Iterator[Span]:
    """Where a span lies on one that starts no later."""
    ordered = sorted(spans, key=lambda span: (span.population, span.start))
    reach = 0
    for before, span in pairwise(ordered):
        reach = max(reach, before.stop) if before.population == span.population else 0
        if span.start < reach:
            yield Span(span.population, span.start, min(reach, span.stop))
