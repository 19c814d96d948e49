"""Chooses the method, and refuses what it cannot integrate. Compiles nothing."""

from dataclasses import dataclass
from importlib.metadata import version

from nestspec.backends.ode.structure import active_noises, derivation_order, equations_of, rules_of
from nestspec.plan.parts import Blueprint
from nestspec.spec.problems import error
from nestspec.spec.simulation import ADAPTIVE_METHODS, BY_NOISE

ENGINE = "ode"
ONE_STAGE = ("euler", "euler_maruyama")
_BASE_BYTES = 250e6  # Python with Numba and SciPy
_BYTES_PER_SYNAPSE = 60  # its pair and its weight, while they are drawn
_COPIES = {"euler": 4, "euler_maruyama": 4, "rk4": 7, "DOP853": 60}  # of the state; the others need about 30
_IMPLICIT = ("Radau", "BDF", "LSODA")  # these keep a full Jacobian, and its factors


@dataclass(frozen=True)
class Review:
    method: str
    notes: tuple[str, ...]
    memory: float
    engine: str = ENGINE
    resume_notes: tuple[str, ...] = ()


def review(blueprint: Blueprint) -> Review:
    """Raises `SpecError`."""
    derivation_order(blueprint)
    noises = [noise for phase in blueprint.phases for noise in active_noises(blueprint, phase)]
    method = blueprint.method
    if method == BY_NOISE:
        method = "euler_maruyama" if noises else "RK45"
    if noises and method != "euler_maruyama":
        owner, _, noise = noises[0]
        message = f'{method} cannot integrate the noise "{noise}" of "{owner}"; use "method: euler_maruyama"'
        raise error(blueprint.origin, message)
    for rule in (p.plasticity for p in blueprint.projections if p.plasticity and p.plasticity.every > 1):
        if method not in ONE_STAGE:
            raise error(rule.origin, f'"every" does not go with {method}; use "method: euler"')
        if equations_of(rule.model).noises:
            raise error(rule.origin, '"every" does not go with a rule that has noise')
        for phase in (phase for phase in blueprint.phases if phase.learning and phase.steps % rule.every):
            raise error(rule.origin, f'"every" must divide the duration of phase "{phase.name}"')
    synapses = sum(projection.wiring.expected_count for projection in blueprint.projections)
    states = sum(p.size * len(equations_of(p.model).initial) for p in blueprint.populations) + sum(
        projection.wiring.expected_count * len(equations_of(rule.model).derivatives)
        for projection in blueprint.projections
        for rule in rules_of(projection).values()
    )
    memory = _BASE_BYTES + synapses * _BYTES_PER_SYNAPSE + 8 * states * _COPIES.get(method, 30)
    memory += 48 * states**2 * (method in _IMPLICIT)
    rtol, atol = blueprint.tolerances["rtol"], blueprint.tolerances["atol"]
    how = f"rtol {rtol:g}, atol {atol:g}" if method in ADAPTIVE_METHODS else f"steps of {blueprint.dt:g} ms"
    return Review(method, (f"Integrated by {method}, with {how}.",), memory)


def versions() -> dict[str, str]:
    return {name: version(name) for name in ("numba", "scipy")}
