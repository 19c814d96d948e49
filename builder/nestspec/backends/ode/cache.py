"""Numba's cache, in files that show their damage.

Numba's own files fail to load for good once they are cut short, and it numbers them through an index that
two machines can overwrite for each other.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

import numba
from numba.core import caching, serialize

from nestspec.backends.caching import SEALED, read_sealed, write_sealed, writing_cache


class _CodeFiles:
    """Stands in for Numba's `IndexDataCacheFile`: one function's code, by signature and processor."""

    def __init__(self, cache_path: str, filename_base: str, source_stamp: Any) -> None:
        self._folder, self._function = Path(cache_path), filename_base
        self._stamp = repr(source_stamp).encode() + b"\n"

    def _file(self, key: Any) -> Path:
        digest = hashlib.sha256(repr((key, numba.__version__, sys.version)).encode()).hexdigest()[:20]
        return self._folder / f"{self._function}.{digest}{SEALED}"

    def load(self, key: Any) -> Any:
        content = read_sealed(self._file(key))
        if content is None or not content.startswith(self._stamp):
            return None
        return pickle.loads(content.removeprefix(self._stamp))

    def save(self, key: Any, data: Any) -> None:
        with writing_cache(self._folder):
            write_sealed(self._file(key), self._stamp + serialize.dumps(data))


def cached(compiler: Callable[..., Any], *arguments: Any, **options: Any) -> Callable[[Any], Any]:
    """The decorator that `njit` or `cfunc` gives for these arguments, with the cache."""

    def decorate(function: Any) -> Any:
        with mock.patch.object(caching, "IndexDataCacheFile", _CodeFiles):
            return compiler(*arguments, cache=True, **options)(function)

    return decorate
