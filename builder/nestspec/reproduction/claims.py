"""Holds what was measured against a claim's tolerance."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from nestspec.errors import RunError
from nestspec.reproduction.schema import Claim
from nestspec.results.reproduction import ClaimResult, Verdict


@dataclass(frozen=True)
class Estimate:
    """A claim's values, with what a reader should know about them."""

    values: ArrayLike  # one for each seed, or one number from all together; True and False count as 1 and 0
    note: str = ""
    seeds: int | None = None  # behind the values, if not one for each


def is_skipped(claim: Claim, quick: bool) -> bool:
    return quick and claim.quick == "skip"


def judge(name: str, claim: Claim, estimate: Estimate | None, seeds: int, quick: bool) -> ClaimResult:
    """`estimate` is None for a claim that is skipped. A single number is taken to rest on `seeds`."""
    tolerance = claim.quick if quick and claim.quick and claim.quick != "skip" else claim.expect
    expectation = tolerance.expectation(claim.unit)
    values, value, spread, ours = np.empty(0), math.nan, math.nan, ""
    verdict: Verdict = "not tested"
    if estimate is not None:
        given = _array(name, estimate.values)
        values = np.atleast_1d(given).astype(float)
        seeds = estimate.seeds or (len(given) if given.ndim else seeds)
        # A seed without a value is never dropped: the mean of the others would flatter the claim.
        if len(values) and np.isfinite(values).all():
            value = float(values.mean())
            spread = float(values.std(ddof=1)) if len(values) > 1 else math.nan
        held = expectation.holds(value) and (not claim.each_seed or all(map(expectation.holds, values)))
        verdict = "met" if held else "missed"
        ours = _in_words(given, value, spread, claim.unit)
    return ClaimResult(
        name=name,
        claim=claim.claim,
        paper=claim.paper,
        tolerance=f"{expectation}{', for each seed' if claim.each_seed else ''}",
        ours=ours,
        value=value,
        spread=spread,
        values=values.tolist(),
        unit=claim.unit,
        seeds=seeds if estimate else 0,
        verdict=verdict,
        note=estimate.note if estimate else "",
    )


def _array(name: str, values: ArrayLike) -> np.ndarray:
    try:
        array = np.asarray(values)
    except ValueError:  # ragged
        array = np.array(None)
    if array.ndim > 1 or array.dtype.kind not in "biuf":
        raise RunError(f'the analysis must give "{name}" a number, or a list with one for each seed')
    return array


def _in_words(given: np.ndarray, value: float, spread: float, unit: str) -> str:
    if math.isnan(value):
        missing = np.count_nonzero(~np.isfinite(given))
        return f"no value for {missing} of {given.size} seeds" if given.size > 1 else "no value"
    if given.dtype == bool:
        return f"{value:.3g} ({given.sum()} of {given.size})" if given.size > 1 else "yes" if value else "no"
    number = f"{value:.0f}" if 1000 <= abs(value) < 1e6 else f"{value:.3g}"
    deviation = f"{spread:.0f}" if 100 <= spread < 1e6 else f"{spread:.2g}"
    return f"{number}{'' if math.isnan(spread) else f' ± {deviation}'} {unit}".rstrip()
