"""What this machine has of what the NEST backend needs."""

import importlib.util
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass

from nestspec.backends.caching import SEALED, read_sealed
from nestspec.backends.nest.toolchain import cache, compiler
from nestspec.backends.nest.toolchain.installation import installation, versions
from nestspec.diagnostics import listing
from nestspec.errors import RunError
from nestspec.paths import cache_directory


@dataclass(frozen=True)
class Finding:
    subject: str
    ok: bool
    required: bool
    detail: str
    fix: str = ""
    damaged: bool = False  # it is there, and mends itself


def findings() -> list[Finding]:
    def finding(subject: str, look: Callable[[], str], required: bool = True) -> Finding:
        try:
            return Finding(subject, True, required, look())
        except RunError as error:
            detail, _, fix = str(error).partition(". ")
            return Finding(subject, False, required, detail, fix)

    return [
        finding("NEST", _nest),
        finding("compiler", _compiler),
        finding("cache", _cache),
        *_damage(),
        finding("MPI", _mpi, False),
    ]


def _nest() -> str:
    found = versions()
    return (
        f"{found['nest']} in {installation().library.parent}, NESTML {found['nestml']}, PyNN {found['PyNN']}"
    )


def _compiler() -> str:
    command = compiler.command()
    trial = subprocess.run(
        [*command, "-std=c++20", "-fopenmp", "-fsyntax-only", "-x", "c++", "-"],
        input="#include <bit>\n#include <omp.h>\nauto one = std::bit_cast<long long>(1.0);",
        capture_output=True,
        text=True,
        check=False,
    )
    if trial.returncode:
        raise RunError(
            f"{compiler.version(*command)} lacks C++20 or OpenMP. Install g++ 11 or later, and set CXX."
        )
    return compiler.version(*command)


def _cache() -> str:
    folder = cache_directory()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise RunError(
            f"{folder} cannot be written: {error.strerror}. Set NESTSPEC_CACHE to another folder."
        ) from error
    whole = [
        entry for entry in cache.entries() if entry.name.startswith("library-") and cache.is_whole(entry)
    ]
    return f"{folder} can be written, and has {len(whole)} whole compiled libraries"


def _damage() -> list[Finding]:
    damaged = [entry for entry in cache.entries() if not cache.is_whole(entry)]
    damaged += [file for file in cache_directory().glob(f"ode/*/*{SEALED}") if read_sealed(file) is None]
    if not damaged:
        return []
    names = listing((str(path.relative_to(cache_directory())) for path in damaged), most=3)
    fix = "None is needed: a run rebuilds the entries that it uses. They may also be deleted."
    return [Finding("cache", ok=False, required=False, detail=names, fix=fix, damaged=True)]


def _mpi() -> str:
    if not installation().mpi:
        raise RunError(
            "this NEST has none, which only --ranks needs. In a checkout, `make mpi` builds one that has."
        )
    if not importlib.util.find_spec("mpi4py"):
        raise RunError("mpi4py is missing. Install it with: pip install mpi4py")
    launcher = shutil.which("mpirun") or shutil.which("mpiexec") or shutil.which("srun")
    if not launcher:
        raise RunError("no mpirun is on the PATH. Install openmpi-bin, or load your cluster's MPI module.")
    return f"NEST with MPI, mpi4py and {launcher}"
