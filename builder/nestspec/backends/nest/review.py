"""Whether a network can run, on which engine, and at what cost. Nothing here compiles or imports NEST."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from nestspec.backends.nest import builtin, catalog, nestml
from nestspec.backends.nest.builtin import Route
from nestspec.backends.nest.nestml import Nestml
from nestspec.backends.nest.vector import expression, linear
from nestspec.backends.nest.vector.execution import UnsupportedError, with_parameters
from nestspec.backends.nest.vector.rule import rule_code
from nestspec.errors import Origin, Problem, SpecError
from nestspec.plan.parts import Blueprint, Indices, Population, Projection, Rule
from nestspec.spec.catalog import Model

# Measured; see docs/performance.md.
_BYTES_AT_START = 230e6
_BYTES_PER_NEURON = {"vector": 2_000, "standard": 5_000}
_BYTES_PER_SYNAPSE = {"vector": (12, 20), "standard": (50, 150)}  # static, and with a rule
_MOST_PROJECTIONS = 400  # each needs a synapse model of its own, and NEST numbers those with 9 bits
_MOST_POISSON_SPIKES = 500  # per step; beyond about 700, exp(-mean) is zero
_RANDOM_BUILTINS = ("gif_", "pp_", "iaf_chs_2007")


@dataclass(frozen=True)
class Review:
    engine: str  # vector or standard
    notes: tuple[str, ...]
    resume_notes: tuple[str, ...]
    memory: int  # bytes, estimated


def source_of(model: Model) -> Nestml | None:
    return nestml.read(model.file) if model.kind == "nestml" and model.file else None


def rule_of(projection: Projection) -> Rule | None:
    return projection.plasticity or projection.dynamics


def route(population: Population, receptor: str) -> Route:
    source = source_of(population.model)
    return (catalog.routes(source) if source else builtin.routes(builtin.nest_name(population.model)))[
        receptor
    ]


def populations_of(blueprint: Blueprint, neurons: Indices) -> Iterator[tuple[int, Population, Indices]]:
    """Each population among these neurons: its number, itself, and where its neurons stand in the list."""
    firsts = [population.first for population in blueprint.populations]
    owners = np.searchsorted(firsts, neurons, side="right") - 1
    for k in np.unique(owners).tolist():
        yield k, blueprint.populations[k], np.flatnonzero(owners == k)


def review(blueprint: Blueprint) -> Review:
    problems = [*_on_any_engine(blueprint)]
    against_vector = [*_against_vector(blueprint)]
    has_nestml = any(population.model.kind == "nestml" for population in blueprint.populations)
    vector = blueprint.engine == "vector" or (blueprint.engine == "auto" and not against_vector)
    engine = "vector" if vector and has_nestml else "standard"
    notes = []
    if engine == "vector":
        problems += [Problem(p.origin, f"the vector engine cannot run {p.message}") for p in against_vector]
    elif has_nestml and blueprint.engine == "auto":
        reason = against_vector[0]
        notes.append(
            f"Using the standard engine: the vector engine cannot run {reason.message} ({reason.origin})."
        )
    elif blueprint.engine == "vector":
        notes.append("Using the standard engine: the network has no NESTML neurons.")
    for projection in blueprint.projections:
        targets = [population for _, population, _ in populations_of(blueprint, projection.post)]
        if engine == "standard" or any(target.model.kind != "nestml" for target in targets):
            problems += [
                Problem(p.origin, " ".join([p.message, *notes])) for p in _as_nest_connections(projection)
            ]
    if engine == "standard" and len(blueprint.projections) > _MOST_PROJECTIONS:
        message = f"the standard engine takes at most {_MOST_PROJECTIONS} projections"
        problems.append(Problem(blueprint.projections[_MOST_PROJECTIONS].origin, message))
    if problems:
        raise SpecError(problems)
    return Review(engine, tuple(notes), tuple(_resume_notes(blueprint)), _memory(blueprint, engine))


def _models(blueprint: Blueprint) -> list[Model]:
    rules = filter(None, map(rule_of, blueprint.projections))
    return [*(population.model for population in blueprint.populations), *(rule.model for rule in rules)]


def _on_any_engine(blueprint: Blueprint) -> Iterator[Problem]:
    if abs(blueprint.dt * 1000 - round(blueprint.dt * 1000)) > 1e-9 or blueprint.dt < 0.001:
        yield Problem(blueprint.origin, "NEST needs a dt that is a whole number of microseconds")
    stimuli = [
        stimulus for phase in blueprint.phases for stimulus in phase.stimuli if stimulus.kind != "current"
    ]
    for stimulus in stimuli:
        yield from _signed(blueprint, stimulus.signed, stimulus.targets, stimulus.receptor, stimulus.origin)
        if (
            stimulus.kind == "poisson"
            and np.max(stimulus.amount) * blueprint.dt / 1000 > _MOST_POISSON_SPIKES
        ):
            yield Problem(
                stimulus.origin, f"a Poisson input may bring at most {_MOST_POISSON_SPIKES} spikes per step"
            )
    for projection in blueprint.projections:
        yield from _signed(
            blueprint, projection.signed, projection.post, projection.receptor, projection.origin
        )
        if rule := rule_of(projection):
            yield from _rule(blueprint, projection, rule)
    yield from _shared_traces(blueprint)


def _signed(
    blueprint: Blueprint, signed: bool, targets: Indices, receptor: str, origin: Origin
) -> Iterator[Problem]:
    for _, target, _ in populations_of(blueprint, targets) if signed else ():
        if route(target, receptor).by_sign:
            message = f'`signed` cannot work on {target.model.name}, which would not keep a negative weight on "{receptor}"'
            yield Problem(origin, message)


def _rule(blueprint: Blueprint, projection: Projection, rule: Rule) -> Iterator[Problem]:
    if projection.plasticity and projection.dynamics:
        yield Problem(
            projection.dynamics.origin,
            "a projection cannot have both plasticity and dynamics; write one NESTML model that does both",
        )
    if rule.normalize and rule.normalize.sums == "outgoing":
        yield Problem(rule.normalize.origin, "only incoming sums can be normalised")
    if rule.model.name == "stdp_synapse" and rule.model.kind == "nest" and projection.signed:
        yield Problem(rule.origin, "NEST's stdp_synapse cannot take `signed` weights")
    source = source_of(rule.model)
    for _, target, _ in populations_of(blueprint, projection.post) if source else ():
        if (
            rule.model.learns or source.postsynaptic_port or source.watched
        ) and target.model.kind != "nestml":
            yield Problem(
                rule.origin,
                f'a NESTML learning rule needs a NESTML target, and "{target.name}" is {target.model.name}. Use a NESTML neuron, or stdp_synapse',
            )
            continue
        for (port, entry), variable in zip(source.continuous_ports.items(), source.watched, strict=True):
            if variable not in target.model.state or target.model.state[variable].unit != entry["unit"]:
                wanted = f"a state variable {variable} in {entry['unit'] or 'plain numbers'}"
                yield Problem(
                    rule.origin,
                    f'the port {port} of {rule.model.name} needs {wanted}, which "{target.name}" does not have',
                )


def _shared_traces(blueprint: Blueprint) -> Iterator[Problem]:
    """NEST keeps stdp_synapse's postsynaptic trace in the target."""
    rules = [
        (p, p.plasticity) for p in blueprint.projections if p.plasticity and p.plasticity.model.kind == "nest"
    ]

    def tau_minus(projection: Projection, rule: Rule) -> set[float]:
        changes: list[Mapping[str, float]] = [
            {},
            *(p.plasticity_params.get(projection.name, {}) for p in blueprint.phases),
        ]
        return {{**rule.params, **change}.get("tau_minus", 20.0) for change in changes}

    for projection, rule in rules:
        if len(tau_minus(projection, rule)) > 1:
            yield Problem(
                rule.origin, "NEST keeps tau_minus in the target neuron, and it cannot change between phases"
            )
    for (a, rule_a), (b, rule_b) in itertools.combinations(rules, 2):
        if tau_minus(a, rule_a) != tau_minus(b, rule_b) and np.intersect1d(a.post, b.post).size:
            yield Problem(
                rule_b.origin,
                f'NEST keeps tau_minus in the target neuron, so it must equal that of "{a.name}". A NESTML rule has no such limit',
            )


