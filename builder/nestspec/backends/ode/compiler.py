"""Compiles generated source with Numba, which keeps the machine code beside it in the cache."""

import hashlib
import importlib.util
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from filelock import FileLock
from numba import cfunc, types

from nestspec.errors import RunError
from nestspec.paths import cache_directory

# Reordering lets sums use SIMD. The flags that would assume away NaN and infinity are left out.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}
_FLOATS = types.CPointer(types.float64)
_SIGNATURE = types.float64(types.float64, _FLOATS, _FLOATS, _FLOATS, types.CPointer(types.int64))
# Numba does not see changes to what a cached function calls.
_INGREDIENTS = ("compiler.py", "functions.py")


def compiled(function: Callable[..., float]) -> Any:
    """As a C function on pointers, so that one compiled loop serves every network."""
    return cfunc(_SIGNATURE, cache=True, fastmath=_FAST_MATH, error_model="numpy")(function)


def compiled_strictly(function: Callable[..., float]) -> Any:
    """With each operation rounded as it is written, since a threshold makes much of a last digit."""
    return cfunc(_SIGNATURE, cache=True, error_model="numpy")(function)


def load(source: str, say: Callable[[str], None]) -> ModuleType:
    digest = hashlib.sha256(source.encode())
    for ingredient in _INGREDIENTS:
        digest.update(Path(__file__).with_name(ingredient).read_bytes())
    name = f"nestspec_ode_{digest.hexdigest()[:20]}"
    if name in sys.modules:
        return sys.modules[name]
    file = cache_directory() / "ode" / f"{name}.py"
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(file.with_suffix(".lock")):
            if not file.is_file() or file.read_bytes() != source.encode():
                say("Compiling the network's equations; they are cached for the next run.")
                file.write_bytes(source.encode())
            return _imported(name, file)
    except OSError as error:
        raise RunError(
            f"cannot write the cache of compiled models in {file.parent}: {error.strerror}. "
            "Set NESTSPEC_CACHE to a folder that can be written."
        ) from error


def _imported(name: str, file: Path) -> ModuleType:
    found = importlib.util.spec_from_file_location(name, file)
    assert found and found.loader
    sys.modules[name] = module = importlib.util.module_from_spec(found)
    try:
        found.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module
