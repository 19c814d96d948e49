"""The limits that a shell, a container or a batch system puts on this process."""

import math
import os
import re
import resource
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from nestspec.errors import RunError, UsageError
from nestspec.wording import size_in_words

# By the flag of `ulimit`: the limit, and the line of /proc/self/status that counts against it.
_ULIMITS = {"-v": (resource.RLIMIT_AS, "VmSize"), "-d": (resource.RLIMIT_DATA, "VmData")}
_MEMBERSHIP, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
# How C++, the loader, the system, the compiler and Python's threads say it.
_NO_MEMORY = re.compile(
    "bad_alloc|map segment|allocate memory|memory exhausted|out of memory|start new thread"
)


def ulimits() -> Iterator[tuple[str, int, str]]:
    for flag, (kind, counter) in _ULIMITS.items():
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            yield flag, limit, counter


def used(counter: str) -> int:
    """The bytes in a line of /proc/self/status; 0 where there is none."""
    with suppress(OSError):
        if match := re.search(rf"{counter}:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return int(match[1]) * 1024
    return 0


def set_by_user(variable: str, example: int) -> float | None:
    """In bytes, a limit that an environment variable gives in GB."""
    text = os.environ.get(variable)
    try:
        return float(text) * 1e9 if text else None
    except ValueError:
        raise UsageError(f'{variable} must be a number such as {example}, got "{text}"') from None


@contextmanager
def explaining() -> Iterator[None]:
    """Names the limit if memory runs out under one, as it may although the estimate fitted."""
    try:
        yield
    except (MemoryError, ImportError, OSError, RuntimeError, RunError) as error:
        if isinstance(error, MemoryError) or _NO_MEMORY.search(str(error)):
            for flag, limit, _ in ulimits():
                raise RunError(
                    f"memory ran out under `ulimit {flag}`, which allows this process "
                    f"{size_in_words(limit)}. Raise that limit, or ask your batch system for more."
                ) from error
        raise


def cores() -> int:
    """Those that this process may run on, or fewer if its cgroup grants the time of fewer."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for values in cgroup_values("cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"], "cpu.max"):
        match values:
            case [quota, period] if quota > 0:  # -1 stands for no limit
                count = min(count, math.ceil(quota / period))
    return count


def cgroup_values(controller: str, old_files: list[str], new_file: str) -> Iterator[list[int]]:
    """What the files of version 1, or the file of version 2, say of this process's group and those above."""
    with suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if controllers and controller not in controllers.split(","):
                continue
            group, files = Path(name.lstrip("/")), old_files if controllers else [new_file]
            for folder in (group, *group.parents):
                with suppress(OSError, ValueError):  # "max" stands for no limit
                    text = " ".join((_CGROUPS / controllers / folder / file).read_text() for file in files)
                    yield [int(word) for word in text.split()]
