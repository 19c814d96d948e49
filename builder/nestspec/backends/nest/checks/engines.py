"""Which engine runs a network, and which of NEST's own models give way to their twins."""

from dataclasses import dataclass, replace

from nestspec.backends.nest.checks import compatibility, tables, widths
from nestspec.backends.nest.lookup import rule_of, source_of, targets_of
from nestspec.backends.nest.models.tables import why_table
from nestspec.backends.nest.models.twins import with_twins, with_twins_in_tables
from nestspec.errors import Problem
from nestspec.plan.types import NetworkPlan, Population, Projection


@dataclass(frozen=True)
class Choice:
    engine: str  # vector or standard
    network_plan: NetworkPlan  # with the twins in it
    twins: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    problems: tuple[Problem, ...] = ()

    def is_pooled(self, population: Population) -> bool:
        return self.engine == "vector" and source_of(population.model) is not None

    @property
    def nodes(self) -> list[Population]:
        """The populations that are ordinary NEST nodes."""
        return [population for population in self.network_plan.populations if not self.is_pooled(population)]

    @property
    def connected(self) -> list[Projection]:
        """The projections that have NEST's own connections."""
        return [
            p
            for p in self.network_plan.projections
            if not why_table(p) and not all(map(self.is_pooled, targets_of(self.network_plan, p.post)))
        ]


def choose(network_plan: NetworkPlan) -> Choice:
    network_plan = with_twins_in_tables(network_plan)
    if network_plan.scripted:
        # A script can do more with an ordinary node, such as connect NEST's plastic synapses to it.
        engine = (
            "standard"
            if network_plan.engine == "auto" and network_plan.method == "rk45"
            else network_plan.engine
        )
        ordinary = _checked(_preferred(replace(network_plan, engine=engine, twins=())))
        if not ordinary.problems:
            return ordinary
    return _checked(_preferred(network_plan))


def _preferred(network_plan: NetworkPlan) -> Choice:
    if network_plan.engine == "standard":
        return Choice("standard", network_plan)
    twinned = with_twins(network_plan)
    notes = tuple(f"{obstacle.message} ({obstacle.origin})." for obstacle in twinned.obstacles)
    if not any(source_of(population.model) for population in twinned.network_plan.populations):
        if network_plan.engine == "vector":
            notes = ("Using the standard engine: no neuron is a NESTML model, or runs as a twin.", *notes)
        return Choice("standard", network_plan, notes=notes)
    against = tuple(
        Problem(problem.origin, f"the vector engine cannot run {problem.message}")
        for problem in compatibility.against_vector_engine(twinned.network_plan)
    )
    if against and network_plan.engine == "auto":
        note = f"Using the standard engine: {against[0].message} ({against[0].origin})."
        return Choice("standard", network_plan, notes=(note,))
    return Choice("vector", twinned.network_plan, twinned.names, notes, against)


def _checked(choice: Choice) -> Choice:
    network_plan = choice.network_plan
    problems = [*compatibility.against_any_engine(network_plan), *choice.problems]
    for rule in filter(None, map(rule_of, choice.connected)):
        problems += [
            Problem(p.origin, ". ".join([p.message, *choice.notes]))
            for p in compatibility.against_connections(rule)
        ]
    for projection in filter(why_table, network_plan.projections):
        problems += tables.against_table(projection, network_plan, choice.nodes)
    problems += widths.against_widths(network_plan, choice.nodes)
    return replace(choice, problems=tuple(problems))
