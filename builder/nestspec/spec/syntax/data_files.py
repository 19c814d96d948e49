"""The files other than YAML on which a spec depends: models, edge lists, arrays, sounds and start weights."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from nestspec.diagnostics import Mistake

# By these a parameter is known to be a path.
DATA_SUFFIXES: tuple[str, ...] = (
    ".csv",
    ".npy",
    ".tsv",
    ".txt",
    ".wav",
    ".aif",
    ".aiff",
    ".flac",
    ".mp3",
    ".ogg",
    ".opus",
)
DATA_SUFFIXES += (".npz", ".mat", ".dat", ".h5", ".hdf5", ".nix", ".nwb")


@dataclass(frozen=True)
class DataFile:
    path: Path
    digest: str  # of its contents when the spec was loaded
    is_weights: bool = False  # the spec names the run that holds it, not the file
    is_state: bool = False  # likewise, for one of the files of a run's final state
    within: Path | None = None  # likewise, for a file of a run's spikes: its place in that run

    @property
    def label(self) -> str:
        if self.within:
            return "the saved spikes"
        return (
            "the saved weights" if self.is_weights else "the final state" if self.is_state else self.path.name
        )


def digest_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as failure:
        raise Mistake(f"cannot read {path}: {failure.strerror}") from None
