"""Turns a checked tree into Python source. Only numbers and the templates here reach it, never a name."""

from collections.abc import Callable

from nestspec.expressions import COMPARISONS, Expression, Operation
from nestspec.units import Quantity

# Every value is a float; a condition is 1 or 0.
_TEMPLATES = {
    **{symbol: f"({{}} {symbol} {{}})" for symbol in ("+", "-", "*", "/", "%", "**")},
    **{symbol: f"np.float64({{}} {symbol} {{}})" for symbol in COMPARISONS},
    **{name: f"np.{name}({{}})" for name in ("exp", "log", "log2", "log10", "sqrt", "abs", "sign")},
    **{name: f"np.{name}({{}})" for name in ("sin", "cos", "tan", "sinh", "cosh", "floor", "ceil")},
    **{f"a{name}": f"np.arc{name}({{}})" for name in ("sin", "cos", "tan")},
    "negate": "(-{})",
    "not": "(1.0 - {})",
    "tanh": "tanh({})",
    "round": "rounded({})",
    "where": "where({} != 0, {}, {})",
    "clip": "smaller(larger({}, {}), {})",
}
_FOLDED = {"and": "({} * {})", "or": "larger({}, {})", "max": "larger({}, {})", "min": "smaller({}, {})"}
_UNROLLED = range(8, 64)

# The source of a name, or of any other part that the caller deals with; None for the rest.
Leaf = Callable[[Expression], str | None]


def printed(tree: Expression, leaf: Leaf) -> str:
    if (source := leaf(tree)) is not None:
        return source
    if isinstance(tree, Quantity):
        return f"({float(tree.magnitude)!r})"
    assert isinstance(tree, Operation)
    first, *others = (printed(operand, leaf) for operand in tree.operands)
    if tree.operator in _FOLDED:
        for other in others:
            first = _FOLDED[tree.operator].format(first, other)
        return first
    if tree.operator == "**" and others[0] in ("(2.0)", "(3.0)", "(4.0)"):
        return f"({first} ** {others[0][1]})"  # by multiplying
    return _TEMPLATES[tree.operator].format(first, *others)


def indented(lines: list[str]) -> list[str]:
    return [f"    {line}" for line in lines]


def loop(variable: str, count: int, body: list[str]) -> list[str]:
    # LLVM would unroll a short loop of known length, and then not use SIMD for it.
    hidden = " + zero" * (count in _UNROLLED)
    return [f"for {variable} in range({count}{hidden}):", *indented(body)]
