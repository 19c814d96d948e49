"""Whether a network can run, on which engine, and at what cost. Nothing here compiles or imports NEST."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from nestspec.backends.conditions import breaches
from nestspec.backends.nest.checks import conditions, engines, tables, widths
from nestspec.backends.nest.checks.lint import lint, rate_limits, self_firing
from nestspec.backends.nest.lookup import populations_of, rule_of, source_of
from nestspec.backends.nest.loop import drawing_from_nest
from nestspec.backends.nest.models.tables import models_of, why_table
from nestspec.backends.nest.vector.rule_formulas import bounds_weight
from nestspec.backends.setups import setups
from nestspec.errors import Problem, SpecError
from nestspec.plan.types import NetworkPlan, Population
from nestspec.spec.catalog import Model

# Measured; see docs/performance.md.
_BYTES_PER_FORMULA = 60  # for each target: its noise, its result and its index
_BYTES_AT_START = 170e6
_BYTES_PER_NEURON = {"vector": 1_500, "standard": 5_000}
_BYTES_PER_SPIKE = {"held": 16, "played": 16, "drawn": 80}  # by the plan, by the kernel, and on the way
_BYTES_PER_SYNAPSE = {"vector": (12, 20), "standard": (50, 180)}  # static, and with a rule


@dataclass(frozen=True)
class Preflight:
    engine: str  # vector or standard
    twins: tuple[str, ...]
    notes: tuple[str, ...]
    resume_notes: tuple[str, ...]
    memory: int  # bytes, estimated
    method: str
    warnings: tuple[Problem, ...]
    rate_limits: Mapping[str, float]  # Hz, by population
    self_firing: frozenset[str]


def preflight(network_plan: NetworkPlan) -> Preflight:
    used = list(setups(network_plan))
    problems = breaches(verdict for setup in used for verdict in conditions.verdicts(setup, network_plan.dt))
    choice = engines.choose(network_plan)
    problems += choice.problems
    method, notes = network_plan.method, list(choice.notes)
    if not any(p.model.kind == "nestml" and not p.model.is_source for p in network_plan.populations):
        method = "NEST's own"
        if network_plan.method != "euler":
            notes.append(f"The method {network_plan.method} is not used: the network has no NESTML neurons.")
    if problems:
        raise SpecError(problems)
    notes += _unbounded_sums(choice.network_plan)
    notes += (f"{p.message} ({p.origin})." for p in widths.crowded(network_plan, choice.nodes, 1))
    return Preflight(
        engine=choice.engine,
        twins=choice.twins,
        notes=tuple(notes),
        resume_notes=tuple(dict.fromkeys(_resume_notes(choice))),
        memory=_memory(choice),
        method=method,
        warnings=lint(network_plan, used),
        rate_limits=rate_limits(network_plan, used),
        self_firing=self_firing(network_plan, used),
    )


def _unbounded_sums(network_plan: NetworkPlan) -> Iterator[str]:
    for projection in network_plan.projections:
        rule = projection.plasticity
        if rule and rule.normalize and (source := source_of(rule.model)) and not bounds_weight(source):
            yield (
                f'`{rule.normalize.key}` keeps the weights of "{projection.name}" within no bounds, not even '
                f"zero: {source.name} sets none in its update block ({rule.normalize.origin})."
            )


def _resume_notes(choice: engines.Choice) -> Iterator[str]:
    network_plan = choice.network_plan
    for name in drawing_from_nest(choice):
        yield f"{name} draws from NEST's own random numbers, which a resumed run starts afresh."
    rules = filter(None, map(rule_of, network_plan.projections))
    models: list[Model] = [*(p.model for p in network_plan.populations), *(rule.model for rule in rules)]
    for model in models:
        if (source := source_of(model)) and any("delayed" in what for _, what in source.unsupported):
            yield f"{model.name} has delayed variables, whose past a resumed run has lost."


def _given_spikes(network_plan: NetworkPlan) -> int:
    """Bytes. Inputs that read the same file share the plan's arrays, of which they have views."""
    held: dict[int, int] = {}  # spikes, by array
    most = 0
    for phase in network_plan.phases:
        fixed = [input_.trains.positions for input_ in phase.inputs if input_.trains]
        held |= {
            id(whole): whole.size for whole in (each if each.base is None else each.base for each in fixed)
        }
        drawn = sum(input_.draws.count(phase.steps) for input_ in phase.inputs if input_.draws)
        most = max(
            most, _BYTES_PER_SPIKE["played"] * sum(map(len, fixed)) + _BYTES_PER_SPIKE["drawn"] * drawn
        )
    return _BYTES_PER_SPIKE["held"] * sum(held.values()) + most


def _memory(choice: engines.Choice) -> int:
    network_plan = choice.network_plan

    def kind(population: Population) -> str:
        return "vector" if choice.is_pooled(population) else "standard"

    total = _BYTES_AT_START + sum(_BYTES_PER_NEURON[kind(p)] * p.size for p in network_plan.populations)
    for projection in network_plan.projections:
        draws = any(model.draws for model in models_of(projection)) and projection not in choice.connected
        if why_table(projection) or draws:
            total += tables.memory(projection)
            continue
        for _, target, positions in populations_of(network_plan, projection.post):
            count = projection.wiring.expected_count * len(positions) / len(projection.post)
            total += count * _BYTES_PER_SYNAPSE[kind(target)][rule_of(projection) is not None]
    total += _given_spikes(network_plan)
    # The kernel has a copy of the frames for each input of the present phase, even of the same file.
    frames = (
        sum(s.time_series.columns.nbytes for s in p.inputs if s.time_series)
        + sum(
            len(s.targets) * (_BYTES_PER_FORMULA + 16 * len(s.formula.terms)) for s in p.inputs if s.formula
        )
        for p in network_plan.phases
    )
    return int(total + max(frames, default=0))
