"""Calls an experiment's own Python files, and keeps the data that they make."""

import hashlib
import importlib
import sys
import tempfile
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from nestspec.errors import NestspecError, RunError
from nestspec.reproduction.schema import Data
from nestspec.results.files import writing


def module(file: Path) -> ModuleType:
    """Imported afresh, as part of a package made of its folder, so that it can import its neighbours."""
    name = f"_experiment_{hashlib.blake2b(bytes(file.parent), digest_size=6).hexdigest()}"
    for stale in [key for key in sys.modules if key.partition(".")[0] == name]:
        del sys.modules[stale]
    sys.modules[name] = ModuleType(name)
    sys.modules[name].__path__ = [str(file.parent)]
    importlib.invalidate_caches()
    return importlib.import_module(f"{name}.{file.stem}")


@contextmanager
def blaming(file: Path) -> Iterator[None]:
    """Turns a fault in the experiment's own code into a `RunError` with its file and line."""
    try:
        yield
    except Exception as fault:
        frames = [
            f for f in traceback.extract_tb(fault.__traceback__) if Path(f.filename).parent == file.parent
        ]
        where = f"{frames[-1].filename}:{frames[-1].lineno}" if frames else file
        what = fault if isinstance(fault, NestspecError) else f"{type(fault).__name__}: {fault}"
        raise RunError(f"{where}: {what}") from fault


def made(experiment: Path, data: Data, seed: int, folder: Path) -> Path:
    """The file that a script writes. It is kept in `folder` while the script and its arguments stay."""
    script = experiment / data.script
    digest = hashlib.sha256(script.read_bytes() + repr((data.arguments, seed)).encode()).hexdigest()
    file = (folder / digest[:16] / data.file).absolute()
    if not file.exists():
        with writing(file):
            file.parent.mkdir(parents=True, exist_ok=True)
            # Under its own name, since NumPy would add a suffix to any other.
            with tempfile.TemporaryDirectory(dir=file.parent) as scratch:
                with blaming(script):
                    module(script).write(Path(scratch, data.file), seed, **data.arguments)
                if not Path(scratch, data.file).is_file():
                    raise RunError(f"{script} has not written the file {data.file} that it was given")
                Path(scratch, data.file).replace(file)
    return file
