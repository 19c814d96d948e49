"""The files that users ask for: reports and exports."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from nestspec import paths
from nestspec.errors import UsageError
from nestspec.io import final_states, weight_files
from nestspec.results import activity, layout, network_summary, outcomes, provenance
from nestspec.results.files import writing
from nestspec.results.run import SPEC, SPEC_COPIES
from nestspec.wording import option

_FILES = (provenance.FILE, SPEC, *layout.FILES, network_summary.FILE, activity.INDEX, outcomes.FILE)
_FOLDERS = (SPEC_COPIES, activity.FOLDER, weight_files.FOLDER, final_states.FOLDER)


def claim(file: str | os.PathLike[str], *, force: bool) -> Path:
    """Refuses what may not be written, before any work is spent on it."""
    path = paths.expanded(file)
    try:
        if path.is_dir():
            raise UsageError(f"{path} is a folder; give a file's name")
        real = path.resolve()
        owners = [real.parent] * (real.name in _FILES)
        owners += [folder.parent for folder in real.parents if folder.name in _FOLDERS]
        if any(map(provenance.is_run, owners)):
            raise UsageError(f"{path} would lie among a run's own data; choose another name")
        if path.exists() and not path.is_file():
            raise UsageError(f"{path} is not an ordinary file; choose another name")
        if path.exists() and not force:
            raise UsageError(
                f"{path} exists; add {option('force', True)} to replace it, or choose another name"
            )
    except OSError as error:
        raise UsageError(f"cannot write {path}: {error.strerror or error}") from None
    return path


@contextmanager
def creating(path: Path) -> Iterator[Path]:
    """Gives a path of the same name to write to. The file moves into place only once it is whole."""
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".nestspec-", dir=path.parent) as folder:
            yield Path(folder) / path.name
            (Path(folder) / path.name).replace(path)
