"""`activity/<start>-<stop>.h5`: the spikes and samples of consecutive stretches of the run's clock.

A piece holds `neurons` and `stamps`, ordered by stamp and then by neuron; `signals/<k>` (samples, columns);
`trials`, one row for each trial that it touches; and `offsets` (trials + 1, 1 + signals), the row at which
each trial begins in the spikes and in each signal. If a trigger started its pattern, it also has `onsets`.
`initial/<k>/values` has a signal's value at the start of each trial in `initial/<k>/trials`: those that begin
in the piece and sample it. The pieces of nestspec 0.1.0 lack it.
`synapses/<k>/values` has the samples of the k-th recorded synaptic variable, taken at `synapses/<k>/stamps`.
"""

import bisect
import itertools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from nestspec.errors import UsageError
from nestspec.plan.types import Floats, Indices
from nestspec.results.files import read_hdf5, write_hdf5
from nestspec.results.layout import Layout
from nestspec.results.trials import ROW, SavedTrial, Table

FOLDER = "activity"
INDEX = "trials.h5"  # spares the reader of a finished run a look into every piece
_NAME = re.compile(r"(\d{12,})-(\d{12,})\.h5")
_PIECE_BYTES = 4 << 20
_NO_ONSETS: Indices = np.empty((0, 2), np.int64)
Guard = Callable[[], AbstractContextManager[None]]
_FRAGMENT_BYTES = 600  # what the Python objects of an empty fragment take


@dataclass(frozen=True, eq=False)
class Fragment:
    """A trial's activity, or a stretch of it."""

    trial: SavedTrial
    neurons: Indices
    stamps: Indices  # on the run's clock
    signals: tuple[Floats, ...]  # (samples, columns) for each signal of the layout
    # (onsets, 2): a trigger's position in the layout, and the step on the run's clock; in the order of time.
    onsets: Indices = field(default_factory=lambda: _NO_ONSETS)
    # For each signal, the sample at the trial's start, as (1, columns); no row if this fragment lacks it.
    initial: tuple[Floats, ...] = ()
    # To be written: the samples of synapses at its end, by their position in the layout.
    synapses: Mapping[int, Floats] = field(default_factory=dict)

    @property
    def nbytes(self) -> int:
        samples = (*self.signals, *self.initial, *self.synapses.values())
        return sum(array.nbytes for array in (self.neurons, self.stamps, self.onsets, *samples))


@dataclass(frozen=True, order=True)
class Piece:
    start: int
    stop: int
    path: Path


def pieces(directory: Path) -> list[Piece]:
    matches = ((_NAME.fullmatch(path.name), path) for path in (directory / FOLDER).glob("*.h5"))
    return sorted(Piece(int(match[1]), int(match[2]), path) for match, path in matches if match)


def unbroken(found: Sequence[Piece]) -> list[Piece]:
    """The pieces that follow each other from step 0 on."""
    starts = itertools.chain([0], (piece.stop for piece in found))
    pairs = itertools.takewhile(lambda pair: pair[0].start == pair[1], zip(found, starts, strict=False))
    return [piece for piece, _ in pairs]


def is_readable(piece: Piece) -> bool:
    try:
        _table(piece.path)
    except UsageError:
        return False
    return True


def _table(path: Path) -> Table:
    with read_hdf5(path) as file:
        return np.asarray(file["trials"][:], ROW)


class ActivityWriter:
    """Collects fragments, whose trials' `stop` is the step that each has reached, into pieces."""

    def __init__(self, directory: Path, layout: Layout, start: int) -> None:
        self.saved = start  # steps
        self._directory = directory
        self._phases = {name: k for k, name in enumerate(layout.phases)}
        self._fragments: list[Fragment] = []
        self._bytes = 0

    def add(self, fragment: Fragment) -> None:
        self._fragments.append(fragment)
        self._bytes += fragment.nbytes + _FRAGMENT_BYTES

    @property
    def is_full(self) -> bool:
        return self._bytes >= _PIECE_BYTES

    def flush(self) -> None:
        fragments = self._fragments
        if not fragments:
            return
        last = {fragment.trial.index: k for k, fragment in enumerate(fragments)}.values()
        trials = [fragments[k].trial for k in last]
        rows = [(t.index, self._phases[t.phase], t.number, t.start, t.stop, t.complete) for t in trials]
        ends = np.cumsum([[len(f.stamps), *map(len, f.signals)] for f in fragments], axis=0)[list(last)]
        stop = trials[-1].stop
        with write_hdf5(self._directory / FOLDER / f"{self.saved:012d}-{stop:012d}.h5") as file:
            file.put("trials", np.array(rows, ROW), checksum=True)
            file.put("offsets", np.vstack([np.zeros_like(ends[0]), ends]), checksum=True)
            file.put("neurons", np.concatenate([f.neurons for f in fragments], dtype=np.int32), checksum=True)
            file.put("stamps", np.concatenate([f.stamps for f in fragments]), checksum=True)
            for k, parts in enumerate(zip(*(f.signals for f in fragments), strict=True)):
                file.put(f"signals/{k}", np.concatenate(parts), checksum=True)
                if begun := [f for f in fragments if f.initial and len(f.initial[k])]:
                    file.put(f"initial/{k}/trials", [f.trial.index for f in begun], checksum=True)
                    file.put(f"initial/{k}/values", np.vstack([f.initial[k] for f in begun]), checksum=True)
            for k in sorted({k for fragment in fragments for k in fragment.synapses}):
                sampled = [f for f in fragments if k in f.synapses]
                file.put(f"synapses/{k}/stamps", [f.trial.stop for f in sampled], checksum=True)
                file.put(f"synapses/{k}/values", [f.synapses[k] for f in sampled], checksum=True)
            if len(onsets := np.concatenate([f.onsets for f in fragments])):
                file.put("onsets", onsets, checksum=True)
        self.saved, self._fragments, self._bytes = stop, [], 0


