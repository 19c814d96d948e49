"""What generated code calls. None has a branch, so that loops over them use SIMD; all pass NaN on."""

import math
from collections.abc import Callable
from typing import Any, Protocol, TypeVar, cast

import numpy as np
from numba import njit, types
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable[..., Any])


class Decorator(Protocol):
    def __call__(self, function: F, /) -> F: ...


inlined = cast(Decorator, njit(forceinline=True, fastmath={"contract"}, error_model="numpy"))

_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_EXPONENT_BIAS = 2.0**52 + 1023  # adding it leaves a small whole number's biased exponent in the low bits
_TAYLOR = tuple(1 / math.factorial(k) for k in range(13, 1, -1))


@intrinsic
def _select(_: Any, condition: Any, a: Any, b: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(*arguments)

    return types.float64(types.boolean, types.float64, types.float64), generate


@intrinsic
def _add_in_any_order(_: Any, a: Any, b: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fadd(*arguments, flags=("reassoc", "nsz"))

    return types.float64(types.float64, types.float64), generate


where: Any = _select
added: Any = _add_in_any_order  # lets a sum use SIMD where nothing else may be reordered


@inlined
def scrambled(key: Any, count: Any) -> Any:
    """Number `count` of the SplitMix64 generator that starts from `key` (Steele, Lea & Flood 2014)."""
    bits = np.uint64(key) + np.uint64(count + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def uniform(key: Any, count: Any) -> Any:
    """From 0 up to but without 1. Stored runs rely on these numbers never changing."""
    from_one_to_two = (scrambled(key, count) >> np.uint64(12)) | np.uint64(0x3FF << 52)
    return np.uint64(from_one_to_two).view(np.float64) - 1


@inlined
def larger(a: float, b: float) -> Any:
    return where((a > b) | (a != a), a, b)


@inlined
def smaller(a: float, b: float) -> Any:
    return where((a < b) | (a != a), a, b)


@inlined
def rounded(x: float) -> Any:
    """Halves away from zero, as elsewhere in a spec."""
    return np.copysign(np.floor(abs(x) + 0.5), x)


@inlined
def tanh(x: float) -> Any:
    """Within 4 units of the last place. The C library's is not vectorised, and would take most of a step."""
    twice = 2 * smaller(abs(x), 20.0)
    n = np.rint(twice * (1 / math.log(2)))
    rest = (twice - n * _LN2_HIGH) - n * _LN2_LOW
    series = _TAYLOR[0]
    for coefficient in _TAYLOR[1:]:
        series = series * rest + coefficient
    power = np.int64(np.float64(n + _EXPONENT_BIAS).view(np.int64) << 52).view(np.float64)  # 2**n
    grown = power * (rest + rest * rest * series) + (power - 1)  # exp(2|x|) - 1, without cancellation
    return np.copysign(grown / (grown + 2), x)
