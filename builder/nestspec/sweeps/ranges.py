"""Ranges of values to vary: `linear(10 ms, 50 ms, 5)` and `log(1 Hz, 1 kHz, 4)`. Both ends are included."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from nestspec.errors import UsageError
from nestspec.expressions import parse_unit
from nestspec.spec.values.quantities import literal
from nestspec.wording import option

# The function `log` of expressions takes one argument, so no value can be mistaken for a range.
_RANGE = re.compile(r"\s*(linear(?=\s*\()|log(?=\s*\([^()]*,))\s*\((.*)\)\s*", re.DOTALL)
_MOST = 10_000


def is_range(text: str) -> bool:
    return _RANGE.fullmatch(text) is not None


def expanded(name: str, values: Iterable[str]) -> list[str]:
    """With the values of each range in its place."""
    return [each for text in values for each in (_values(name, text) if is_range(text) else [text])]


def in_one_unit(values: Sequence[Any]) -> tuple[list[float], str] | None:
    """The numbers in the unit of the first, and that unit; None unless all are numbers of one dimension."""
    found = [written for value in values if (written := literal(str(value)))]
    try:
        units = [parse_unit(unit) for _, unit in found]
    except UsageError:
        return None
    if len(found) < len(values) or len({unit.dimension for unit in units}) != 1:
        return None
    amounts = (unit.quantity(float(number)) for unit, (number, _) in zip(units, found, strict=True))
    return [float(units[0].express(amount)) for amount in amounts], found[0][1]


def _values(name: str, text: str) -> list[str]:
    found = _RANGE.fullmatch(text)
    assert found
    kind, (*ends, count) = found[1], [part.strip() for part in found[2].split(",")]
    place = f"{option('vary').removesuffix('=')} {name}"
    if len(ends) != 2 or not re.fullmatch(r"[0-9]{1,9}", count) or not 2 <= int(count) <= _MOST:
        example = f"{kind}(10 ms, 40 ms, 4)"
        raise UsageError(f"{place}: a range has two ends and a count from 2 to {_MOST:,}, as in {example}")
    numbers = in_one_unit(ends)
    if numbers is None or not np.isfinite(numbers[0]).all():
        raise UsageError(f'{place}: the ends of "{text}" must be numbers, each with a unit of the same kind')
    (first, last), unit = numbers
    if first == last:
        raise UsageError(f'{place}: the ends of "{text}" are the same')
    if kind == "log" and np.sign(first) * np.sign(last) <= 0:
        raise UsageError(f"{place}: a logarithmic range cannot reach or cross 0")
    values = (np.geomspace if kind == "log" else np.linspace)(first, last, int(count))
    if kind == "linear":
        values[abs(values) < 1e-13 * abs(last - first)] = 0
    # Twelve digits hide the rounding, so that 0.3 is the same point as a 0.3 that was typed.
    return [f"{value:.12g} {unit}".strip() for value in values]
