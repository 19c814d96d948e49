"""The cache of parsed and compiled models."""

import hashlib
import shutil
from collections.abc import Callable, Iterable
from pathlib import Path

from filelock import FileLock

from nestspec.errors import RunError
from nestspec.paths import cache_directory


def digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:20]


def digest_of_files(files: Iterable[Path]) -> str:
    return digest(*(f"{file.name} {file.read_text(encoding='utf-8')}" for file in sorted(files)))


def cached(name: str, make: Callable[[Path], None]) -> Path:
    """The cache's folder of this name, filled by `make` if it is missing.

    One process makes it while the others wait. It appears whole or not at all.
    """
    folder = cache_directory() / name
    if folder.is_dir():
        return folder
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(folder.with_name(f"{name}.lock")):
            if not folder.is_dir():
                unfinished = folder.with_name(f"{name}.unfinished")
                shutil.rmtree(unfinished, ignore_errors=True)
                unfinished.mkdir()
                make(unfinished)
                unfinished.rename(folder)
    except OSError as error:
        raise RunError(
            f"cannot write the cache of compiled models in {folder.parent}: {error.strerror}. "
            "Set NESTSPEC_CACHE to a folder that can be written."
        ) from error
    return folder
