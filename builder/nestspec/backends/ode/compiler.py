"""Compiles generated source with Numba, which keeps the machine code beside it in the cache."""

import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from numba import cfunc, types

from nestspec.backends.caching import taking_turns, write_whole, writing_cache
from nestspec.backends.ode.cache import cached
from nestspec.paths import cache_directory

# Reordering lets sums use SIMD. The flags that would assume away NaN and infinity are left out.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}
_FLOATS = types.CPointer(types.float64)
_SIGNATURE = types.float64(types.float64, _FLOATS, _FLOATS, _FLOATS, types.CPointer(types.int64))
# Numba does not see changes to what a cached function calls.
_INGREDIENTS = ("compiler.py", "functions.py")


def compiled(function: Callable[..., float]) -> Any:
    """As a C function on pointers, so that one compiled loop serves every network."""
    return cached(cfunc, _SIGNATURE, fastmath=_FAST_MATH, error_model="numpy")(function)


def compiled_strictly(function: Callable[..., float]) -> Any:
    """With each operation rounded as it is written, since a threshold makes much of a last digit."""
    return cached(cfunc, _SIGNATURE, error_model="numpy")(function)


def load(source: str, say: Callable[[str], None]) -> ModuleType:
    digest = hashlib.sha256(source.encode())
    for ingredient in _INGREDIENTS:
        digest.update(Path(__file__).with_name(ingredient).read_bytes())
    name = f"nestspec_ode_{digest.hexdigest()[:20]}"
    if name in sys.modules:
        return sys.modules[name]
    file = cache_directory() / "ode" / f"{name}.py"
    with writing_cache(file.parent), taking_turns(file.with_suffix(".lock")):
        if not file.is_file() or file.read_bytes() != source.encode():
            say("Compiling the network's equations; they are cached for the next run.")
            write_whole(file, source.encode())
        return _executed(name, source, file)


def _executed(name: str, source: str, file: Path) -> ModuleType:
    """Importing would add Python's bytecode to the cache, which nothing checks."""
    sys.modules[name] = module = ModuleType(name)
    module.__file__ = str(file)
    try:
        exec(compile(source, file, "exec"), vars(module))
    except BaseException:
        del sys.modules[name]
        raise
    return module
