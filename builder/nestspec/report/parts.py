"""The populations and groups that a picture tells apart, and the colour that each has in all pictures."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from nestspec.plan.types import Indices
from nestspec.report import diagram
from nestspec.report.style import INK, SENSES, colour
from nestspec.results import Run
from nestspec.results.layout import Layout, SavedPopulation
from nestspec.results.network_summary import NetworkSummary

_COLOURS: WeakKeyDictionary[Run, list[str]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Part:
    name: str  # as a spec would select it
    population: int  # its position in the layout
    neurons: Indices  # their numbers in the network, ascending
    colour: str


def population_colours(run: Run) -> list[str]:
    """Red for a population that only excites, and blue for one that only inhibits."""
    if run not in _COLOURS:
        senses = defaultdict(set)
        summary = NetworkSummary.load(run.directory) or NetworkSummary()
        for source, _, sense, _ in diagram.links_of(run.layout, summary):
            senses[source].add(sense)
        _COLOURS[run] = [
            SENSES.get(min(senses[k]), INK) if len(senses[k]) == 1 else INK
            for k in range(len(run.layout.populations))
        ]
    return _COLOURS[run]


def parts_of(layout: Layout, neurons: Indices, most: int = 0, colours: Sequence[str] = ()) -> list[Part]:
    """These ascending neurons by population; and by group, as long as that makes at most `most` parts."""
    whole = []
    for k, population in enumerate(layout.populations):
        low, high = np.searchsorted(neurons, [population.first, population.first + population.size])
        if high > low:
            whole.append(Part(population.name, k, neurons[low:high], colours[k] if colours else INK))
    split = {part: [part] for part in whole}
    for part in sorted(whole, key=lambda part: len(layout.populations[part.population].groups)):
        population = layout.populations[part.population]
        groups = group_of(population, part.neurons)
        found = np.unique(groups).tolist()
        if population.groups and sum(map(len, split.values())) - 1 + len(found) <= most:
            split[part] = [
                Part(_group_name(population, g), part.population, part.neurons[groups == g], colour(g))
                for g in found
            ]
    return [part for parts in split.values() for part in parts]


def group_of(population: SavedPopulation, neurons: Indices) -> Indices:
    return (neurons - population.first) * len(population.groups) // population.size


def _group_name(population: SavedPopulation, group: int) -> str:
    name = population.groups[group]
    return f"{population.name}.group[{name}]" if name == str(group) else f"{population.name}.{name}"