def _against_vector(blueprint: Blueprint) -> Iterator[Problem]:
    """Each message says what the vector engine cannot run."""
    if blueprint.method == "rk45":
        yield Problem(blueprint.origin, "the method rk45")
    sources = [source_of(population.model) for population in blueprint.populations]
    for projection in blueprint.projections:
        rule = rule_of(projection)
        if rule and any(p.model.kind == "nestml" for _, p, _ in populations_of(blueprint, projection.post)):
            sources.append(source_of(rule.model))
            if rule.model.kind == "nest":
                yield Problem(rule.origin, f"NEST's {rule.model.name} onto NESTML neurons")
    for source in dict.fromkeys(filter(None, sources)):
        for line, what in source.unsupported:
            yield Problem(source.origin(line), what)
        if source.emits_weight and not source.unsupported:
            try:
                rule_code(source)
            except UnsupportedError as error:
                yield Problem(source.origin(error.line), error.what)


def _as_nest_connections(projection: Projection) -> Iterator[Problem]:
    """What a synapse cannot do that only acts when a spike passes."""
    rule = rule_of(projection)
    if rule and rule.normalize:
        yield Problem(rule.normalize.origin, "`normalize` needs the vector engine, and NESTML targets.")
    if not rule or not (source := source_of(rule.model)):
        return
    if source.continuous_ports:
        yield Problem(
            rule.origin,
            f"{source.name} follows its target's {source.watched[0]} at every step, which only the vector engine can do.",
        )
        return
    for line in source.program["kernels"]:
        yield Problem(
            source.origin(line), "a synapse model cannot have a kernel; write its trace as an equation."
        )
    for ode in source.program["odes"].values():
        try:
            state = {name: expression.symbol(name) for name in source.program["state"]}
            slope = with_parameters(source.program, state).real(ode["value"])
            is_linear = all(not expression.split(term)[1].operands for term in linear.terms(slope))
        except UnsupportedError:
            is_linear = False
        if not is_linear:
            yield Problem(
                source.origin(ode["line"]),
                "a synapse's equations must be linear, to be solved exactly from spike to spike.",
            )


