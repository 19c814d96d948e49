"""Writes the value of a unit's expression, and the bounds of any variable."""

from collections.abc import Callable

from nestspec.backends.ode.codegen.printing import printed
from nestspec.backends.ode.codegen.synapse_code import SCALARS, drawn
from nestspec.backends.ode.system import Units
from nestspec.expressions import Expression, Name
from nestspec.spec.equations import Bound

Value = Callable[[Expression], str]


def unit_value(units: Units) -> Value:
    def leaf(tree: Expression) -> str | None:
        if isinstance(tree, Name) and tree.name in units.keys:
            groups, size = max(len(units.population.groups), 1), units.population.size
            shared = units.equations.draws[tree.name]
            return drawn(units.keys[tree.name], f"i * {groups} // {size}" if shared else "i")
        if isinstance(tree, Name):
            return SCALARS.get(tree.name) or units.blocks[tree.name].at("i")
        return None

    return lambda tree: printed(tree, leaf)


def ends_of(bound: Bound | None, value: Value) -> list[tuple[str, str, str]]:
    """Each end's value, the comparison that is true beyond it, and the function that keeps within it."""
    ends = ((bound.low, "<", "larger"), (bound.high, ">", "smaller")) if bound else ()
    return [(value(end.tree), beyond, within) for end, beyond, within in ends if end]


def reflected(bound: Bound | None, ends: list[tuple[str, str, str]]) -> list[str]:
    lines = [f"new = where(new {beyond} {end}, 2 * {end} - new, new)" for end, beyond, _ in ends]
    return lines if bound and bound.reflect else []
