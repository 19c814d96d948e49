"""Reads `simulation`."""

from dataclasses import dataclass, replace

from nestspec.diagnostics import listing
from nestspec.errors import Origin
from nestspec.spec.context import BaseContext
from nestspec.spec.keys.section import Section
from nestspec.spec.values.parameters import Scope

SPIKING_METHODS = ("euler", "mixed", "rk45")
FIXED_METHODS = ("euler", "euler_maruyama", "rk4")
ADAPTIVE_METHODS = ("RK45", "RK23", "DOP853", "Radau", "BDF", "LSODA")  # as SciPy names them
BY_NOISE = "auto"  # a rate network's method if none is given
_TOLERANCES = ("rtol", "atol")


@dataclass(frozen=True)
class SimulationSpec:
    dt: float  # ms; 0 if it has a mistake
    seed: int
    method: str
    engine: str
    tolerances: dict[str, float]  # of adaptive methods
    origin: Origin
    method_given: bool = False


def read_simulation(section: Section, scope: Scope, context: BaseContext) -> SimulationSpec:
    with context.usage.fixing('"simulation"'):
        if "time_unit" in section:
            scope.parameters.time_unit = context.optional(section, "time_unit", scope) or 1.0
        dt, seed = (context.optional(section, key, scope) for key in ("dt", "seed"))
        tolerances = {key: context.optional(section, key, scope) or 0.0 for key in _TOLERANCES}
    method, engine = (context.optional(section, key, scope) or "" for key in ("method", "engine"))
    return SimulationSpec(dt or 0.0, seed or 0, method, engine, tolerances, section.origin)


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
        section.diagnostics.add(section["method"].origin, message)
    return replace(simulation, method=method, method_given="method" in section)
