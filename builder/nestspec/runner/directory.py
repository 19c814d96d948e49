"""Takes hold of a run directory, and decides what may be written and deleted there."""

import itertools
import re
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from nestspec.errors import UsageError
from nestspec.io import final_states, weight_files
from nestspec.results import activity, description, layout, network_summary, outcomes, provenance, synapses
from nestspec.results.files import PARTIAL, sync, writing
from nestspec.results.layout import Layout
from nestspec.results.provenance import Provenance
from nestspec.results.run import FIGURE, REPORT, SPEC, SPEC_COPIES
from nestspec.runner import checkpoints
from nestspec.runner.checkpoints import Position
from nestspec.spec import Spec
from nestspec.wording import option

RUNS = Path("runs")
LOCK = ".lock"
_LOCK_PATIENCE = 2.0  # seconds: a job that was just stopped may still be saving its checkpoint
_DIFFERENCES_SHOWN = 10
# All that a run writes beside run.json, and so all that may ever be deleted.
_ENTRIES = (
    SPEC,
    SPEC_COPIES,
    *layout.FILES,
    network_summary.FILE,
    activity.FOLDER,
    activity.INDEX,
    synapses.FILE,
    weight_files.FOLDER,
    checkpoints.FOLDER,
    final_states.FOLDER,
    outcomes.FILE,
    description.FILE,
    FIGURE,
    REPORT,
)


def slug(text: str) -> str:
    """Text that is safe as one short part of a path."""
    return re.sub(r"[^A-Za-z0-9_.=+,]+", "-", text)[:100].strip("-.") or "run"


def new_directory(name: str) -> Path:
    stem = f"{slug(name)}-{time.strftime('%Y%m%d-%H%M%S')}"
    with writing(RUNS):
        RUNS.mkdir(exist_ok=True)
        for attempt in itertools.count(1):
            path = RUNS / (stem if attempt == 1 else f"{stem}-{attempt}")
            with suppress(FileExistsError):
                path.mkdir()
                break
    return path


def latest_run_of(spec: Spec) -> Path:
    """Where `--resume` goes on when it is given no directory."""
    found = []
    for path in RUNS.glob(f"{slug(spec.name)}-*"):
        with suppress(UsageError):
            if provenance.load(path).fingerprint == spec.fingerprint:
                found.append(path)
    if not found:
        raise UsageError(
            f"{RUNS}/ holds no run of this spec to resume; name its directory with {option('out')}"
        )
    return max(found)


@contextmanager
def locked(path: Path, patience: float = 0) -> Iterator[None]:
    """Makes the folder, and keeps other processes out. The lock ends with the process, however that ends."""
    lock = FileLock(path / LOCK)
    with writing(path):
        made = [folder for folder in (path, *path.parents) if not folder.exists()]
        path.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=max(patience, _LOCK_PATIENCE))
        except Timeout:
            raise UsageError(
                f"another process is writing to {path}; wait for it to end, or choose another directory"
            ) from None
    try:
        yield
    finally:
        with suppress(OSError):
            if is_empty(path):  # a run that could not start leaves nothing behind
                (path / LOCK).unlink()
                for folder in made:
                    folder.rmdir()
        lock.release()


def is_empty(path: Path, marker: str = provenance.FILE) -> bool:
    """Also if it holds only what a process that was killed while it started leaves."""
    with writing(path):
        if path.exists() and not path.is_dir():
            raise UsageError(f"{path} is a file; the results need a folder")
        return not path.exists() or {entry.name for entry in path.iterdir()} <= {LOCK, marker + PARTIAL}


def refuse_other_files(path: Path) -> None:
    if not is_empty(path) and not provenance.is_run(path):
        raise UsageError(
            f"{path} holds files that are not a nestspec run, and nestspec never overwrites those; "
            "choose a new or empty folder"
        )


def holds_another(path: Path, spec: Spec) -> bool:
    """Whether there is a run in `path` that was started with another spec."""
    return provenance.is_run(path) and provenance.load(path).fingerprint != spec.fingerprint


def differences(path: Path, spec: Spec, load: Callable[[Path], Spec]) -> str:
    """Lines that set the spec that the run in `path` was started with against `spec`."""
    try:
        lines = load(path / SPEC).differences(spec) or ["its saved spec was edited"]
    except UsageError as error:
        lines = [f"its saved spec cannot be read to compare them: {error}"]
    if len(lines) > _DIFFERENCES_SHOWN:
        lines[_DIFFERENCES_SHOWN:] = [f"and {len(lines) - _DIFFERENCES_SHOWN} more"]
    return "\n".join(f"  {line}" for line in lines)


def inspect(
    path: Path, spec: Spec, load: Callable[[Path], Spec], *, resume: bool, force: bool
) -> Provenance | None:
    """The record of the run to go on with, or None to start afresh. Changes nothing."""
    refuse_other_files(path)
    if is_empty(path):
        return None
    if not force:
        record = provenance.load(path)
        if not resume:
            state, advice = "an unfinished", f"{option('resume', True)} to go on with it or "
            if record.status == "finished":
                state, advice = "a finished", ""
            raise UsageError(
                f"{path} already holds {state} run. Add {advice}{option('force', True)} to replace it, "
                "or choose another directory"
            )
        if record.status != "starting":
            if record.fingerprint != spec.fingerprint:
                raise UsageError(
                    f"cannot resume {path}: the spec differs from the one that it was started with.\n"
                    f"{differences(path, spec, load)}\n"
                    f"Undo the change, or resume with the saved spec, {path / SPEC}"
                )
            return record
    for file in spec.files:
        if any(file.resolve().is_relative_to(path.resolve() / entry) for entry in _ENTRIES):
            raise UsageError(
                f"replacing {path} would delete {file}, which this run reads; choose another directory"
            )
    return None


def start(path: Path, spec: Spec, contents: Layout, record: Provenance) -> None:
    """Lay out a new run, in place of any that is there."""
    record.status = "starting"
    record.save(path)  # first, so that a run that is half deleted cannot pass for a finished one
    with writing(path):
        for entry in _ENTRIES:
            _delete(path / entry)
        for file in [spec.save(path), *(path / SPEC_COPIES).rglob("*")]:
            sync(file)
    contents.save(path)


def rewind(path: Path, position: Position | None) -> None:
    """Delete what was recorded after a checkpoint, since it will be simulated again."""
    step = position.step if position else 0
    ended = position.trial + position.trial_ended if position else 0
    with writing(path):
        checkpoints.discard_after(path, step)
        _delete(path / final_states.FOLDER)
        for piece in reversed(activity.pieces(path)):
            if piece.stop > step:
                piece.path.unlink()
        for trial, _, file in weight_files.saved_in(path):
            if trial >= ended:
                file.unlink()
        for folder in (activity.FOLDER, weight_files.FOLDER):
            for file in (path / folder).glob(f"*{PARTIAL}"):
                file.unlink()


def drop_checkpoints(path: Path) -> None:
    with writing(path):
        _delete(path / checkpoints.FOLDER)


def _delete(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
