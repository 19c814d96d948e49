"""The cache of parsed and compiled models.

An entry is a folder. It is filled under a name that no other process uses, and then renamed, so it is whole
without any lock. Its checksums show damage that came later, as from a full disk or an interrupted copy.
"""

import hashlib
import json
import os
import shutil
import struct
import time
import uuid
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from nestspec.backends.caching import taking_turns, writing_cache
from nestspec.errors import RunError
from nestspec.paths import cache_directory

CHECKSUMS = "checksums.json"
_KEY = "[0-9a-f]" * 20  # what `digest` gives, as a pattern for file names
_ABANDONED_SECONDS = 24 * 3600  # until then, an unfinished folder may be in use, or hold a log to read


def digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:20]


def digest_of_files(files: Iterable[Path]) -> str:
    return digest(*(f"{file.name} {file.read_text(encoding='utf-8')}" for file in sorted(files)))


def cached(name: str, make: Callable[[Path], None]) -> Path:
    """The cache's folder of this name, filled by `make` if it is missing or damaged."""
    folder = cache_directory() / name
    if is_whole(folder):
        return folder
    with writing_cache(folder.parent), taking_turns(folder.with_name(f"{name}.lock")):
        if not is_whole(folder):
            _remove_abandoned(folder.parent)
            unfinished = folder.with_name(f"{name}.{uuid.uuid4().hex[:20]}.unfinished")
            unfinished.mkdir()
            try:
                make(unfinished)
                _publish(unfinished, folder)
            except RunError:
                raise  # the folder stays, since the message names a log in it
            except BaseException:
                shutil.rmtree(unfinished, ignore_errors=True)
                raise
    return folder


def entries() -> list[Path]:
    return sorted(cache_directory().glob(f"*-{_KEY}"))


def is_whole(folder: Path) -> bool:
    try:
        if not (folder / CHECKSUMS).exists():
            return _looks_whole(folder)
        checksums = json.loads((folder / CHECKSUMS).read_bytes())
        return all(_checksum(folder / name) == checksum for name, checksum in checksums.items())
    except (OSError, ValueError, AttributeError, struct.error):
        return False


def _looks_whole(folder: Path) -> bool:
    """For the entries of nestspec 0.1.0, which have no checksums."""
    if not folder.name.startswith("library-"):
        json.loads((folder / "result.json").read_bytes())
        return True
    # The linker ends an ELF file with its table of sections, whose last row is never empty.
    library = (folder / "model.so").read_bytes()
    magic, start, row_size, rows = struct.unpack_from("=5s35xQ10xHH", library)
    return magic == b"\x7fELF\x02" and len(library) == start + rows * row_size and any(library[-row_size:])


def _checksum(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def _publish(unfinished: Path, folder: Path) -> None:
    names = [str(file.relative_to(unfinished)) for file in unfinished.rglob("*") if file.is_file()]
    (unfinished / CHECKSUMS).write_text(json.dumps({name: _checksum(unfinished / name) for name in names}))
    names.append(CHECKSUMS)
    for name in names:
        with (unfinished / name).open("rb") as file:
            os.fsync(file.fileno())
    if folder.is_file():
        folder.unlink(missing_ok=True)
    try:
        unfinished.rename(folder)
    except OSError:
        if not folder.is_dir():
            raise
        if not is_whole(folder):  # or else another process was quicker
            # File by file, so that the entry never vanishes under a process that has just mended it.
            for name in names:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (unfinished / name).replace(folder / name)
        shutil.rmtree(unfinished, ignore_errors=True)


def _remove_abandoned(cache: Path) -> None:
    for folder in cache.glob(f"*-{_KEY}*.unfinished"):
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(folder)
