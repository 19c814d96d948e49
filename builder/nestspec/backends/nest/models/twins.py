"""Twins: NESTML models that compute what one of NEST's own does, and stand in for it on the vector engine.

A twin is a file in nest_models/twins/ with the model's name. A population or a rule that runs as its twin
keeps its `model`, by which the spec was checked, and only gains that `file`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from nestspec.backends.nest.checks import compatibility
from nestspec.backends.nest.lookup import rule_of, source_of, targets_of
from nestspec.backends.nest.models import builtin, nestml
from nestspec.backends.nest.models.tables import why_table
from nestspec.errors import Problem
from nestspec.paths import TWINS
from nestspec.plan.start_weights import constant_weight
from nestspec.plan.types import NetworkPlan, Population, Projection, Rule
from nestspec.spec.catalog import Model, NeuronModel

_COUNTS_SPIKES = "parrot_neuron"  # NEST's ignores weights, where a NESTML port sums them


@dataclass(frozen=True)
class Twinned:
    network_plan: NetworkPlan
    names: tuple[str, ...]  # as in `NetworkPlan.twins`
    obstacles: tuple[Problem, ...]  # why others stay NEST's own


def file_of(model: Model) -> Path | None:
    if model.kind == "nestml":
        return None
    file = TWINS / f"{builtin.nest_name(model) if isinstance(model, NeuronModel) else model.name}.nestml"
    return file if file.is_file() else None


def with_twins_in_tables(network_plan: NetworkPlan) -> NetworkPlan:
    """For the projections that are tables on either engine."""
    projections = (_with_twin(p) if why_table(p) else p for p in network_plan.projections)
    return replace(network_plan, projections=tuple(projections))


def with_twins(network_plan: NetworkPlan) -> Twinned:
    """A projection's rule runs as its twin if all its targets are pooled. Otherwise none may be."""
    candidates = {
        p.name: p for p in network_plan.populations if file_of(p.model) and _allowed(network_plan, p)
    }
    obstacles = {
        name: obstacle for name, p in candidates.items() if (obstacle := next(_lacks(network_plan, p), None))
    }

    def stays_own(population: Population) -> bool:
        return not source_of(population.model) and population.name not in candidates.keys() - obstacles.keys()

    ruled = [
        (p, rule, targets_of(network_plan, p.post)) for p in network_plan.projections if (rule := rule_of(p))
    ]
    ruled = [
        (p, rule, targets) for p, rule, targets in ruled if rule.model.kind == "nest" and not why_table(p)
    ]
    while spreading := {
        target.name: Problem(
            rule.origin, f'its {rule.model.name} also ends on "{own.name}", which has no twin'
        )
        for _, rule, targets in ruled
        for own in filter(stays_own, targets)
        for target in targets
        if target.name in candidates and not stays_own(target)
    }:
        obstacles |= spreading
    populations = {
        name: replace(p, model=replace(p.model, file=file_of(p.model)))
        for name, p in candidates.items()
        if name not in obstacles
    }
    projections = {
        p.name: _with_twin(p)
        for p, _, targets in ruled
        if _allowed(network_plan, p)
        and not any(map(stays_own, targets))
        and not any(_rule_lacks(network_plan, p))
    }
    return Twinned(
        replace(
            network_plan,
            populations=tuple(populations.get(p.name, p) for p in network_plan.populations),
            projections=tuple(projections.get(p.name, p) for p in network_plan.projections),
        ),
        (*map(_name, populations.values()), *map(_name, projections.values())),
        tuple(
            Problem(
                p.origin,
                f'"{name}" stays NEST\'s own {builtin.nest_name(candidates[name].model)}: {p.message}',
            )
            for name, p in obstacles.items()
        ),
    )


def _name(part: Population | Projection) -> str:
    return f"{'populations' if isinstance(part, Population) else 'projections'}.{part.name}"


def _allowed(network_plan: NetworkPlan, part: Population | Projection) -> bool:
    return network_plan.twins is None or _name(part) in network_plan.twins


def _with_twin(projection: Projection) -> Projection:
    def twinned(rule: Rule | None) -> Rule | None:
        return rule and replace(rule, model=replace(rule.model, file=rule.model.file or file_of(rule.model)))

    return replace(
        projection, plasticity=twinned(projection.plasticity), dynamics=twinned(projection.dynamics)
    )


def _lacks(network_plan: NetworkPlan, population: Population) -> Iterator[Problem]:
    """What the spec asks of this population, and only NEST's own model can do."""
    file = file_of(population.model)
    assert file
    given = set(population.params).union(
        *(p.population_params.get(population.name, {}) for p in network_plan.phases)
    )
    if population.model.kind == "nest":  # PyNN's cell types reach no further than the twins
        for name in sorted(given - nestml.read(file).parameters.keys()):
            yield Problem(population.origin, f"its twin has no {name}")
    for projection in network_plan.projections:
        if population in targets_of(network_plan, projection.post):
            yield from _rule_lacks(network_plan, projection)
            if file.stem == _COUNTS_SPIKES and (rule_of(projection) or constant_weight(projection) != 1):
                yield Problem(projection.origin, "its twin takes only static weights of 1")
    for phase in network_plan.phases if file.stem == _COUNTS_SPIKES else ():
        for each in phase.inputs:
            may_vary = each.in_trial and np.ndim(each.weight)
            if (may_vary or np.any(each.weight != 1)) and population in targets_of(
                network_plan, each.targets
            ):
                yield Problem(each.origin, "its twin takes only static weights of 1")


def _rule_lacks(network_plan: NetworkPlan, projection: Projection) -> Iterator[Problem]:
    """Why this projection cannot end on pooled neurons."""
    if why_table(projection) or not (rule := rule_of(projection)):
        return
    if source := source_of(rule.model):
        for problem in compatibility.outside_the_subset(source):
            yield Problem(problem.origin, f"the vector engine cannot run {problem.message}")
    elif file := file_of(rule.model):
        changes = ({**p.plasticity_params, **p.dynamics_params} for p in network_plan.phases)
        given = set(rule.params).union(*(change.get(projection.name, {}) for change in changes))
        for name in sorted(given - nestml.read(file).parameters.keys()):
            yield Problem(rule.origin, f"the twin of {rule.model.name} has no {name}")
    else:
        yield Problem(rule.origin, f"{rule.model.name} has no twin")
