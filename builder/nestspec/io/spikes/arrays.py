"""Reads spikes from NumPy's files: rows of a neuron and a time, or an array for each of the two."""

import math
import zipfile
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from nestspec.diagnostics import Mistake, listing, quoted
from nestspec.errors import Origin, Problem, UsageError
from nestspec.io.spikes.recording import NEURON_NAMES, TIME_NAMES, Recording, Request, from_arrays

_IMPLAUSIBLE_RATE = 1.5  # spikes per ms of each neuron that fires
_SPIKES_TO_JUDGE = 5  # of each such neuron, on average


def read(file: Path, request: Request) -> Recording:
    request.refuse(file, population=True, trial=True)
    try:
        neurons, times = _columns(file, request)
    except UsageError:
        raise
    except Exception as failure:  # a damaged header fails in Python's parser, in many ways
        cause = (
            "holds Python objects, not numbers"
            if "object" in str(failure).lower()
            else "is cut off or damaged"
        )
        raise Mistake(f"{file.name} {cause}") from None
    found = from_arrays(file, neurons, times, request.factor(None, file), request, lambda row: f"row {row}")
    if request.unit is None and len(times):
        each, span = len(times) / np.count_nonzero(np.bincount(found.neurons)), float(found.times.max())
        if each >= _SPIKES_TO_JUDGE and each > _IMPLAUSIBLE_RATE * span:
            message = (
                f'its times are taken in ms, and all end by {span:.6g} ms; if they are seconds, add "unit: s"'
            )
            return replace(found, warnings=(Problem(Origin(str(file)), message),))
    return found


def _columns(file: Path, request: Request) -> tuple[Any, Any]:
    stored = np.load(file, mmap_mode="r", allow_pickle=False)
    if not isinstance(stored, np.ndarray):
        with stored as archive:
            names = archive.files if len(archive.files) == 1 else _two_of(archive.files, file)
            for name in names:
                request.check_room(_rows(archive.zip, name))
            if len(names) > 1:
                return archive[names[0]], archive[names[1]]
            stored = archive[names[0]]
    if stored.dtype.names:
        neurons, times = _two_of(stored.dtype.names, file)
        return stored[neurons], stored[times]
    if stored.ndim != 2 or stored.shape[1] != 2:
        advice = (
            "transpose it"
            if stored.ndim == 2 and len(stored) == 2
            else "it needs a neuron and a time in each row"
        )
        raise Mistake(f"{file.name} has the shape {stored.shape}, and not (spikes, 2); {advice}")
    return stored[:, 0], stored[:, 1]


def _rows(archive: zipfile.ZipFile, name: str) -> int:
    """From the header alone, since a small file may unpack to any size."""
    with archive.open(f"{name}.npy") as member:
        major, _ = np.lib.format.read_magic(member)
        read_header = (
            np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
        )
        shape = read_header(member)[0]
    return math.prod(shape) // (2 if shape[1:] == (2,) else 1)


def _two_of(names: Collection[str], file: Path) -> list[str]:
    folded = {name.casefold(): name for name in names}
    found = [next((folded[n] for n in known if n in folded), "") for known in (NEURON_NAMES, TIME_NAMES)]
    if not all(found):
        has = listing(map(quoted, names)) or "nothing"
        raise Mistake(f'{file.name} holds {has}; it needs "neuron" and "time", with one entry for each spike')
    return found
