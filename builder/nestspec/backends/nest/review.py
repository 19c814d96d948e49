"""Whether a network can run, on which engine, and at what cost. Nothing here compiles or imports NEST."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from nestspec.backends.conditions import breaches
from nestspec.backends.nest import conditions, engines, widths
from nestspec.backends.nest.doubts import doubts, rate_limits
from nestspec.backends.nest.lookup import populations_of, rule_of, source_of
from nestspec.backends.nest.vector.rule import bounds_weight
from nestspec.backends.setups import setups
from nestspec.errors import Problem, SpecError
from nestspec.plan.parts import Blueprint, Population, Rule

# Measured; see docs/performance.md.
_BYTES_AT_START = 170e6
_BYTES_PER_NEURON = {"vector": 1_500, "standard": 5_000}
_BYTES_PER_SYNAPSE = {"vector": (12, 20), "standard": (50, 180)}  # static, and with a rule
_RANDOM_BUILTINS = ("gif_", "pp_")


@dataclass(frozen=True)
class Review:
    engine: str  # vector or standard
    twins: tuple[str, ...]
    notes: tuple[str, ...]
    resume_notes: tuple[str, ...]
    memory: int  # bytes, estimated
    method: str
    warnings: tuple[Problem, ...]
    rate_limits: Mapping[str, float]  # Hz, by population


def review(blueprint: Blueprint) -> Review:
    used = list(setups(blueprint))
    problems = breaches(verdict for setup in used for verdict in conditions.verdicts(setup, blueprint.dt))
    choice = engines.choose(blueprint)
    problems += choice.problems
    method, notes = blueprint.method, list(choice.notes)
    if not any(population.model.kind == "nestml" for population in blueprint.populations):
        method = "NEST's own"
        if blueprint.method != "euler":
            notes.append(f"The method {blueprint.method} is not used: the network has no NESTML neurons.")
    if problems:
        raise SpecError(problems)
    notes += _unbounded_sums(choice.blueprint)
    notes += (f"{p.message} ({p.origin})." for p in widths.crowded(blueprint, choice.nodes, 1))
    return Review(
        engine=choice.engine,
        twins=choice.twins,
        notes=tuple(notes),
        resume_notes=tuple(dict.fromkeys(_resume_notes(blueprint))),
        memory=_memory(choice),
        method=method,
        warnings=doubts(blueprint, used),
        rate_limits=rate_limits(blueprint, used),
    )


def _unbounded_sums(blueprint: Blueprint) -> Iterator[str]:
    for projection in blueprint.projections:
        rule = projection.plasticity
        if rule and rule.normalize and (source := source_of(rule.model)) and not bounds_weight(source):
            yield (
                f'`{rule.normalize.key}` keeps the weights of "{projection.name}" within no bounds, not even '
                f"zero: {source.name} sets none in its update block ({rule.normalize.origin})."
            )


def _resume_notes(blueprint: Blueprint) -> Iterator[str]:
    parts: list[Population | Rule] = [
        *blueprint.populations,
        *filter(None, map(rule_of, blueprint.projections)),
    ]
    for part in parts:
        name, source = part.model.name, source_of(part.model)
        unusual = " ".join(what for _, what in source.unsupported) if source else ""
        # `delta` is the escape noise of iaf_psc_exp.
        random_builtin = not source and (name.lower().startswith(_RANDOM_BUILTINS) or "delta" in part.params)
        if random_builtin or "random_" in unusual:
            yield f"{name} draws from NEST's own random numbers, which a resumed run starts afresh."
        if "delayed" in unusual:
            yield f"{name} has delayed variables, whose past a resumed run has lost."


def _memory(choice: engines.Choice) -> int:
    blueprint = choice.blueprint

    def kind(population: Population) -> str:
        return "vector" if choice.is_pooled(population) else "standard"

    total = _BYTES_AT_START + sum(_BYTES_PER_NEURON[kind(p)] * p.size for p in blueprint.populations)
    for projection in blueprint.projections:
        for _, target, positions in populations_of(blueprint, projection.post):
            count = projection.wiring.expected_count * len(positions) / len(projection.post)
            total += count * _BYTES_PER_SYNAPSE[kind(target)][rule_of(projection) is not None]
    # The kernel has a copy of the frames for each input of the present phase, even of the same file.
    frames = (sum(s.course.columns.nbytes for s in p.inputs if s.course) for p in blueprint.phases)
    return int(total + max(frames, default=0))
