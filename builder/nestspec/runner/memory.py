"""How much memory the machine has, and how much the process took."""

import math
import os
import resource
import sys
from itertools import chain

from nestspec.errors import UsageError
from nestspec.runner import limits
from nestspec.runner.ranks import Ranks
from nestspec.wording import size_in_words

LIMIT_VARIABLE = "NESTSPEC_MEMORY_GB"


def capacity() -> float:
    """Bytes that this job may use on this machine."""
    if (given := limits.set_by_user(LIMIT_VARIABLE, 16)) is not None:
        return given
    # Containers and batch systems limit a job through its cgroup.
    granted = chain(*limits.cgroup_values("memory", ["memory.limit_in_bytes"], "memory.max"))
    return min([os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), *granted])


def shortage(estimate: float, ranks: Ranks) -> str | None:
    """Why this machine or this process cannot hold its share of a network of `estimate` bytes, if so."""
    needed, available = estimate * ranks.on_this_machine / ranks.size, capacity()
    if needed > available:
        return (
            f"the network needs about {size_in_words(needed)} of memory on this machine, which has "
            f"{size_in_words(available)}.\nMake it smaller, or spread it over more machines with MPI. "
            f"To try anyway, set {LIMIT_VARIABLE}=inf."
        )
    for flag, limit, counter in limits.ulimits():
        # These limits also count what is mapped and never touched, as most of each library is.
        needed = estimate / ranks.size + max(limits.used(counter) - limits.used("VmRSS"), 0)
        if needed > limit and math.isfinite(available):
            return (
                f"the network needs about {size_in_words(needed)} of address space, and `ulimit {flag}` "
                f"allows this process {size_in_words(limit)}.\nRaise that limit, "
                f"or ask your batch system for more. To try anyway, set {LIMIT_VARIABLE}=inf."
            )
    return None


def require(estimate: float, ranks: Ranks) -> None:
    """Refuse, on all ranks, a network that one of them cannot hold."""
    if reason := next(filter(None, ranks.share(shortage(estimate, ranks))), None):
        raise UsageError(reason)


def peak() -> int:
    """The most bytes that this process has held."""
    # Linux's getrusage would count the parent's memory too, as it was at the fork.
    if most := limits.used("VmHWM"):
        return most
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
