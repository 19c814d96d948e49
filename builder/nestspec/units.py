"""Physical units.

Magnitudes are held in ms, mV and pA, and so in nS and pF. Units differ by powers of ten, which are applied to
the decimal digits: `0.0041 s` is exactly the number that `4.1 ms` is. General unit libraries multiply by a
rounded factor instead, and the usual one takes longer to start than a whole spec takes to load.
"""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from nestspec.diagnostics import listing, nearest, quoted

Dimension = tuple[float, ...]  # the powers of the base units
BASE_UNITS = ("ms", "mV", "pA", "m", "mol", "K")
PLAIN: Dimension = (0,) * len(BASE_UNITS)


@dataclass(frozen=True)
class Quantity:
    magnitude: Any  # a float, a bool, or an array of either
    dimension: Dimension = PLAIN

    @property
    def is_truth(self) -> bool:
        return bool(np.asarray(self.magnitude).dtype == np.bool_)

    def __str__(self) -> str:
        if self.is_truth:
            return str(bool(self.magnitude)).lower()
        symbol, unit = usual_unit(self.dimension)
        return f"{unit.express(self):.12g} {symbol}".rstrip()


@dataclass(frozen=True)
class Unit:
    """`factor * 10**exponent` of the base units."""

    dimension: Dimension = PLAIN
    exponent: float = 0
    factor: float = 1

    def __mul__(self, other: "Unit") -> "Unit":
        dimension = product(self.dimension, other.dimension)
        return Unit(dimension, self.exponent + other.exponent, self.factor * other.factor)

    def __pow__(self, n: float) -> "Unit":
        return Unit(power(self.dimension, n), self.exponent * n, float(np.float64(self.factor) ** n))

    def quantity(self, number: Any) -> Quantity:
        return Quantity(_shift(number * self.factor, self.exponent), self.dimension)

    def express(self, quantity: Quantity) -> Any:
        """The number of these units in a quantity of the same dimension."""
        return _shift(quantity.magnitude / self.factor, -self.exponent)


def product(a: Dimension, b: Dimension) -> Dimension:
    return tuple(round(x + y, 9) + 0.0 for x, y in zip(a, b, strict=True))


def power(a: Dimension, n: float) -> Dimension:
    return tuple(round(x * n, 9) + 0.0 for x in a)


def _shift(number: Any, exponent: float) -> Any:
    if not exponent:
        return number
    if np.ndim(number) == 0 and exponent % 1 == 0 and abs(exponent) < 1000:
        return float(Decimal(repr(float(number))).scaleb(int(exponent)))
    scale = np.float64(10) ** abs(exponent)
    return number * scale if exponent > 0 else number / scale


def _table() -> dict[str, Unit]:
    def base(index: int, exponent: int) -> Unit:
        return Unit(tuple(float(i == index) for i in range(len(PLAIN))), exponent)

    second, volt, ampere, metre, mole = base(0, 3), base(1, 3), base(2, 12), base(3, 0), base(4, 0)
    prefixes = {"f": -15, "p": -12, "n": -9, "u": -6, "m": -3, "c": -2, "k": 3, "M": 6, "G": 9}
    # Only the prefixes in use, so that a slip such as "Ms" or "MV" is caught instead of being believed.
    families = {
        "s": (second, "num"),
        "V": (volt, "num"),
        "A": (ampere, "fpnum"),
        "S": (ampere * volt**-1, "fpnum"),
        "F": (ampere * second * volt**-1, "fpnum"),
        "C": (ampere * second, "fpnu"),
        "Hz": (second**-1, "mkM"),
        "m": (metre, "numc"),
        "mol": (mole, "pnum"),
        "M": (Unit(exponent=3) * mole * metre**-3, "num"),
        "K": (base(5, 0), ""),
    } | dict.fromkeys(("Ohm", "ohm", "Ω"), (volt * ampere**-1, "kMG"))
    table = {"min": second * Unit(factor=60), "h": second * Unit(factor=3600)}
    for symbol, (unit, allowed) in families.items():
        table[symbol] = unit
        table |= {prefix + symbol: unit * Unit(exponent=prefixes[prefix]) for prefix in allowed}
    return table


UNITS = _table()
_KINDS = {
    UNITS[symbol].dimension: (kind, symbol)
    for kind, symbol in {
        "a time": "ms",
        "a voltage": "mV",
        "a current": "pA",
        "a conductance": "nS",
        "a capacitance": "pF",
        "a frequency": "Hz",
        "a resistance": "MOhm",
        "a charge": "fC",
        "a length": "um",
        "a concentration": "mM",
    }.items()
}
_SPELT_OUT = {"sec": "s", "second": "s", "msec": "ms", "millisecond": "ms", "minute": "min", "hour": "h"}


def usual_unit(dimension: Dimension) -> tuple[str, Unit]:
    """NEST's unit of a dimension, and its symbol."""
    if dimension in _KINDS:
        symbol = _KINDS[dimension][1]
        return symbol, UNITS[symbol]
    per_time = product(dimension, UNITS["ms"].dimension)
    if dimension != PLAIN and per_time in _KINDS and UNITS[symbol := _KINDS[per_time][1]].exponent == 0:
        return f"{symbol}/ms", Unit(dimension)
    powers = [(symbol, n) for symbol, n in zip(BASE_UNITS, dimension, strict=True) if n]
    return "*".join(symbol if n == 1 else f"{symbol}**{n:g}" for symbol, n in powers), Unit(dimension)


def kind_of(dimension: Dimension) -> str:
    """A dimension in words, such as "a capacitance"."""
    if dimension == PLAIN:
        return "a plain number"
    return _KINDS[dimension][0] if dimension in _KINDS else f"a quantity in {usual_unit(dimension)[0]}"


def unknown_unit(word: str) -> str:
    if word.casefold().removesuffix("s") in ("deg", "degree", "rad", "radian"):
        return (
            f"unknown unit {quoted(word)}; an angle is a plain number, in radians for sin and cos. "
            'Positions are lengths, so a ring may have "extent: 360 um"'
        )
    spelt = _SPELT_OUT.get(word.casefold().removesuffix("s"))
    near = [spelt] if spelt else nearest(word, UNITS)
    if near:
        return f"unknown unit {quoted(word)}; did you mean {listing(map(quoted, near), 'or')}?"
    return f'unknown unit {quoted(word)}; to multiply by a parameter, write "*" before it'
