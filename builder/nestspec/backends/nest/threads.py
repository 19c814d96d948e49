"""Whether NEST will get the threads that it asks for. Given fewer, it crashes, or OpenMP ends the process.

`OMP_NUM_THREADS` and `OMP_DYNAMIC` do not matter, since NEST overrides both.
"""

import os
import threading

from nestspec.backends.nest.toolchain.installation import installation
from nestspec.errors import UsageError


def require_threads(count: int) -> None:
    if count == 1:
        return
    if not installation().threads:
        raise UsageError("this NEST was built without OpenMP, and runs on one thread only")
    limit, levels = _setting("OMP_THREAD_LIMIT"), _setting("OMP_MAX_ACTIVE_LEVELS")
    if limit and limit < count:
        cause = f"OMP_THREAD_LIMIT allows {limit}. Unset that variable"
    elif levels == 0:
        cause = "OMP_MAX_ACTIVE_LEVELS=0 allows 1. Unset that variable"
    elif (possible := _startable(count)) < count:
        cause = (
            f"the system lets this process start only {possible}. Raise its limit on processes (`ulimit -u`, "
            "or pids.max of its cgroup) or on address space (`ulimit -v`)"
        )
    else:
        return
    raise UsageError(f"cannot run on {count} threads: {cause}, or ask for fewer threads.")


def _setting(name: str) -> int | None:
    try:
        return int(os.environ.get(name, ""))
    except ValueError:  # OpenMP passes over it too
        return None


def _startable(count: int) -> int:
    """How many threads, up to `count` and with this one, can exist at once."""
    done = threading.Event()
    started: list[threading.Thread] = []
    try:
        while len(started) < count - 1:
            thread = threading.Thread(target=done.wait, daemon=True)
            thread.start()
            started.append(thread)
    except RuntimeError:
        pass
    finally:
        done.set()
    for thread in started:
        thread.join()
    return len(started) + 1
