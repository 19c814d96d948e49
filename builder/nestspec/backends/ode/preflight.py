"""Chooses the method, and refuses what it cannot integrate. Compiles nothing."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.metadata import version

import numpy as np

from nestspec.backends.conditions import breaches
from nestspec.backends.ode import conditions
from nestspec.backends.ode.structure import (
    active_noises,
    derivation_order,
    equations_of,
    is_discrete,
    longest_delay,
    models_of,
    parameters,
    source_variables,
)
from nestspec.backends.setups import first_of_each, setups
from nestspec.diagnostics import error
from nestspec.errors import Problem, SpecError
from nestspec.expressions import Name
from nestspec.plan.start_weights import repeated_noise
from nestspec.plan.types import NetworkPlan
from nestspec.spec import ADAPTIVE_METHODS, BY_NOISE

ENGINE = "ode"
ONE_STAGE = ("euler", "euler_maruyama")
_BASE_BYTES = 250e6  # Python with Numba and SciPy
_BYTES_PER_SYNAPSE = 60  # its pair and its weight, while they are drawn
_COPIES = {"euler": 4, "euler_maruyama": 4, "rk4": 7, "DOP853": 60}  # of the state; the others need about 30
_IMPLICIT = ("Radau", "BDF", "LSODA")  # these keep a full Jacobian, and its factors


@dataclass(frozen=True)
class Preflight:
    method: str
    notes: tuple[str, ...]
    memory: float
    warnings: tuple[Problem, ...]
    engine: str = ENGINE
    twins: tuple[str, ...] = ()
    resume_notes: tuple[str, ...] = ()
    rate_limits: Mapping[str, float] = field(default_factory=dict)  # rate units have no spikes
    self_firing: frozenset[str] = frozenset()


def preflight(network_plan: NetworkPlan) -> Preflight:
    """Raises `SpecError`."""
    derivation_order(network_plan)
    used = list(setups(network_plan))
    if problems := breaches(verdict for setup in used for verdict in conditions.verdicts(setup)):
        raise SpecError(problems)
    noises = [noise for phase in network_plan.phases for noise in active_noises(network_plan, phase)]
    method = network_plan.method
    discrete = is_discrete(network_plan)
    delayed = {p: steps for p in network_plan.projections if (steps := longest_delay(p))}
    if method == BY_NOISE:
        method = "euler_maruyama" if noises else "euler" if discrete else "rk4" if delayed else "RK45"
    if delayed and method in ADAPTIVE_METHODS:
        reason = f"{method} chooses its own steps, and a delay counts steps of dt"
        raise error(next(iter(delayed)).origin, f'{reason}; use "method: rk4"')
    if discrete:
        _check_discrete(network_plan, method)
    if noises and method != "euler_maruyama":
        owner, _, noise = noises[0]
        message = f'{method} cannot integrate the noise "{noise}" of "{owner}"; use "method: euler_maruyama"'
        raise error(network_plan.origin, message)
    for rule in (p.plasticity for p in network_plan.projections if p.plasticity and p.plasticity.every > 1):
        if method not in ONE_STAGE:
            raise error(rule.origin, f'"every" does not go with {method}; use "method: euler"')
        if equations_of(rule.model).discrete:
            raise error(rule.origin, '"every" does not go with a rule that has next() or a draw')
        if equations_of(rule.model).noises:
            raise error(rule.origin, '"every" does not go with a rule that has noise')
        for phase in (phase for phase in network_plan.phases if phase.learning and phase.steps % rule.every):
            raise error(rule.origin, f'"every" must divide the duration of phase "{phase.name}"')
    synapses = sum(projection.wiring.expected_count for projection in network_plan.projections)
    states = sum(p.size * len(equations_of(p.model).initial) for p in network_plan.populations) + sum(
        projection.wiring.expected_count * len(equations_of(rule.model).changes)
        for projection in network_plan.projections
        for rule in projection.rules.values()
    )
    memory = _BASE_BYTES + synapses * _BYTES_PER_SYNAPSE + 8 * states * _COPIES.get(method, 30)
    memory += 48 * states**2 * (method in _IMPLICIT)
    for projection, steps in delayed.items():
        # With a checkpoint's copy, and rounded up to a power of two.
        past = 4 * steps * len(projection.pre) * (1 if method in ONE_STAGE else 4)
        memory += 8 * len(source_variables(projection)) * (past + 2 * projection.wiring.expected_count)
    for projection in network_plan.projections:
        memory += (
            16 * projection.wiring.expected_count * sum(len(r.varied) for r in projection.rules.values())
        )
    rtol, atol = network_plan.tolerances["rtol"], network_plan.tolerances["atol"]
    how = (
        f"rtol {rtol:g}, atol {atol:g}" if method in ADAPTIVE_METHODS else f"steps of {network_plan.dt:g} ms"
    )
    integrated = not discrete or any(equations_of(model).derivatives for model in models_of(network_plan))
    note = f"Integrated by {method}, with {how}." if integrated else f"Updated in {how}."
    warnings = first_of_each(
        used, lambda setup: conditions.short_time_constant(setup, method, network_plan.dt)
    )
    if noises or any(equations_of(model).draws for model in models_of(network_plan)):
        warnings += repeated_noise(network_plan, "the models draw the same noise")
    return Preflight(method, (note,), memory, tuple(warnings))


def _check_discrete(network_plan: NetworkPlan, method: str) -> None:
    if method not in ONE_STAGE:
        name = next(model.name for model in models_of(network_plan) if equations_of(model).discrete)
        reason = f'"{name}" has next() or a draw, which go from step to step'
        raise error(network_plan.origin, f'{reason}, and {method} does not; use "method: euler"')
    origins = {("units", p.name): p.origin for p in network_plan.populations} | {
        (key, p.name): rule.origin for p in network_plan.projections for key, rule in p.rules.items()
    }
    for phase in network_plan.phases:
        for owner, role, equations, values in parameters(network_plan, phase):
            for name in (p.name for _, p in equations.probabilities() if isinstance(p, Name)):
                given = np.ravel(values.get(name, 0))
                for value in given[(given < 0) | (given > 1)][:1]:
                    message = f'"{name}" is a probability, but is {value:g} in phase "{phase.name}"'
                    raise error(origins[role, owner], message)


def versions() -> dict[str, str]:
    return {name: version(name) for name in ("numba", "scipy")}
