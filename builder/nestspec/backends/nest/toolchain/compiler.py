"""Compiles C++ into cached libraries.

NESTML's own build step needs CMake and a working nest-config, which the NEST on PyPI does not have.
"""

import functools
import importlib.metadata
import os
import platform
import re
import shlex
import shutil
import subprocess
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2

from nestspec.backends.nest.toolchain.cache import cached, digest, digest_of_files
from nestspec.backends.nest.toolchain.installation import installation
from nestspec.errors import Origin, Problem, RunError
from nestspec.paths import NEST_MODELS

Say = Callable[[str], None]

# Fused multiply-adds would make results depend on the CPU, and on where a neuron falls in a SIMD loop.
_COMMON_FLAGS = (
    "-std=c++20",
    "-fPIC",
    "-DNDEBUG",
    "-ffp-contract=off",
    "-fno-math-errno",
    "-fno-trapping-math",
    "-w",
)
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(NEST_MODELS),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    keep_trailing_newline=True,
)


def render(template: str, **values: Any) -> str:
    return _TEMPLATES.get_template(template).render(values)


def command(*, for_nest: bool = True) -> list[str]:
    """The compiler to call: `CXX` or g++, and `MPICXX` or mpicxx for code that a NEST with MPI loads."""
    mpi = for_nest and installation().mpi
    variable, default, package = ("MPICXX", "mpicxx", "libopenmpi-dev") if mpi else ("CXX", "g++", "g++")
    words = shlex.split(os.environ.get(variable, "")) or [default]
    if not shutil.which(words[0]):
        raise RunError(
            f'nestspec compiles its models, and cannot find the C++ compiler "{words[0]}". Install one '
            f"(on Debian and Ubuntu: apt-get install {package}), or name yours in the variable {variable}."
        )
    return words


@functools.cache
def version(*compiler: str) -> str:
    answer = subprocess.run([*compiler, "--version"], capture_output=True, text=True, check=False)
    if answer.returncode:
        raise RunError(f'the C++ compiler "{shlex.join(compiler)}" does not run. {answer.stderr}'.strip())
    return answer.stdout.partition("\n")[0]


def cpu_flags() -> list[str]:
    """What fits the vector engine to a CPU: `NESTSPEC_CPU_FLAGS`, or this machine's own."""
    native = "-march=native" if platform.machine() in ("x86_64", "AMD64") else "-mcpu=native"
    return shlex.split(os.environ.get("NESTSPEC_CPU_FLAGS", native))


@functools.cache
def _cpu() -> str:
    """Tells apart the machines that share a cache."""
    info = Path("/proc/cpuinfo")
    features = re.search(r"^(flags|Features).*", info.read_text(), re.MULTILINE) if info.exists() else None
    return features.group() if features else platform.node()


def _boost_headers() -> list[str]:
    try:
        boost = importlib.metadata.distribution("cmeel-boost")
    except importlib.metadata.PackageNotFoundError:
        return []  # a cluster's own NEST comes with its Boost
    return ["-I", str(boost.locate_file("cmeel.prefix/include"))]


def _nest_flags() -> list[str]:
    nest = installation()
    return [
        f"-D_GLIBCXX_USE_CXX11_ABI={int(nest.new_abi)}",
        "-fopenmp" if nest.threads else "-fopenmp-simd",
        *("-I", str(NEST_MODELS / "shims"), "-I", str(nest.headers), *_boost_headers()),
    ]


def _included(text: str, found: set[Path]) -> set[Path]:
    """The project's own headers that a source includes, however deeply."""
    for name in re.findall(r'^#include "([\w/.]+)"', text, re.MULTILINE):
        if (header := NEST_MODELS / name).is_file() and header not in found:
            found.add(header)
            _included(header.read_text(encoding="utf-8"), found)
    return found


def library(
    source: str,
    *,
    label: str,
    origin: Origin | None,
    say: Say,
    for_nest: bool,
    for_cpu: bool,
    beside: Mapping[str, str] | None = None,
    access_control: bool = True,
) -> Path:
    """The library made of `source`, which may include the files `beside` it.

    Only the libraries of nest_models/standard/ go without access control: they reach into any model's state.
    """
    compiler = command(for_nest=for_nest)
    flags = [*_COMMON_FLAGS, *(["-O3", *cpu_flags()] if for_cpu else ["-O2"])]
    files = {"main.cpp": source, **(beside or {})}
    key = digest(
        version(*compiler),
        *compiler[1:],
        *flags,
        *files.values(),
        digest_of_files(_included(source, set())),
        _cpu() if for_cpu else "",
        installation().identity if for_nest else "",
    )

    def make(folder: Path) -> None:
        say(f"Compiling {label} (once; it is then cached)")
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8")
        # Linking is a step of its own, without -fopenmp: a wheel has its own OpenMP library, and a second
        # one would number the threads differently.
        includes = ["-I", str(NEST_MODELS), *(_nest_flags() if for_nest else [])]
        access = [] if access_control else ["-fno-access-control"]
        links = [str(installation().library)] if for_nest else []
        _call([*compiler, *flags, *access, *includes, "-c", "main.cpp"], folder, label, origin)
        _call([*compiler, "-shared", "main.o", *links, "-o", "model.so"], folder, label, origin)
        (folder / "main.o").unlink()

    return cached(f"library-{key}", make) / "model.so"


def _call(words: Sequence[str], folder: Path, label: str, origin: Origin | None) -> None:
    answer = subprocess.run(words, cwd=folder, capture_output=True, text=True, errors="replace", check=False)
    if answer.returncode == 0:
        return
    log = folder / "compiler.log"
    log.write_text(f"{shlex.join(words)}\n{answer.stdout}{answer.stderr}", encoding="utf-8")
    lines = answer.stderr.splitlines()
    cause = next((line for line in lines if "error" in line), lines[0] if lines else "no message")
    message = f"compiling {label} failed: {cause.strip()}\nThe compiler's whole output is in {log}"
    raise RunError(str(Problem(origin, message)) if origin else message)
