"""Where forward Euler would be far off on a NESTML neuron's equations, and which method would not."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from nestspec.backends.nest.checks.values import values_of
from nestspec.backends.nest.lookup import source_of
from nestspec.backends.nest.models.nestml import Nestml, Tree, variables_in
from nestspec.backends.nest.vector import expression as e
from nestspec.backends.nest.vector import linear
from nestspec.backends.nest.vector.execution import Execution, UnsupportedError
from nestspec.backends.setups import Setup
from nestspec.backends.time_constants import too_short
from nestspec.errors import Problem
from nestspec.paths import NEST_MODELS
from nestspec.plan.types import NetworkPlan, Population

_CONVOLUTION = "convolve()"  # stands for each, as a kernel's time constants do not depend on what it drives
_ADVICE = {
    "mixed": '"method: mixed" solves these linear equations exactly',
    "rk45": '"method: rk45" integrates such equations accurately',
}


@dataclass(frozen=True)
class _System:
    slopes: Mapping[str, e.GraphNode | None]  # by variable, those of kernels too; None if it has no formula
    inexact: tuple[str, ...]  # the variables that `mixed` leaves to forward Euler
    timed: bool  # whether the equations read t, which `mixed` holds still within a step


def accurate_method(source: Nestml) -> str:
    system = _system(source)
    return "rk45" if system.inexact or system.timed else "mixed"


def advice_on_nan(population: Population, method: str) -> str:
    source = source_of(population.model)
    if not source or method in ("rk45", accurate_method(source)):
        return "or try a smaller dt"
    return f"or try a smaller dt, as forward Euler may be unstable; {_ADVICE[accurate_method(source)]}"


def unchosen_method(network_plan: NetworkPlan) -> Iterator[Problem]:
    """The bundled models are meant for forward Euler, as their papers used it. Others seldom are."""
    if network_plan.method_given:
        return
    own: dict[Nestml, Population] = {}
    for population in network_plan.populations:
        source = source_of(population.model)
        if not source or source.file.parent == NEST_MODELS:
            continue
        system = _system(source)
        # Euler is exact where all slopes are constant, as a timer's is.
        if system.timed or any(slope is None or slope.varying for slope in system.slopes.values()):
            own.setdefault(source, population)
    best = "rk45" if "rk45" in map(accurate_method, own) else "mixed"
    for source, population in own.items():
        yield Problem(
            population.origin,
            f'no "method" is given, so {source.name} gets forward Euler, which can be far off. Under '
            f'"simulation", {_ADVICE[best]}; "method: euler" keeps it as it is, without this warning',
        )


def short_time_constant(setup: Setup, network_plan: NetworkPlan) -> Problem | None:
    source = source_of(setup.model)
    if not source or not isinstance(setup.part, Population) or network_plan.method == "rk45":
        return None
    system = _system(source)
    variables = system.inexact if network_plan.method == "mixed" else tuple(system.slopes)
    # What only a run can compute, such as a random number, is NaN here, and counts for nothing.
    values = dict.fromkeys([*source.program["parameters"], *source.program["state"]], np.nan)
    values = (
        dict.fromkeys([*system.slopes, *_inputs(source)], 0.0) | values | values_of(setup, network_plan.dt)
    )

    def slopes(values: Mapping[str, Any]) -> Sequence[Any]:
        formulas = [system.slopes[name] or e.ZERO for name in variables]
        symbols = {"dt": network_plan.dt} | {f"model {name}": value for name, value in values.items()}
        return [e.evaluate(formula, symbols) for formula in formulas]

    consequence = (
        f"Forward Euler is then unstable or far off: take a smaller dt; {_ADVICE[accurate_method(source)]}"
    )
    return too_short(
        setup, values, variables, slopes, step=network_plan.dt, least_steps=2, consequence=consequence
    )


@functools.lru_cache(maxsize=256)
def _system(source: Nestml) -> _System:
    program = {**source.program, "inlines": _without_convolutions(source.program["inlines"])}
    trees = {name: _without_convolutions(ode["value"]) for name, ode in program["odes"].items()}
    trees |= source.kernels["slopes"]
    for name in list(trees):  # x'' = … also says that the slope of x is x'
        while name.endswith("__d"):
            trees.setdefault(name.removesuffix("__d"), ["variable", name])
            name = name.removesuffix("__d")
    held = (*_inputs(source), *program["parameters"], *program["state"])  # within a step
    symbols = {name: e.symbol(f"model {name}", constant=True) for name in held}
    symbols |= {name: e.symbol(f"model {name}") for name in (_CONVOLUTION, *trees)}

    def formula(tree: Tree, **changed: e.GraphNode) -> e.GraphNode | None:
        try:
            return Execution(program, symbols | changed).slope(tree)
        except UnsupportedError:
            return None

    for name, tree in program["internals"].items():
        if internal := formula(tree):
            symbols[name] = internal
    slopes = {name: formula(tree) for name, tree in trees.items()}
    for kernel, tree in source.kernels["functions"].items():
        for k, exponent in enumerate(_exponents(tree)):
            late, early = formula(exponent, t=e.ONE), formula(exponent, t=e.ZERO)
            name = f"part {k + 1} of the kernel {kernel}" if k else f"the kernel {kernel}"
            rate = e.add(late, e.negate(early)) if late and early else None
            slopes[name] = e.multiply(rate, e.symbol(f"model {name}")) if rate else None

    inexact = {name for name, slope in slopes.items() if slope is None or not _is_linear(slope)}
    for _ in slopes:  # nor is what an inexact variable drives
        driving = {f"model {name}" for name in inexact}
        inexact |= {name for name, slope in slopes.items() if slope and slope.varying & driving}
    timed = "t" in variables_in([program["odes"], program["inlines"]])
    return _System(slopes, tuple(name for name in slopes if name in inexact), timed)


def _inputs(source: Nestml) -> list[str]:
    return ["t", _CONVOLUTION, *source.continuous_ports, *(port.name for port in source.spike_ports)]


def _is_linear(slope: e.GraphNode) -> bool:
    return not any(e.split(term)[1].operands for term in linear.terms(slope))


def _without_convolutions(tree: Any) -> Any:
    match tree:
        case ["call", "convolve", *_]:
            return ["variable", _CONVOLUTION]
        case list():
            return [_without_convolutions(part) for part in tree]
        case dict():
            return {name: _without_convolutions(part) for name, part in tree.items()}
    return tree


def _exponents(tree: Any) -> Iterator[Tree]:
    match tree:
        case ["call", "exp" | "expm1", exponent] | ["**", ["variable", "e"], exponent]:
            yield exponent
        case list():
            for part in tree:
                yield from _exponents(part)
