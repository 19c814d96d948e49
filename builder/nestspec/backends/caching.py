"""What the backends' caches share. Nothing in a cache is trusted unchecked, and nothing relies on a lock."""

import fcntl
import hashlib
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from nestspec.errors import RunError

SEALED = ".sealed"  # the suffix of a file that begins with the checksum of its rest
_CHECKSUM_BYTES = hashlib.sha256().digest_size


@contextmanager
def writing_cache(folder: Path) -> Iterator[None]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise RunError(
            f"cannot write the cache of compiled models in {folder}: {error.strerror}. "
            "Set NESTSPEC_CACHE to a folder that can be written."
        ) from error


@contextmanager
def taking_turns(lock: Path) -> Iterator[None]:
    """Spares processes from doing the same work at once, on the file systems that have locks."""
    with ExitStack() as held:
        with suppress(OSError):
            fcntl.flock(held.enter_context(lock.open("ab")), fcntl.LOCK_EX)
        yield


def write_whole(file: Path, content: bytes) -> None:
    unfinished = file.with_name(f"{uuid.uuid4().hex}.unfinished")
    try:
        unfinished.write_bytes(content)
        unfinished.replace(file)
    finally:
        unfinished.unlink(missing_ok=True)


def write_sealed(file: Path, content: bytes) -> None:
    write_whole(file, hashlib.sha256(content).digest() + content)


def read_sealed(file: Path) -> bytes | None:
    """None if the file is missing or damaged."""
    try:
        sealed = file.read_bytes()
    except OSError:
        return None
    content = sealed[_CHECKSUM_BYTES:]
    return content if hashlib.sha256(content).digest() == sealed[:_CHECKSUM_BYTES] else None
