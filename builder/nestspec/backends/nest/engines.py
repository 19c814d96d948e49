"""Which engine runs a network, and which of NEST's own models give way to their twins."""

from dataclasses import dataclass, replace

from nestspec.backends.nest import compatibility, widths
from nestspec.backends.nest.lookup import rule_of, source_of, targets_of
from nestspec.backends.nest.twins import with_twins
from nestspec.errors import Problem
from nestspec.plan.parts import Blueprint, Population


@dataclass(frozen=True)
class Choice:
    engine: str  # vector or standard
    blueprint: Blueprint  # with the twins in it
    twins: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    problems: tuple[Problem, ...] = ()

    def is_pooled(self, population: Population) -> bool:
        return self.engine == "vector" and source_of(population.model) is not None

    @property
    def nodes(self) -> list[Population]:
        """The populations that are ordinary NEST nodes."""
        return [population for population in self.blueprint.populations if not self.is_pooled(population)]


def choose(blueprint: Blueprint) -> Choice:
    if blueprint.scripted:
        # A script can do more with an ordinary node, such as connect NEST's plastic synapses to it.
        engine = "standard" if blueprint.engine == "auto" and blueprint.method == "rk45" else blueprint.engine
        ordinary = _checked(_preferred(replace(blueprint, engine=engine, twins=())))
        if not ordinary.problems:
            return ordinary
    return _checked(_preferred(blueprint))


def _preferred(blueprint: Blueprint) -> Choice:
    if blueprint.engine == "standard":
        return Choice("standard", blueprint)
    twinned = with_twins(blueprint)
    notes = tuple(f"{obstacle.message} ({obstacle.origin})." for obstacle in twinned.obstacles)
    if not any(source_of(population.model) for population in twinned.blueprint.populations):
        if blueprint.engine == "vector":
            notes = ("Using the standard engine: no neuron is a NESTML model, or runs as a twin.", *notes)
        return Choice("standard", blueprint, notes=notes)
    against = tuple(
        Problem(problem.origin, f"the vector engine cannot run {problem.message}")
        for problem in compatibility.against_vector_engine(twinned.blueprint)
    )
    if against and blueprint.engine == "auto":
        note = f"Using the standard engine: {against[0].message} ({against[0].origin})."
        return Choice("standard", blueprint, notes=(note,))
    return Choice("vector", twinned.blueprint, twinned.names, notes, against)


def _checked(choice: Choice) -> Choice:
    blueprint = choice.blueprint
    connected = [
        p for p in blueprint.projections if not all(map(choice.is_pooled, targets_of(blueprint, p.post)))
    ]
    problems = [*compatibility.against_any_engine(blueprint), *choice.problems]
    for rule in filter(None, map(rule_of, connected)):
        problems += [
            Problem(p.origin, ". ".join([p.message, *choice.notes]))
            for p in compatibility.against_connections(rule)
        ]
    problems += widths.against_widths(blueprint, choice.nodes)
    return replace(choice, problems=tuple(problems))
