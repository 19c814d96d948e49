"""Reads spikes from the formats that are kept in HDF5: SONATA, NWB, and NIX as Neo writes it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from nestspec.diagnostics import Mistake
from nestspec.errors import UsageError
from nestspec.io.spikes.recording import Recording, Request, from_arrays


def read(file: Path, request: Request) -> Recording:
    import h5py  # most specs never need it

    try:
        with h5py.File(file, "r", locking=False) as opened:
            if "nwb_version" in opened.attrs:
                return _nwb(file, opened, request)
            if "spikes" in opened:
                return _sonata(file, opened["spikes"], request)
            is_nix = _text(opened.attrs.get("format", "")) == "nix"
        if is_nix:
            return _nix(file, request)
    except UsageError:
        raise
    except (OSError, LookupError, ValueError, TypeError, AttributeError, RuntimeError) as failure:
        raise Mistake(f"{file.name} is cut off or damaged ({failure})") from None
    raise Mistake(f"{file.name} is an HDF5 file, but neither SONATA spikes, NWB nor NIX")


def _text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _sonata(file: Path, spikes: Any, request: Request) -> Recording:
    request.refuse(file, population="timestamps" in spikes, trial=True)  # early files have no populations
    if not len(spikes):
        raise Mistake(f"{file.name} holds no population")
    group = spikes if "timestamps" in spikes else spikes[request.among(list(spikes), file)]
    times, nodes = group["timestamps"], group["gids" if "gids" in group else "node_ids"]
    request.check_room(max(times.size, nodes.size))
    factor = request.factor(_text(times.attrs.get("units", "")), file)
    return from_arrays(file, nodes[:], times[:], factor, request, "row {}".format)


def _nwb(file: Path, opened: Any, request: Request) -> Recording:
    if "units/spike_times" not in opened:
        raise Mistake(f"{file.name} has no table of units with spike times")
    units = opened["units"]
    request.refuse(file, population=not {"population", "source_index"} <= units.keys(), trial=True)
    request.check_room(units["spike_times"].size)
    times, ends = units["spike_times"][:], units["spike_times_index"][:].astype(np.int64)
    rows = np.repeat(np.arange(len(ends)), np.diff(ends, prepend=0))
    neurons = rows
    if request.population is not None:
        populations = units["population"].asstr()[:]
        chosen = (populations == request.among(dict.fromkeys(populations), file))[rows]
        rows, times = rows[chosen], times[chosen]
        neurons = units["source_index"][:][rows]
    return from_arrays(
        file, neurons, times, request.factor("s", file), request, lambda k: f"row {rows[k]} of its units"
    )


def _nix(file: Path, request: Request) -> Recording:
    """Each segment is a trial, whose times count from its start."""
    try:
        import nixio  # noqa: F401
        from neo.io import NixIO
    except ImportError:
        raise Mistake(f"reading {file.name} needs nixio; install it with: pip install nixio") from None

    with NixIO(str(file), "ro") as reader:
        segments = [list(s.spiketrains) for block in reader.read_all_blocks() for s in block.segments]
    if not any(segments):
        raise Mistake(f"{file.name} holds none of Neo's spike trains")
    if request.trial is not None and request.trial >= len(segments):
        raise Mistake(f"there is no trial {request.trial}: {file.name} has segments 0 to {len(segments) - 1}")
    populations = [t.annotations.get("source_population") for trains in segments for t in trains]
    request.refuse(file, population=None in populations)
    population = request.population and request.among(dict.fromkeys(map(str, populations)), file)
    parts, length = [], 0.0
    for k, trains in enumerate(segments):
        if request.trial not in (None, k) or not trains:
            continue
        start = min(float(train.t_start.rescale("ms")) for train in trains)
        for row, train in enumerate(trains):
            if population and train.annotations["source_population"] != population:
                continue
            neurons = np.full(len(train), train.annotations["source_index"] if population else row)
            factor = request.factor(train.dimensionality.string, file)
            times = train.magnitude - start / factor
            part = from_arrays(
                file, neurons, times, factor, request, f"segment {k}, train {row}, spike {{}}".format
            )
            parts.append(replace(part, times=part.times + length))
        length += max(float(train.t_stop.rescale("ms")) for train in trains) - start
    neurons = np.concatenate([np.empty(0, np.int64), *(part.neurons for part in parts)])
    request.check_room(len(neurons))
    times = np.concatenate([np.empty(0), *(part.times for part in parts)])
    return Recording(neurons, times, all(part.single for part in parts), length)