def _resume_notes(blueprint: Blueprint) -> Iterator[str]:
    for model in {model.name: model for model in _models(blueprint)}.values():
        source = source_of(model)
        escape_noise = any(
            "delta" in population.params for population in blueprint.populations if population.model is model
        )
        if (
            "random_" in source.plain
            if source
            else model.name.lower().startswith(_RANDOM_BUILTINS) or escape_noise
        ):
            yield f"{model.name} draws from NEST's own random numbers, which a resumed run starts afresh."
        if (
            source
            and any("delayed" in what or what.startswith("a call") for _, what in source.unsupported)
            and "(t -" in source.plain
        ):
            yield f"{model.name} has delayed variables, whose past a resumed run has lost."


def _memory(blueprint: Blueprint, engine: str) -> int:
    def kind(population: Population) -> str:
        return engine if population.model.kind == "nestml" else "standard"

    total = _BYTES_AT_START + sum(_BYTES_PER_NEURON[kind(p)] * p.size for p in blueprint.populations)
    for projection in blueprint.projections:
        for _, target, positions in populations_of(blueprint, projection.post):
            count = projection.wiring.expected_count * len(positions) / len(projection.post)
            total += count * _BYTES_PER_SYNAPSE[kind(target)][rule_of(projection) is not None]
    return int(total)
