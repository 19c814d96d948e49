"""What is known of the installed NEST without importing it."""

import functools
import importlib.metadata
import importlib.util
import mmap
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from nestspec.errors import RunError

SUPPORTED = "3.10"
_REINSTALL = f"pip install 'nest-simulator=={SUPPORTED}.*'"


@dataclass(frozen=True)
class Installation:
    library: Path  # PyNEST's extension module, which holds or links the kernel
    headers: Path
    version: str
    mpi: bool
    threads: bool

    @functools.cached_property
    def new_abi(self) -> bool:
        """Whether NEST was compiled with libstdc++'s present std::string. The wheel on PyPI was not."""
        with self.library.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            return re.search(rb"_ZNK?4nest\w{1,80}(B5cxx11|St7__cxx11)", data) is not None

    @property
    def identity(self) -> str:
        """Differs between builds of NEST, and between places: compiled models hold the library's path."""
        return f"{self.library} {self.library.stat().st_size} {(self.headers / 'config.h').read_text()}"


@functools.cache
def installation() -> Installation:
    found = importlib.util.find_spec("nest")
    package = Path(found.origin).parent if found and found.origin else None
    library = next(package.glob("nestkernel_api*.so"), None) if package else None
    if library is None:
        raise RunError(f"NEST is not installed for this Python. Install it with: {_REINSTALL}")
    headers = _headers(library.parent)
    config = dict(re.findall(r'^#define (\w+) "?([^"\n]*)', (headers / "config.h").read_text(), re.MULTILINE))
    version = config.get("NEST_VERSION", "unknown")
    if not version.startswith(f"{SUPPORTED}."):
        raise RunError(
            f"nestspec needs NEST {SUPPORTED}, and found {version} in {package}. Try: {_REINSTALL}"
        )
    return Installation(
        library, headers, version, "HAVE_MPI" in config, b"GOMP_parallel" in library.read_bytes()
    )


def _headers(package: Path) -> Path:
    # A wheel has them in the package, and its nest-config names a folder that does not exist.
    prefixes = [package, *package.parents[:4]]
    if (package / "include/nest/config.h").is_file():
        return package / "include/nest"
    if nest_config := shutil.which("nest-config"):
        answer = subprocess.run([nest_config, "--prefix"], capture_output=True, text=True, check=False)
        prefixes.append(Path(answer.stdout.strip()))
    for prefix in prefixes:
        if (prefix / "include/nest/config.h").is_file():
            return prefix / "include/nest"
    raise RunError(
        f"the C++ headers of the NEST in {package} were not found. Put its nest-config on the PATH."
    )


def has_mpi() -> bool:
    return installation().mpi


def versions() -> dict[str, str]:
    others = {name: importlib.metadata.version(name) for name in ("nestml", "PyNN")}
    return {"nest": installation().version, **others}
