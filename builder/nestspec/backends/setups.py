"""Each model of a network, with each set of values that the phases give it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from nestspec.errors import Origin, Problem
from nestspec.plan.types import Edges, NetworkPlan, ParameterValue, Phase, Population, Projection, Rule
from nestspec.spec.catalog import Model, NeuronModel


@dataclass(frozen=True, eq=False)
class Setup:
    part: Population | Rule
    owner: Population | Projection
    phase: Phase | None  # the first with these values; None if no phase has a trial
    given: Mapping[str, ParameterValue]  # the parameters and initial values that the spec sets

    @property
    def model(self) -> Model:
        return self.part.model

    def origin(self, name: str | None = None) -> Origin:
        return self.part.origins.get(name or "", self.part.origin)

    def changes(self, name: str) -> bool:
        """Whether the phase's `with` gives this parameter another value."""
        return name in self.part.params and not np.array_equal(self.part.params[name], self.given[name])

    def where(self, names: list[str], neuron: int | None) -> str:
        """The opening of a message about these values, such as `in phase "test", for neuron exc[3], `."""
        phase = f'in phase "{self.phase.name}", ' if self.phase and any(map(self.changes, names)) else ""
        return phase + (f"for neuron {self.owner.name}[{neuron}], " if neuron is not None else "")

    def in_words(self, name: str, value: Any) -> str:
        state = self.model.state if isinstance(self.model, NeuronModel) else {}
        variable = self.model.parameters.get(name) or state.get(name)
        if variable and variable.type == "boolean":
            return str(bool(value)).lower()
        unit = (variable.unit or "") if variable else "weight"
        if isinstance(self.owner, Projection):
            unit = unit.replace("weight", self.owner.weight_unit or "1").removeprefix("1*")
        return f"{float(value):.12g} {unit}".removesuffix(" 1").rstrip()


def setups(network_plan: NetworkPlan) -> Iterator[Setup]:
    phases = [phase for phase in network_plan.phases if phase.count]
    for population in network_plan.populations:
        changes = [phase.population_params.get(population.name, {}) for phase in phases]
        yield from _distinct(population, population, phases, changes, population.initial)
    for projection in network_plan.projections:
        yield from rule_setups(network_plan, projection, projection.sample)


def rule_setups(network_plan: NetworkPlan, projection: Projection, edges: Edges | None) -> Iterator[Setup]:
    """The parameters that differ between synapses have the values of these `edges`."""
    phases = [phase for phase in network_plan.phases if phase.count]
    for key, rule in projection.rules.items():
        if edges or not rule.varied:
            changes = [phase.rule_params(key).get(projection.name, {}) for phase in phases]
            yield from _distinct(
                rule, projection, phases, changes, edges.params.get(key, {}) if edges else {}
            )


def first_of_each(used: Iterable[Setup], find: Callable[[Setup], Problem | None]) -> list[Problem]:
    """For each population and rule, the problem of the first setup that has one."""
    found: dict[Population | Rule, Problem] = {}
    for setup in used:
        if setup.part not in found and (problem := find(setup)):
            found[setup.part] = problem
    return list(found.values())


def _distinct(
    part: Population | Rule,
    owner: Population | Projection,
    phases: list[Phase],
    changes: Sequence[Mapping[str, ParameterValue]],
    initial: Mapping[str, ParameterValue],
) -> Iterator[Setup]:
    if not phases:
        yield Setup(part, owner, None, {**part.params, **initial})
    seen = set()
    for phase, changed in zip(phases, changes, strict=True):
        key = tuple((name, np.asarray(value).tobytes()) for name, value in changed.items())
        if key not in seen:
            seen.add(key)
            yield Setup(part, owner, phase, {**part.params, **changed, **initial})
