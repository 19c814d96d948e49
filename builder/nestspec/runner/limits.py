"""The limits that a shell, a container or a batch system puts on this process."""

import math
import os
import re
import resource
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from nestspec.errors import RunError, UsageError
from nestspec.runner import memory
from nestspec.runner.ranks import Ranks
from nestspec.wording import size_in_words

# By the flag of `ulimit`: the limit, and the line of /proc/self/status that counts against it.
_ULIMITS = {"-v": (resource.RLIMIT_AS, "VmSize"), "-d": (resource.RLIMIT_DATA, "VmData")}
# How C++, the loader, the system, the compiler and Python's threads say it.
_NO_MEMORY = re.compile(
    "bad_alloc|map segment|allocate memory|memory exhausted|out of memory|start new thread"
)


def _ulimits() -> Iterator[tuple[str, int, str]]:
    for flag, (kind, counter) in _ULIMITS.items():
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            yield flag, limit, counter


def _used(counter: str) -> int:
    with suppress(OSError):
        if match := re.search(rf"{counter}:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return int(match[1]) * 1024
    return 0


def shortage(estimate: float, ranks: Ranks) -> str | None:
    """Why this process may not hold its share of a network of `estimate` bytes, if it may not."""
    for flag, limit, counter in _ulimits():
        # These limits also count what is mapped and never touched, as most of each library is.
        needed = estimate / ranks.size + max(_used(counter) - _used("VmRSS"), 0)
        if needed > limit and math.isfinite(memory.capacity()):
            return (
                f"the network needs about {size_in_words(needed)} of address space, and `ulimit {flag}` "
                f"allows this process {size_in_words(limit)}.\nRaise that limit, "
                f"or ask your batch system for more. To try anyway, set {memory.LIMIT_VARIABLE}=inf."
            )
    return None


def require(estimate: float, ranks: Ranks) -> None:
    """Refuse, on all ranks, a network that one of them may not hold."""
    if reason := next(filter(None, ranks.share(shortage(estimate, ranks))), None):
        raise UsageError(reason)


@contextmanager
def explaining() -> Iterator[None]:
    """Names the limit if memory runs out under one, as it may although the estimate fitted."""
    try:
        yield
    except (MemoryError, ImportError, OSError, RuntimeError, RunError) as error:
        if isinstance(error, MemoryError) or _NO_MEMORY.search(str(error)):
            for flag, limit, _ in _ulimits():
                raise RunError(
                    f"memory ran out under `ulimit {flag}`, which allows this process "
                    f"{size_in_words(limit)}. Raise that limit, or ask your batch system for more."
                ) from error
        raise


def cores() -> int:
    """Those that this process may run on, or fewer if its cgroup grants the time of fewer."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([count, *map(math.ceil, cpu_quotas(Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")))])


def cpu_quotas(membership: Path, root: Path) -> Iterator[float]:
    """In cores, of this process's group and of those above it."""
    with suppress(OSError, ValueError):
        for line in membership.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if controllers and "cpu" not in controllers.split(","):
                continue
            group = Path(name.lstrip("/"))
            files = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
            for folder in (group, *group.parents):
                with suppress(OSError, ValueError):  # "max" and -1 stand for no limit
                    text = " ".join((root / controllers / folder / file).read_text() for file in files)
                    quota, period = map(int, text.split())
                    if quota > 0:
                        yield quota / period
