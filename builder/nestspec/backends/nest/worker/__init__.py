"""Work that is done in a process of its own, and cached.

NESTML takes seconds to import, keeps global state and prints as it goes; and `check` must not load NEST.
This module is the caller's side. The others in this package run only in the worker.
"""

import functools
import importlib.metadata
import json
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from nestspec.backends.nest.toolchain.cache import cached, digest, digest_of_files
from nestspec.errors import RunError

_MPI_VARIABLES = ("OMPI_", "PMIX_", "PMI_", "SLURM_", "HYDRA_", "I_MPI_")  # a worker is not one of the ranks
# What draws.py adds to a model with random numbers: a parameter, and in a synapse the time of the event.
STREAM, DRAW_TIME = "nestspec_stream", "nestspec_time"


@functools.cache
def _version() -> str:
    packages = (importlib.metadata.version(name) for name in ("nestml", "odetoolbox", "PyNN"))
    return digest(digest_of_files(Path(__file__).parent.glob("*.py")), *packages)


def ask(task: str, *, on_start: Callable[[], None] = lambda: None, **arguments: Any) -> Any:
    """The result of a task of `worker.__main__`."""
    request = json.dumps({"task": task, "arguments": arguments}, sort_keys=True)

    def make(folder: Path) -> None:
        on_start()
        environment = {
            name: value for name, value in os.environ.items() if not name.startswith(_MPI_VARIABLES)
        }
        # A fixed hash seed makes NESTML's output, and with it the order of sums, the same every time.
        environment |= {"PYNEST_QUIET": "1", "PYTHONHASHSEED": "0", "PYTHONUTF8": "1"}
        environment["PYTHONPATH"] = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
        log = folder / "worker.log"
        with log.open("w") as output:
            worker = subprocess.run(
                [sys.executable, "-m", __name__],
                input=request.encode(),
                cwd=folder,
                env=environment,
                stdout=output,
                stderr=output,
                check=False,
            )
        if worker.returncode:
            cause = log.read_text(errors="replace").strip().rpartition("\n")[2]
            raise RunError(f"reading a model failed: {cause}\nThe whole output is in {log}")

    folder = cached(f"{task}-{digest(_version(), request)}", make)
    return json.loads((folder / "result.json").read_text(encoding="utf-8"))
