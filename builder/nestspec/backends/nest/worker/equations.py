"""A model's differential equations, all of first order, and the exact solution of the linear ones."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

import sympy
from pynestml.utils.ode_toolbox_utils import ODEToolboxUtils
from sympy.core.function import AppliedUndef

DELAYED = "__delayed"  # ends the name of a variable's delayed value
_INPUT = ""  # in a system's matrix, a further variable that stays at 1
_WITHOUT_MEANINGS = {name: getattr(sympy, name) for name in ("Symbol", "Integer", "Float", "Function")}


def parsed(text: str) -> Any:
    """Every name is the model's own, `E` and `gamma` too."""
    return sympy.parse_expr(text, global_dict=dict(_WITHOUT_MEANINGS))


def as_nestml(formula: Any) -> str:
    return f"({ODEToolboxUtils._rewrite_piecewise_into_ternary(str(formula))})"


def names_in(formula: Any) -> set[str]:
    return {symbol.name for symbol in formula.free_symbols}


def linear_form(slope: Any, variables: Collection[str]) -> dict[str, Any] | None:
    """Each variable's factor, and under `_INPUT` the rest. None if the slope is not linear."""
    present = sorted(names_in(slope).intersection(variables))
    if any(names_in(call).intersection(present) for call in slope.atoms(AppliedUndef)):
        return None
    form = {name: slope.diff(sympy.Symbol(name)) for name in present}
    if any(names_in(factor).intersection(present) for factor in form.values()):
        return None
    form[_INPUT] = slope.subs({sympy.Symbol(name): 0 for name in present})
    return {name: factor for name, factor in form.items() if not factor.is_zero}


def _reached(start: str, neighbours: Callable[[str], Iterable[str]]) -> list[str]:
    found = [start]
    for name in found:
        found += [other for other in neighbours(name) if other not in found]
    return found


class LinearSystem:
    """The variables whose equations are linear, and read only each other. `others` are left out."""

    def __init__(self, slopes: Mapping[str, Any], others: Collection[str]) -> None:
        forms = {name: None if name in others else linear_form(slopes[name], slopes) for name in slopes}
        self._slopes = slopes
        self.variables = [name for name in slopes if all(forms[n] is not None for n in self.drivers(name))]
        self._forced = {name for name in self.variables if _INPUT in (forms[name] or {})}

    def drivers(self, name: str) -> list[str]:
        """The variable, and all that its course depends on."""
        return _reached(name, lambda each: sorted(names_in(self._slopes[each]).intersection(self._slopes)))

    def decays_freely(self, name: str, beside: Collection[str]) -> bool:
        """Whether its course depends neither on a constant or an input, nor on the variables `beside`."""
        return not {*self._forced, *beside}.intersection(self.drivers(name))

    def solution(self, name: str, running: Collection[str], keep: Callable[[str, set[str]], str]) -> str:
        """The variable after the time `__h`, in which only the `running` ones change.

        `keep` gets each coefficient and the names in it, and may give a name for it.
        """
        forms = {each: linear_form(self._slopes[each], running) or {} for each in running}

        def sources(each: str) -> list[str]:
            return _reached(each, lambda row: (column for column in forms[row] if column != _INPUT))

        terms = []
        for source in sources(name):
            # An entry of the propagator depends only on the variables on the way.
            way = [each for each in sources(name) if source in sources(each)]
            matrix = [[forms[row].get(column, sympy.S.Zero) for column in way] for row in way]
            read = set[str]().union(*(names_in(entry) for row in matrix for entry in row))
            entries = [[as_nestml(entry) if entry else "0." for entry in row] for row in matrix]
            terms.append(f"{keep(_propagator(entries, way.index(source)), read)} * {source}")
            if _INPUT in forms[source]:
                gain = _gain(entries, way.index(source))
                terms.append(f"{keep(gain, read)} * {as_nestml(forms[source][_INPUT])}")
        return " + ".join(terms)


def _propagator(matrix: list[list[str]], column: int) -> str:
    """What the first variable gets of this one; see nest_models/integration/propagator.h."""
    if len(matrix) == 1:
        return f"exp(__h * {matrix[0][0]})"
    return f"nestspec_propagator({column}., __h, {', '.join(entry for row in matrix for entry in row)})"


def _gain(matrix: list[list[str]], column: int) -> str:
    """What the first variable gets of a constant in this one's slope."""
    if len(matrix) == 1:
        return f"({matrix[0][0]} == 0. ? __h : expm1(__h * {matrix[0][0]}) / {matrix[0][0]})"
    rows = [[*row, "1." if k == column else "0."] for k, row in enumerate(matrix)]
    return _propagator([*rows, ["0."] * len(rows[0])], len(matrix))
