"""Neurons and phases, by the names that a spec gives them."""

import bisect
import re
from collections.abc import Iterable, Iterator

from nestspec.results import SavedTrial
from nestspec.results.layout import Layout, SavedPopulation
from nestspec.results.network_summary import Ranges


def spans(layout: Layout, ranges: Ranges) -> Iterator[tuple[int, int, int]]:
    """Each stretch within one population: that population's position, and a range of its indices."""
    for start, stop in ranges:
        k = bisect.bisect_right(layout.populations, start, key=lambda population: population.first) - 1
        while start < stop:
            population = layout.populations[k]
            end = min(stop, population.first + population.size)
            yield k, start - population.first, end - population.first
            start, k = end, k + 1


def selection(layout: Layout, ranges: Ranges, most: int = 6) -> str:
    return listed([_span(layout.populations[k], *span) for k, *span in spans(layout, ranges)], most)


def listed(names: Iterable[str], most: int = 6) -> str:
    unique = list(dict.fromkeys(names))
    more = f" and {len(unique) - most + 1:,} more" if len(unique) > most else ""
    return ", ".join(unique[: most - 1] if more else unique) + more


def _span(population: SavedPopulation, start: int, stop: int) -> str:
    if stop - start == population.size:
        return population.name
    size = population.size // max(len(population.groups), 1)
    if start % size or stop % size:
        return f"{population.name}[{start if stop == start + 1 else f'{start}:{stop}'}]"
    first, last = start // size, stop // size
    if last > first + 1:
        return f"{population.name}.group[{first}:{last}]"
    group = population.groups[first]
    return f"{population.name}.group[{first}]" if group == str(first) else f"{population.name}.{group}"


def family(phase: str) -> str:
    """The rounds of a `for` loop count as one phase: `learn.3.test` is among `learn.*.test`."""
    return re.sub(r"(?<=\.)\d+(?=\.|$)", "*", phase)


def by_family(layout: Layout, trials: Iterable[SavedTrial]) -> dict[str, list[SavedTrial]]:
    """In the protocol's order, and also those without trials."""
    families = {phase: family(phase) for phase in layout.phases}
    found: dict[str, list[SavedTrial]] = {name: [] for name in families.values()}
    for trial in trials:
        found[families[trial.phase]].append(trial)
    return found
