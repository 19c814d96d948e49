"""Reads single values: quantities in a given unit, whole numbers, times on the grid, and conditions."""

import math
import re

from nestspec import limits
from nestspec.diagnostics import Mistake, error, located, quoted
from nestspec.expressions import NUMBER, parse_unit
from nestspec.spec.syntax.nodes import Node, Scalar, as_scalar
from nestspec.spec.values.parameters import Scope
from nestspec.text import plain_symbols
from nestspec.units import PLAIN, UNITS, Quantity, Unit, kind_of

_LITERAL = re.compile(rf"([-+]?{NUMBER}) *([^\W\d]\S*)?")
# By the dimensions wanted and given. Here it would be wrong to keep the number and swap the unit.
_AREAS = {
    (UNITS[area].dimension, UNITS[peak].dimension): (
        f"A weight in {area} is the area under the {what} that one spike causes, not its peak, so the number "
        f"changes with the unit: a jump of 3 {peak} that decays with 5 ms has the area 15 {area}"
    )
    for what, area, peak in (("conductance", "pF", "nS"), ("current", "fC", "pA"))
}
_OF_NEURONS = re.compile(r"(^|\.)populations\.")  # a key such as C_m, which is no weight


def literal(text: str) -> tuple[str, str] | None:
    """The number and the unit, which may be empty, of a text that holds nothing else."""
    found = _LITERAL.fullmatch(plain_symbols(text))
    return (found[1], found[2] or "") if found else None


def expected(unit: str, text: str = "") -> str:
    """Such as `a capacitance such as "0.3 pF"`, with the number that the user wrote in `text`."""
    dimension = parse_unit(unit).dimension
    if dimension == PLAIN:
        return "a plain number"
    number, _ = literal(text) or ("1", "")
    kind = kind_of(dimension).partition(" in ")[0]
    return f'{kind} such as "{number} {unit.removeprefix("1")}"'


def got(node: Scalar, scope: Scope, quantity: Quantity) -> str:
    """What was written, and unless that is plain to see, what it comes to."""
    if _LITERAL.fullmatch(plain_symbols(node.text)) or isinstance(node.value, bool):
        return quoted(node.text)
    value = kind_of(quantity.dimension) if hasattr(quantity.magnitude, "shape") else str(quantity)
    source = scope.source(node)
    return f"{quoted(node.text)}, which is {value}" + (f" (from {source})" if source != node.origin else "")


def checked_unit(node: Scalar, scope: Scope, quantity: Quantity, unit: str) -> Unit:
    """What expresses the quantity as a number of `unit`."""
    wanted, time_unit = parse_unit(unit), scope.parameters.time_unit
    dimension = wanted.dimension
    if quantity.dimension == dimension and not quantity.is_truth:
        return wanted
    # Not for frequencies: a bare 5 for a rate is more likely meant in Hz than per time unit.
    is_time = dimension[0] > 0 and dimension[1:] == PLAIN[1:]
    if time_unit and is_time and quantity.dimension == PLAIN and not quantity.is_truth:
        return Unit(PLAIN, wanted.exponent, wanted.factor / time_unit ** dimension[0])
    area = _AREAS.get((dimension, quantity.dimension))
    if area and not _OF_NEURONS.search(node.origin.key):
        raise error(node.origin, f"expected {kind_of(dimension)}, got {got(node, scope, quantity)}. {area}")
    message = f"expected {expected(unit, node.text)}, got {got(node, scope, quantity)}"
    _, typed = literal(node.text) or ("", "")
    for symbol, candidate in UNITS.items():
        if symbol.casefold() == typed.casefold() and candidate.dimension == dimension:
            message += f'; the case of a unit matters: did you mean "{symbol}"?'
            break
    raise error(node.origin, message)


def number(node: Node, scope: Scope, unit: str = "") -> float:
    scalar = as_scalar(node, expected(unit))
    quantity = scope.quantity(scalar, expected(unit))
    value = float(checked_unit(scalar, scope, quantity, unit).express(quantity))
    if not math.isfinite(value):
        raise error(node.origin, f"{quoted(scalar.text)} is too large")
    return value


def nearest_whole(value: float) -> int | None:
    """The whole number that a value is, but for rounding errors."""
    return round(value) if abs(value - round(value)) <= 1e-9 + 2e-15 * abs(value) else None


def as_index(quantity: Quantity) -> int:
    """Raises `Mistake`."""
    plain = quantity.dimension == PLAIN and not quantity.is_truth
    index = nearest_whole(quantity.magnitude) if plain else None
    if index is None:
        raise Mistake(f"an index must be a whole number, got {quantity}")
    if index < 0:
        raise Mistake(f"an index counts from 0 and cannot be negative, got {index}")
    return index


def whole(node: Node, scope: Scope, least: int = 0, most: int = limits.WHOLE_NUMBER) -> int:
    scalar = as_scalar(node, "a whole number")
    value = number(scalar, scope)
    result = scalar.value if isinstance(scalar.value, int) else nearest_whole(value)
    shown = got(scalar, scope, Quantity(value))
    if result is None:
        raise error(node.origin, f"expected a whole number, got {shown}")
    if not least <= result <= most:
        bound = f"at least {least:,}" if result < least else f"at most {most:,}"
        raise error(node.origin, f"must be {bound}, got {shown}")
    return result


def flag(node: Node, scope: Scope) -> bool:
    scalar = as_scalar(node, "true or false")
    quantity = scope.quantity(scalar, "true or false")
    if not quantity.is_truth:
        raise error(node.origin, f"expected true or false, got {got(scalar, scope, quantity)}")
    return bool(quantity.magnitude)


def steps(node: Node, scope: Scope, dt: float, least: int = 0) -> int:
    time = number(node, scope, "ms")
    with located(node.origin):
        return on_grid(time, dt, least)


def on_grid(time: float, dt: float, least: int = 0) -> int:
    """A time in ms as whole steps. Raises `Mistake`."""
    if abs(time / dt) > limits.WHOLE_NUMBER:
        raise Mistake(f"{in_ms(time)} is more than the limit of {limits.WHOLE_NUMBER:.1e} steps")
    count = nearest_whole(time / dt)
    if (time / dt if count is None else count) < least:
        bound = f"be at least one step, {in_ms(dt)}" if least else "not be negative"
        raise Mistake(f"must {bound}, got {in_ms(time)}")
    if count is None:
        below = math.floor(time / dt)
        neighbours = f"{in_ms(below * dt)} and {in_ms((below + 1) * dt)}"
        raise Mistake(f"{in_ms(time)} is not a multiple of dt, {in_ms(dt)}; the nearest are {neighbours}")
    return count


def in_ms(time: float) -> str:
    return f"{time:.14g} ms"
