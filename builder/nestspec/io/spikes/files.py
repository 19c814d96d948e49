"""Tells a file of spikes by its first bytes, and hands it to its reader."""

from pathlib import Path

from nestspec.diagnostics import Mistake
from nestspec.io.spikes import arrays, hdf5
from nestspec.io.spikes.recording import Recording, Request
from nestspec.io.spikes.tables import read_table

_FORMATS = {".npy": "NumPy", ".npz": "NumPy", ".h5": "HDF5", ".hdf5": "HDF5", ".nwb": "NWB", ".nix": "NIX"}


def read_spikes(file: Path, request: Request) -> Recording:
    """Raises `SpecError` for lines of a text file, and `Mistake` for all else."""
    with file.open("rb") as opened:
        start = opened.read(8)
    if start.startswith(b"\x93NUMPY") or (start.startswith(b"PK") and file.suffix.lower() == ".npz"):
        return arrays.read(file, request)
    if start == b"\x89HDF\r\n\x1a\n":
        return hdf5.read(file, request)
    if kind := _FORMATS.get(file.suffix.lower()):
        raise Mistake(f"{file.name} is damaged, or is no {kind} file")
    return read_table(file, request)
