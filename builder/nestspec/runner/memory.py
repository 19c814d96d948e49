"""How much memory the machine has, and how much the process took."""

import os
import re
import resource
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from nestspec.errors import UsageError
from nestspec.runner.ranks import Ranks
from nestspec.wording import size_in_words

LIMIT_VARIABLE = "NESTSPEC_MEMORY_GB"


def capacity() -> float:
    """Bytes that this job may use on this machine."""
    if text := os.environ.get(LIMIT_VARIABLE):
        try:
            return float(text) * 1e9
        except ValueError:
            raise UsageError(f'{LIMIT_VARIABLE} must be a number such as 16, got "{text}"') from None
    return min([os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), *_cgroup_limits()])


def _cgroup_limits() -> Iterator[int]:
    """Containers and batch systems limit a job here, on its own group or on one above."""
    with suppress(OSError, ValueError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if controllers not in ("", "memory"):
                continue
            group = Path(name.lstrip("/"))
            file = "memory.limit_in_bytes" if controllers else "memory.max"
            for folder in (group, *group.parents):
                with suppress(OSError, ValueError):  # "max" stands for no limit
                    yield int(Path("/sys/fs/cgroup", controllers, folder, file).read_text())


def shortage(estimate: float, ranks: Ranks) -> str | None:
    """Why this machine's share of a network of `estimate` bytes does not fit, if it does not."""
    needed, available = estimate * ranks.on_this_machine / ranks.size, capacity()
    if needed <= available:
        return None
    return (
        f"the network needs about {size_in_words(needed)} of memory on this machine, which has "
        f"{size_in_words(available)}.\nMake it smaller, or spread it over more machines with MPI. "
        f"To try anyway, set {LIMIT_VARIABLE}=inf."
    )


def require(estimate: float, ranks: Ranks) -> None:
    """Refuse, on all ranks, a network that would not fit on one of their machines."""
    if reason := next(filter(None, ranks.share(shortage(estimate, ranks))), None):
        raise UsageError(reason)


def peak() -> int:
    """The most bytes that this process has held."""
    with suppress(OSError):
        # Linux's getrusage would count the parent's memory too, as it was at the fork.
        if match := re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return int(match[1]) * 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
