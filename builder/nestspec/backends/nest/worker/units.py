"""NESTML's units in NEST's coherent system: ms, mV and pA, and so nS, pF and GOhm."""

from typing import Any

# Each SI base unit's counterpart, in SI. The mass follows from mV.
_BASES = {"s": 1e-3, "A": 1e-12, "kg": 1e-24}
_NAMED = {(-1, 1, 0): "nS", (-1, 1, 1): "pF", (1, -1, 0): "GOhm"}  # by the powers of mV, pA and ms


def scale(unit: Any) -> float:
    """One of an astropy unit, as a number in the coherent system."""
    si = unit.decompose()
    value = float(si.scale)
    for base, power in zip(si.bases, si.powers, strict=True):
        value /= _BASES.get(base.name, 1.0) ** float(power)
    return float(f"{value:.13g}")  # prefixes are powers of ten; the rest is rounding error


def coherent_name(unit: Any) -> str:
    """The coherent unit of the same dimension, as a spec would write it."""
    si = unit.decompose()
    powers = {base.name: float(power) for base, power in zip(si.bases, si.powers, strict=True)}
    volts = powers.pop("kg", 0)
    electrical = (volts, powers.pop("A", 0) + volts, powers.pop("s", 0) + 3 * volts)
    powers["m"] = powers.get("m", 0) - 2 * volts
    if electrical in _NAMED:
        powers[_NAMED[electrical]] = 1  # type: ignore[index]
    else:
        powers |= zip(("mV", "pA", "ms"), electrical, strict=True)

    def factor(name: str, power: float) -> str:
        return name if power == 1 else f"{name}**{power:g}"

    above = "*".join(factor(name, power) for name, power in powers.items() if power > 0)
    below = "".join(f"/{factor(name, -power)}" for name, power in powers.items() if power < 0)
    return (above or "1") + below if below else above
