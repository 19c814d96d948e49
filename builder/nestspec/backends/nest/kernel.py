"""Calls into the C++ kernel, each held to its declaration in nest_models/kernel/api.h. See there for how."""

import functools
import numbers
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import cffi
import numpy as np

from nestspec.errors import RunError
from nestspec.paths import NEST_MODELS
from nestspec.plan.types import Floats, Indices

_DTYPES = {"int64_t": np.dtype(np.int64), "double": np.dtype(np.float64)}
_SCALARS: dict[str, Any] = {"double": numbers.Real, "_Bool": bool | np.bool_}  # the others are integers
_ffi = cffi.FFI()


def integers(values: Any) -> Indices:
    array = np.asarray(values)
    return np.ascontiguousarray(
        array.astype(np.int64, casting="same_kind" if array.size else "unsafe", copy=False)
    )


def reals(values: Any, size: int | None = None) -> Floats:
    return np.ascontiguousarray(values if size is None else np.broadcast_to(values, size), dtype=np.float64)


@functools.cache
def declarations() -> dict[str, dict[str, bool]]:
    """Each call's parameters in their order, and whether each is a result. cffi keeps only their types."""
    header = (NEST_MODELS / "kernel/api.h").read_text(encoding="utf-8")
    text = re.sub("//.*", "", header.partition('\nextern "C" {')[2].partition('}  // extern "C"')[0])
    _ffi.cdef(text)
    return {
        call: {
            name: "*" in kind and "const" not in kind
            for kind, name in re.findall(r"([^,]+[\s*])(\w+)", inside)
        }
        for call, inside in re.findall(r"\bError (\w+)\((.*?)\);", text, re.DOTALL)
    }


class Kernel:
    """Has a method for each call, such as `kernel.count_synapses(projection=0).count`."""

    def __init__(self, file: Path) -> None:
        self._calls = declarations()
        self._library: Any = _ffi.dlopen(str(file), os.RTLD_NOW | os.RTLD_NODELETE)  # NEST holds its models
        self._network: int | None = None

    def attach(self, neurons: int) -> None:
        self._network = self._call("attach", neurons=neurons).network

    def __getattr__(self, call: str) -> Callable[..., SimpleNamespace]:
        if call not in declarations():
            raise AttributeError(f"api.h declares no call {call}")
        return functools.partial(self._call, call)

    def _call(self, call: str, /, **given: Any) -> SimpleNamespace:
        if self._network is not None and not self._library.is_attached(self._network):
            raise RunError(
                "this network is gone: NEST holds one at a time, and has been reset since it was built"
            )
        function, is_result = getattr(self._library, call), self._calls[call]
        types = dict(zip(is_result, _ffi.typeof(function).args, strict=True))
        results = {name: _ffi.new(kind) for name, kind in types.items() if is_result[name]}
        alive: list[Any] = []  # what the arguments point to
        arguments = (
            _members({n: t for n, t in types.items() if n not in results}, given, call, alive) | results
        )
        if error := function(*(arguments[name] for name in types)):
            raise RunError(_ffi.string(error).decode(errors="replace"))
        return SimpleNamespace(**{name: self._result(pointer[0]) for name, pointer in results.items()})

    def _result(self, value: Any) -> Any:
        if not isinstance(value, _ffi.CData):
            return value
        arrays = {}
        for name, field in _ffi.typeof(value).fields[1:]:
            dtype, memory = (
                _DTYPES[field.type.item.cname],
                _ffi.gc(getattr(value, name), self._library.release),
            )
            arrays[name] = np.frombuffer(_ffi.buffer(memory, value.size * dtype.itemsize), dtype)
        return SimpleNamespace(**arrays) if len(arrays) > 1 else arrays.popitem()[1]


def _members(types: Mapping[str, Any], given: Any, where: str, alive: list[Any]) -> dict[str, Any]:
    if not isinstance(given, Mapping) or given.keys() != types.keys():
        found = list(given) if isinstance(given, Mapping) else type(given).__name__
        raise TypeError(f"{where} takes {list(types)}, and got {found}")
    return {name: _converted(kind, given[name], f"{where}.{name}", alive) for name, kind in types.items()}


def _converted(kind: Any, value: Any, where: str, alive: list[Any]) -> Any:
    """`value` as cffi passes it for a C type. cffi alone would take any bytes for an array."""
    if kind.kind == "struct":
        return _struct({name: field.type for name, field in kind.fields}, value, where, alive)
    if kind.kind == "enum":
        member = f"k{str(value).title().replace('_', '')}"
        if member not in kind.relements:
            raise TypeError(f"{where} must name one of {list(kind.relements)}, and got {value!r}")
        return kind.relements[member]
    if kind.kind == "primitive":
        if isinstance(value, _SCALARS.get(kind.cname, numbers.Integral)):
            return float(value) if kind.cname == "double" else int(value)
    elif kind.item.cname == "char":
        if isinstance(value, str | Path):
            alive.append(_ffi.new("char[]", os.fsencode(value)))
            return alive[-1]
    elif kind.item.kind == "pointer":
        if isinstance(value, list | tuple):
            return _ffi.new("char*[]", [_converted(kind.item, each, where, alive) for each in value])
    elif isinstance(value, np.ndarray) and value.dtype == _DTYPES[kind.item.cname]:
        if value.ndim != 1 or not (value.flags.c_contiguous and value.flags.aligned):
            raise TypeError(f"{where} must be contiguous, and have one dimension")
        return _ffi.from_buffer(kind, value)
    found = f"an array of {value.dtype}" if isinstance(value, np.ndarray) else type(value).__name__
    raise TypeError(f"{where} is declared as {kind.cname}, and got {found}")


def _struct(types: dict[str, Any], value: Any, where: str, alive: list[Any]) -> dict[str, Any]:
    if next(iter(types)) != "size":
        return _members(types, value, where, alive)
    del types["size"]
    arrays = value if len(types) > 1 else dict.fromkeys(types, value)
    members = _members(types, arrays, where, alive)
    sizes = {name: len(array) for name, array in arrays.items()}
    if min(sizes.values()) != max(sizes.values()):
        raise ValueError(f"the arrays of {where} differ in length: {sizes}")
    return members | {"size": min(sizes.values())}
