"""What can be said of a rate network from its equations alone, before anything is drawn."""

from collections.abc import Iterable, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter

import numpy as np

from nestspec.diagnostics import error
from nestspec.expressions import Expression, Name, Operation, names
from nestspec.plan.types import Indices, NetworkPlan, ParameterValue, Phase, Population, Projection
from nestspec.spec.catalog import Model
from nestspec.spec.equations import OUTPUT, WEIGHT, Equations
from nestspec.spec.values.selections import Span
from nestspec.units import Quantity

Derived = tuple[str, str]  # a population, and one of its receptors or sub-expressions
PLAIN_TRANSMISSION = Operation("*", (Name(WEIGHT), Name(f"pre.{OUTPUT}")))


def equations_of(model: Model) -> Equations:
    assert model.equations
    return model.equations


def longest_delay(projection: Projection) -> int:
    """In steps. It draws the synapses if nothing else tells."""
    if (longest := projection.wiring.longest_delay) is not None:
        return longest
    drawn = projection.wiring.draw(np.arange(len(projection.post)))
    return max((int(edges.delay.max()) for edges in drawn), default=0)


def transmission_reads(projection: Projection, receptor: str) -> set[str]:
    """The names on which it depends what a receptor gets from a synapse."""
    rule = projection.dynamics
    if rule and receptor in (rule.receptors or projection.receptors):
        return equations_of(rule.model).reads(Name(OUTPUT))
    return {f"pre.{OUTPUT}"}


def of_sources(read: Iterable[str]) -> list[str]:
    return sorted(name.removeprefix("pre.") for name in read if name.startswith("pre."))


def source_variables(projection: Projection) -> list[str]:
    """All that its synapses read of their sources."""
    read = {name for receptor in projection.receptors for name in transmission_reads(projection, receptor)}
    for equations in (equations_of(rule.model) for rule in projection.rules.values()):
        read.update(*(equations.reads(change.tree) for change in equations.changes.values()))
    return of_sources(read)


def is_discrete(network_plan: NetworkPlan) -> bool:
    """Whether any model has an update rule or a draw."""
    return any(equations_of(model).discrete for model in models_of(network_plan))


def models_of(network_plan: NetworkPlan) -> Iterator[Model]:
    yield from (population.model for population in network_plan.populations)
    yield from (rule.model for projection in network_plan.projections for rule in projection.rules.values())


def spans_of(numbers: Indices, populations: tuple[Population, ...]) -> list[Span]:
    """A selection's units as consecutive stretches, in its order."""
    owners = np.searchsorted([population.first for population in populations], numbers, "right") - 1
    breaks = np.flatnonzero((np.diff(numbers) != 1) | (np.diff(owners) != 0)) + 1
    spans = []
    for start, stop in zip([0, *breaks], [*breaks, len(numbers)], strict=True):
        population = populations[owners[start]]
        first = int(numbers[start]) - population.first
        spans.append(Span(population.name, first, first + int(stop - start)))
    return spans


def derivation_order(network_plan: NetworkPlan) -> list[Derived]:
    """Every receptor and sub-expression, after those that it reads. Raises `SpecError` for a circle."""
    graph: dict[Derived, list[Derived]] = {}
    for population in network_plan.populations:
        equations = equations_of(population.model)
        graph |= {(population.name, receptor): [] for receptor in equations.receptors}
        for name, definition in equations.definitions.items():
            graph[population.name, name] = [(population.name, read.name) for read in names(definition.tree)]
    for projection in network_plan.projections:
        sides = {
            side: dict.fromkeys(span.population for span in spans_of(numbers, network_plan.populations))
            for side, numbers in (("pre", projection.pre), ("post", projection.post))
        }
        for receptor in projection.receptors:
            read = sorted(transmission_reads(projection, receptor))
            for side, _, variable in (name.partition(".") for name in read if "." in name):
                for target in sides["post"]:
                    graph[target, receptor] += [(source, variable) for source in sides[side]]
    try:
        return [node for node in TopologicalSorter(graph).static_order() if node in graph]
    except CycleError as failure:
        cycle: list[Derived] = failure.args[1]
        origin = next(p.origin for p in network_plan.populations if p.name == cycle[0][0])
        path = " → ".join(".".join(node) for node in cycle)
        advice = "give one of them an equation in time"
        if any(map(longest_delay, network_plan.projections)):
            advice += ". A delay is not enough, since their values before the start would not be defined"
        raise error(origin, f"these depend on each other at the same instant: {path}; {advice}") from None


def unit_params(population: Population, phase: Phase) -> Mapping[str, ParameterValue]:
    """Those that the spec sets."""
    return {**population.params, **phase.population_params.get(population.name, {})}


def rule_params(projection: Projection, key: str, phase: Phase) -> Mapping[str, ParameterValue]:
    """Those that the spec sets to one value for all synapses."""
    return {**projection.rules[key].params, **phase.rule_params(key).get(projection.name, {})}


def parameters(
    network_plan: NetworkPlan, phase: Phase
) -> Iterator[tuple[str, str, Equations, Mapping[str, ParameterValue]]]:
    """Each population and rule: its owner's name, its role, its equations, and all its parameters' values."""
    owners = [(p.name, "units", p.model, unit_params(p, phase)) for p in network_plan.populations] + [
        (
            projection.name,
            key,
            rule.model,
            _some_values(projection, key) | {**rule_params(projection, key, phase)},
        )
        for projection in network_plan.projections
        for key, rule in projection.rules.items()
    ]
    for owner, role, model, params in owners:
        equations = equations_of(model)
        defaults = {name: default.magnitude for name, default in equations.defaults.items()}
        yield owner, role, equations, defaults | dict(params)


def _some_values(projection: Projection, key: str) -> dict[str, ParameterValue]:
    """Of the parameters that differ between synapses. A last 1 stands for those that were not drawn."""
    drawn = projection.sample.params.get(key, {}) if projection.sample else {}
    return {name: np.append(drawn.get(name, []), 1.0) for name in projection.rules[key].varied}


def active_noises(network_plan: NetworkPlan, phase: Phase) -> Iterator[tuple[str, str, str]]:
    """The population or projection, its role, and the name of each noise that is not multiplied by zero."""
    for owner, role, equations, values in parameters(network_plan, phase):
        zeros = {name for name, value in values.items() if not np.any(value)}
        for name, definition in equations.definitions.items():
            zeros |= {name} if _is_zero(definition.tree, zeros) else set()
        for noise in equations.noises:
            if any(_feels(derivative.tree, noise, zeros) for derivative in equations.derivatives.values()):
                yield owner, role, noise


def _is_zero(tree: Expression, zeros: set[str]) -> bool:
    match tree:
        case Quantity(magnitude):
            return not magnitude
        case Name(name):
            return name in zeros
        case Operation("*", operands):
            return any(_is_zero(operand, zeros) for operand in operands)
        case Operation("/" | "negate" | "sqrt", operands):
            return _is_zero(operands[0], zeros)
    return False


def _feels(tree: Expression, noise: str, zeros: set[str]) -> bool:
    if isinstance(tree, Operation):
        return not _is_zero(tree, zeros) and any(_feels(operand, noise, zeros) for operand in tree.operands)
    return tree == Name(noise)