class ActivityReader:
    """Sees the pieces that exist when it is made, of which it demands `steps` steps."""

    def __init__(self, directory: Path, steps: int | None = None) -> None:
        found = pieces(directory)
        self._directory = directory
        self._pieces = unbroken(found)
        self._indexed = steps is not None
        self.steps = self._pieces[-1].stop if self._pieces else 0
        if len(self._pieces) < len(found) or steps not in (None, self.steps):
            raise UsageError(f"{directory / FOLDER} lacks the file that starts at step {self.steps}")

    @cached_property
    def table(self) -> Table:
        if self._indexed:
            return _table(self._directory / INDEX)
        rows = np.concatenate([np.empty(0, ROW), *(_table(piece.path) for piece in self._pieces)])
        # A trial that spans several pieces has a row in each, and the last one tells where it stopped.
        return np.compress(np.diff(rows["index"], append=-1) != 0, rows)

    def save_index(self) -> None:
        with write_hdf5(self._directory / INDEX) as file:
            file.put("trials", self.table, checksum=True)

    def read(
        self,
        trials: Sequence[SavedTrial],
        guard: Guard = nullcontext,
        *,
        signals: int = 0,
        after: int = 0,
        initial: bool = False,
    ) -> Iterator[Fragment]:
        """The fragments of these ascending trials, with the first `signals` signals.

        Pieces that end at or before step `after` are passed over. Each of the others is read inside `guard`.
        """
        stops = [piece.stop for piece in self._pieces]
        wanted: dict[int, list[SavedTrial]] = {}
        for trial in trials:
            first = bisect.bisect_right(stops, max(trial.start, after))
            for k in range(first, bisect.bisect_left(stops, trial.stop) + 1):
                wanted.setdefault(k, []).append(trial)
        for k, inside in wanted.items():
            with guard():
                fragments = _read_piece(self._pieces[k].path, inside, signals, initial)
            yield from fragments

    def synapse_samples(self, k: int, after: int, until: int) -> Iterator[tuple[Indices, Floats]]:
        """The stamps and values in each piece that reaches into this stretch of steps."""
        for piece in self._pieces:
            if piece.stop > after and piece.start < until:
                with read_hdf5(piece.path) as file:
                    found = file.get(f"synapses/{k}")
                    samples = None if found is None else (found["stamps"][:], found["values"][:])
                if samples:
                    yield samples


def _read_piece(path: Path, trials: Sequence[SavedTrial], signals: int, initial: bool) -> list[Fragment]:
    with read_hdf5(path) as file:
        first = int(file["trials"][0]["index"])
        # One read for all the trials, since each costs more than a short trial's data does.
        offsets = file["offsets"][trials[0].index - first : trials[-1].index - first + 2]
        low, high = offsets[0], offsets[-1]
        neurons, stamps = (file[name][low[0] : high[0]].astype(np.int64) for name in ("neurons", "stamps"))
        samples = [file[f"signals/{k}"][low[k + 1] : high[k + 1]] for k in range(signals)]
        onsets = file["onsets"][:] if "onsets" in file else _NO_ONSETS
        starts = [_initial_samples(file, k) for k in range(signals * initial)]
        bounds = (offsets - low).tolist()
        fragments = []
        for trial in trials:
            row = trial.index - trials[0].index
            spikes, *spans = map(slice, bounds[row], bounds[row + 1])
            values = tuple(array[span] for array, span in zip(samples, spans, strict=False))
            begun = (
                onsets[slice(*np.searchsorted(onsets[:, 1], [trial.start, trial.stop]))]
                if len(onsets)
                else onsets
            )
            at_start = tuple(
                rows[slice(*np.searchsorted(indices, [trial.index, trial.index + 1]))]
                for indices, rows in starts
            )
            fragments.append(Fragment(trial, neurons[spikes], stamps[spikes], values, begun, at_start))
        return fragments


def _initial_samples(file: Any, k: int) -> tuple[Indices, Floats]:
    if f"initial/{k}" not in file:
        return np.empty(0, np.int64), file[f"signals/{k}"][:0]
    return file[f"initial/{k}/trials"][:], file[f"initial/{k}/values"][:]


def whole_trials(fragments: Iterator[Fragment]) -> Iterator[Fragment]:
    """Joins the fragments of each trial."""
    for trial, group in itertools.groupby(fragments, key=lambda fragment: fragment.trial):
        parts = list(group)
        yield Fragment(
            trial,
            np.concatenate([part.neurons for part in parts]),
            np.concatenate([part.stamps for part in parts]),
            tuple(map(np.concatenate, zip(*(part.signals for part in parts), strict=True))),
            np.concatenate([part.onsets for part in parts]),
            parts[0].initial,
        )
