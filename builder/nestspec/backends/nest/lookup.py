"""From the parts of a network plan to what the backend knows of them."""

from collections.abc import Iterator

import numpy as np

from nestspec.backends.nest.models import builtin, catalog, nestml
from nestspec.backends.nest.models.builtin import Route
from nestspec.backends.nest.models.nestml import Nestml
from nestspec.plan.types import Indices, NetworkPlan, Population, Projection, Rule
from nestspec.spec.catalog import Model


def source_of(model: Model) -> Nestml | None:
    """A NESTML model's, or that of the twin which stands in for one of NEST's."""
    return nestml.read(model.file) if model.file else None


def rule_of(projection: Projection) -> Rule | None:
    return projection.plasticity or projection.dynamics


def route(population: Population, receptor: str) -> Route:
    source = source_of(population.model)
    routes = catalog.routes(source) if source else builtin.routes(population.model)
    return routes[receptor]


def populations_of(network_plan: NetworkPlan, neurons: Indices) -> Iterator[tuple[int, Population, Indices]]:
    """Each population among these neurons: its number, itself, and where its neurons stand in the list."""
    firsts = [population.first for population in network_plan.populations]
    owners = np.searchsorted(firsts, neurons, side="right") - 1
    for k in np.flatnonzero(np.bincount(owners)).tolist():
        yield k, network_plan.populations[k], np.flatnonzero(owners == k)


def targets_of(network_plan: NetworkPlan, neurons: Indices) -> list[Population]:
    return [population for _, population, _ in populations_of(network_plan, neurons)]
