"""Reads `simulation`."""

from dataclasses import dataclass, replace

from nestspec.errors import Origin
from nestspec.spec.context import Context
from nestspec.spec.nodes import Node
from nestspec.spec.parameters import Scope
from nestspec.spec.problems import error, listing
from nestspec.spec.quantities import in_ms, number, whole
from nestspec.spec.section import Section

SPIKING_METHODS = ("euler", "mixed", "rk45")
FIXED_METHODS = ("euler", "euler_maruyama", "rk4")
ADAPTIVE_METHODS = ("RK45", "RK23", "DOP853", "Radau", "BDF", "LSODA")  # as SciPy names them
BY_NOISE = "auto"  # a rate network's method if none is given
_TOLERANCES = {"rtol": 1e-8, "atol": 1e-12}
_LEAST_TOLERANCES = {"rtol": 1e-13, "atol": 1e-100}  # SciPy squares errors divided by atol


@dataclass(frozen=True)
class SimulationSpec:
    dt: float  # ms
    seed: int
    method: str
    engine: str
    tolerances: dict[str, float]  # of adaptive methods
    origin: Origin


def read_simulation(section: Section, scope: Scope, context: Context) -> SimulationSpec:
    attempt = context.report.attempt
    with context.usage.fixing('"simulation"'):
        if "time_unit" in section:
            scope.parameters.time_unit = attempt(_time, section["time_unit"], scope) or 1.0
        context.dt = attempt(_time, section["dt"], scope)
        seed = attempt(whole, section["seed"], scope, 0, 2**63 - 1)
        given = {key: attempt(_tolerance, key, section[key], scope) for key in _TOLERANCES if key in section}
    method, engine = (attempt(section.choice, key) or "" for key in ("method", "engine"))
    tolerances = {key: given.get(key) or default for key, default in _TOLERANCES.items()}
    return SimulationSpec(context.dt or 0.0, seed or 0, method, engine, tolerances, section.origin)


def fitted(simulation: SimulationSpec, section: Section, rates: bool) -> SimulationSpec:
    """Once the populations have shown whether the network is of rate units or of spiking neurons."""
    method = simulation.method
    if rates:
        method = {"rk45": "RK45"}.get(method, method) if "method" in section else BY_NOISE
        if simulation.engine not in ("auto", ""):
            section.refuse(["engine"], "chooses between ways to run spiking neurons; rate models have one")
        if method in FIXED_METHODS:
            section.refuse(_TOLERANCES, f"does nothing with {method}, whose step is dt")
    else:
        section.refuse(("time_unit", *_TOLERANCES), "goes with rate models, and these neurons spike")
    methods = (*FIXED_METHODS, *ADAPTIVE_METHODS) if rates else SPIKING_METHODS
    if method not in (*methods, BY_NOISE, ""):
        kind = "rate models" if rates else "spiking neurons"
        message = f'"{method}" does not integrate {kind}; choose from {listing(methods, "or")}'
        section.report.add(section["method"].origin, message)
    return replace(simulation, method=method)


def _time(node: Node, scope: Scope) -> float:
    time = number(node, scope, "ms")
    if not 1e-9 <= time <= 1e9:
        raise error(node.origin, f"must lie between 1e-9 ms and 1e9 ms, got {in_ms(time)}")
    return time


def _tolerance(key: str, node: Node, scope: Scope) -> float:
    value = number(node, scope)
    if not _LEAST_TOLERANCES[key] <= value <= 1:
        raise error(node.origin, f"must lie between {_LEAST_TOLERANCES[key]:g} and 1, got {value:g}")
    return value
