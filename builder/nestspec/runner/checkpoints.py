"""`checkpoints/<step>/`: one shard for each rank, and a manifest, written last, with their checksums."""

import hashlib
import json
import shutil
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nestspec.backends.network import Network
from nestspec.errors import RunError, UsageError
from nestspec.io.final_states import shard as _shard
from nestspec.plan.types import Indices
from nestspec.results import activity
from nestspec.results.files import read_hdf5, read_json, reading, sync, write_hdf5, write_json, writing
from nestspec.runner.ranks import Ranks

FOLDER = "checkpoints"
_MANIFEST = "manifest.json"
_KEPT = 2
_CHUNK_BYTES = 4 << 20


@dataclass(frozen=True)
class Position:
    """Where in the protocol a checkpoint was taken."""

    step: int
    trial: int  # the index of the trial under way, or just ended
    trial_start: int
    trial_ended: bool


def _folder(directory: Path, step: int) -> Path:
    return directory / FOLDER / f"{step:012d}"


def _digest(path: Path) -> str:
    with reading(path), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _steps(directory: Path) -> list[int]:
    """Of every checkpoint, whole or not; the latest first."""
    names = (path.name for path in (directory / FOLDER).glob("*"))
    return sorted((int(name) for name in names if name.isdecimal()), reverse=True)


def save_shards(folder: Path, network: Network, position: Position, ranks: Ranks) -> list[str]:
    """On all ranks. Gives the root each shard's checksum."""
    shard = _shard(folder, ranks.rank)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    with write_hdf5(shard) as file:
        names: list[str] = []
        for part in network.save_state():
            if part.owners is not None:
                file.put(f"{len(names)}/owners", part.owners.astype(np.int32))
            elif not ranks.is_root:
                continue
            file.put(f"{len(names)}/values", part.values)
            names.append(part.name)
        file.put("names", np.frombuffer(json.dumps(names).encode(), np.uint8))
        file.attrs["position"] = json.dumps(asdict(position))  # here, since the checksum covers it
    return ranks.gather(_digest(shard))


def save(directory: Path, network: Network, position: Position, ranks: Ranks) -> None:
    folder = _folder(directory, position.step)
    digests = save_shards(folder, network, position, ranks)

    def commit() -> None:
        write_json(folder / _MANIFEST, {"ranks": ranks.size, "sha256": digests})
        sync(folder.parent)
        sync(directory)
        for step in _steps(directory)[_KEPT:]:
            _remove(_folder(directory, step))

    ranks.on_root(commit)


def _remove(folder: Path) -> None:
    (folder / _MANIFEST).unlink(missing_ok=True)  # first, so that what remains is never taken for damage
    shutil.rmtree(folder)


def discard_after(directory: Path, step: int) -> None:
    for other in _steps(directory):
        if other > step or not (_folder(directory, other) / _MANIFEST).exists():
            _remove(_folder(directory, other))


def latest(directory: Path, ranks: Ranks, warn: Callable[[str], None]) -> Position | None:
    """The latest checkpoint that is whole, and up to which all activity is saved."""

    def survey() -> tuple[list[int], set[int]]:
        steps = [step for step in _steps(directory) if (_folder(directory, step) / _MANIFEST).exists()]
        readable = list(filter(activity.is_readable, activity.pieces(directory)))
        return steps, {piece.stop for piece in activity.unbroken(readable)}

    steps, borders = ranks.on_root(survey)
    for step in steps:
        folder = _folder(directory, step)
        fault = _fault(folder, ranks) if step in borders else f"{activity.FOLDER}/ is damaged before it"
        faults = list(filter(None, ranks.share(fault)))
        if not faults:
            with read_hdf5(_shard(folder, 0)) as file:
                return Position(**json.loads(file.attrs["position"]))
        warn(f"passing over the checkpoint at step {step}: {faults[0]}")
    return None


def _fault(folder: Path, ranks: Ranks) -> str | None:
    """Checks this rank's share of the shards."""
    try:
        with reading(folder / _MANIFEST):
            manifest = read_json(folder / _MANIFEST)
            if not 0 < manifest["ranks"] == len(manifest["sha256"]):
                raise ValueError("it lists the wrong number of shards")
            for rank in range(ranks.rank, manifest["ranks"], ranks.size):
                if _digest(_shard(folder, rank)) != manifest["sha256"][rank]:
                    return f"{_shard(folder, rank)} is damaged"
    except UsageError as error:
        return str(error)
    return None


def shards_of(directory: Path, step: int, local: NDArray[np.bool_]) -> "SavedShards":
    folder = _folder(directory, step)
    return SavedShards(folder, read_json(folder / _MANIFEST)["ranks"], local)


class SavedShards:
    """A checkpoint as one rank sees it, whatever the number of ranks that wrote it."""

    def __init__(self, folder: Path, count: int, local: NDArray[np.bool_], without: str = "") -> None:
        self._local = local
        self._places: dict[str, list[tuple[Path, str]]] = {}
        for rank in range(count):
            with read_hdf5(_shard(folder, rank)) as file:
                for k, name in enumerate(json.loads(file["names"][:].tobytes())):
                    self._places.setdefault(name, []).append((_shard(folder, rank), str(k)))
        self._places.pop(without, None)

    def has(self, name: str) -> bool:
        return name in self._places

    def read(self, name: str) -> NDArray[Any]:
        path, key = self._find(name)[0]
        with read_hdf5(path) as file:
            if "owners" not in file[key]:
                return np.asarray(file[key]["values"][()])
        owners, values = map(np.concatenate, zip(*self._rows(name, "values"), strict=True))
        return values if np.all(owners[:-1] <= owners[1:]) else values[np.argsort(owners, kind="stable")]

    def owners(self, name: str) -> Indices:
        return np.sort(np.concatenate([owners for owners, _ in self._rows(name, "owners")], dtype=np.int64))

    def _find(self, name: str) -> list[tuple[Path, str]]:
        if name not in self._places:
            raise RunError(f'the checkpoint lacks "{name}"; resume with the version of nestspec that made it')
        return self._places[name]

    def _rows(self, name: str, dataset: str) -> Iterator[tuple[NDArray[Any], NDArray[Any]]]:
        """This rank's owners and rows, a chunk at a time, so that no other rank's share is ever held."""
        empty = None
        for path, key in self._find(name):
            with read_hdf5(path) as file:
                all_owners, values = file[key]["owners"], file[key][dataset]
                if empty is None or len(values):  # a rank without rows may not know their shape
                    empty = all_owners[:0], values[:0]
                rows = max(1, _CHUNK_BYTES * len(values) // max(values.nbytes, all_owners.nbytes, 1))
                for start in range(0, len(values), rows):
                    owners = all_owners[start : start + rows]
                    mine = self._local[owners]
                    if mine.any():
                        yield owners[mine], values[start : start + rows][mine]
        assert empty is not None
        yield empty
