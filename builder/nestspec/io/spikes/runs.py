"""Reads the spikes that a finished run has saved, as `results/layout.py` and `activity.py` write them."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nestspec.diagnostics import Mistake, listing, quoted, unknown
from nestspec.errors import UsageError
from nestspec.io.spikes.recording import Indices, Recording, Request
from nestspec.io.weight_files import unfinished_status

_INDICES = ("layout.json", "layout.h5", "trials.h5")
_PIECE = re.compile(r"(\d{12,})-(\d{12,})\.h5")


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except UsageError:
        raise
    except FileNotFoundError:
        raise Mistake(f"{path} is missing") from None
    except (OSError, LookupError, ValueError, TypeError, AttributeError) as failure:
        raise Mistake(f"{path} is damaged ({failure})") from None


def _datasets(path: Path, *names: str) -> list[Any]:
    import h5py  # most specs never need it

    with _reading(path), h5py.File(path, "r", locking=False) as file:
        return [file[name][:] for name in names]


@dataclass(frozen=True, eq=False)
class Stretches:
    """The trials that are replayed, in steps of the run's clock, and the files that hold their spikes."""

    starts: Indices
    stops: Indices
    pieces: list[Path]


class SavedRun:
    """Its methods raise `Mistake`."""

    def __init__(self, directory: Path) -> None:
        if status := unfinished_status(directory):
            raise Mistake(f"the run in {directory} is unfinished ({status}); resume it first")
        self.directory, self.indices = directory, [directory / name for name in _INDICES]
        if not self.indices[0].exists():
            raise Mistake(f"{directory} holds no run")
        with _reading(self.indices[0]):
            layout = json.loads(self.indices[0].read_bytes())
            self.dt, self.phases = float(layout["dt"]), list(layout["phases"])
            self.populations = {
                p["name"]: (p["first"], p["size"], tuple(p["groups"])) for p in layout["populations"]
            }
            self.spike_phases = layout.get("spike_phases")
        (self.recorded,) = _datasets(self.indices[1], "recorded")
        if not len(self.recorded):
            raise Mistake(f"{directory} holds no spikes; a run saves those listed under record.spikes")

    def stretches(self, phase: str | None, trial: int | None) -> Stretches:
        """An outer phase covers its inner ones."""
        inside = [
            k for k, name in enumerate(self.phases) if phase is None or f"{name}.".startswith(f"{phase}.")
        ]
        if not inside:
            raise Mistake(unknown("phase", phase or "", self.phases, "in that run"))
        (table,) = _datasets(self.indices[2], "trials")
        table = table[np.isin(table["phase"], inside)]
        if len(table) <= (trial or 0):
            has = f"trials 0 to {len(table) - 1}" if len(table) else "no trials"
            raise Mistake(f"{'that run' if phase is None else f'phase {quoted(phase)}'} has {has}")
        table = table if trial is None else table[trial : trial + 1]
        played = [self.phases[k] for k in np.unique(table["phase"])]
        if self.spike_phases is not None and (silent := [p for p in played if p not in self.spike_phases]):
            kept = listing(map(quoted, self.spike_phases))
            raise Mistake(f"that run saved no spikes in phase {quoted(silent[0])}, but only in {kept}")
        starts, stops = table["start"], table["stop"]
        ends = np.cumsum(stops - starts)
        pieces, covered = [], 0
        for path in sorted((self.directory / "activity").glob("*.h5")):
            if found := _PIECE.fullmatch(path.name):
                # How many of the replayed steps lie before each of the piece's two ends.
                borders = np.array(found.groups(), np.int64)
                k = np.minimum(np.searchsorted(stops, borders), len(stops) - 1)
                before, after = ends[k] - np.clip(stops[k] - borders, 0, stops[k] - starts[k])
                if after > before:
                    pieces.append(path)
                    covered += after - before
        if covered != ends[-1]:
            raise Mistake(f"{self.directory / 'activity'} lacks some of its files")
        return Stretches(starts, stops, pieces)

    def spikes(self, neurons: Indices, stretches: Stretches, request: Request) -> Recording:
        """Of these neurons of the run's network, with the trials laid end to end."""
        if missing := np.count_nonzero(~np.isin(neurons, self.recorded)):
            raise Mistake(f"the spikes of {missing:,} of these {len(neurons):,} neurons were not recorded")
        positions = np.full(self.recorded.max() + 1, -1)
        positions[neurons] = np.arange(len(neurons))
        starts, stops = stretches.starts, stretches.stops
        ends = np.cumsum(stops - starts)
        parts, count = [], 0
        for path in stretches.pieces:
            senders, stamps = _datasets(path, "neurons", "stamps")
            with _reading(path):
                trial, senders = (
                    np.minimum(np.searchsorted(stops, stamps), len(stops) - 1),
                    positions[senders],
                )
            kept = (senders >= 0) & (starts[trial] < stamps) & (stamps <= stops[trial])
            parts.append((senders[kept], (stamps + (ends - stops)[trial])[kept]))
            request.check_room(count := count + len(parts[-1][0]))
        senders, stamps = map(np.concatenate, zip(*parts, strict=True))
        return Recording(senders, stamps * self.dt, length=float(ends[-1] * self.dt))
