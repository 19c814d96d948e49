"""Calls into nest_models/kernel/api.cpp."""

import ctypes
from pathlib import Path
from typing import Any

import numpy as np

from nestspec.backends.nest.libraries import load
from nestspec.errors import RunError
from nestspec.plan.parts import Floats, Indices


def integers(values: Any) -> Indices:
    return np.ascontiguousarray(values, dtype=np.int64)


def reals(values: Any, size: int | None = None) -> Floats:
    return np.ascontiguousarray(values if size is None else np.broadcast_to(values, size), dtype=np.float64)


def _argument(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.ctypes.data_as(ctypes.c_void_p)
    if isinstance(value, int | np.integer):
        return ctypes.c_int64(int(value))
    if isinstance(value, float):
        return ctypes.c_double(value)
    return value.encode() if isinstance(value, str) else value


class Kernel:
    def __init__(self, file: Path) -> None:
        self._library = load(file)
        self._library.result_size.restype = ctypes.c_int64
        self._library.builtin_synapse.restype = ctypes.c_void_p
        self._library.is_attached.restype = ctypes.c_bool
        self._network: int | None = None

    def attach(self, neurons: int) -> None:
        self("attach", neurons)
        self._network = int(self.result(0)[0])

    def __call__(self, name: str, *arguments: Any) -> None:
        """Arrays must come from `integers` or `reals`."""
        if self._network is not None and not self._library.is_attached(_argument(self._network)):
            raise RunError(
                "this network is gone: NEST holds one at a time, and has been reset since it was built"
            )
        function = getattr(self._library, name)
        function.restype = ctypes.c_char_p
        if message := function(*map(_argument, arguments)):
            raise RunError(message.decode(errors="replace"))

    def result(self, k: int) -> Floats:
        values = np.empty(self._library.result_size(_argument(k)))
        self._library.take_result(_argument(k), _argument(values))
        return values

    def builtin_synapse(self, name: str) -> ctypes.c_void_p:
        return ctypes.c_void_p(self._library.builtin_synapse(name.encode()))
