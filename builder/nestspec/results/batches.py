"""A run's activity in batches of a few MB, however long or short its trials are."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from nestspec.plan.types import Floats, Indices
from nestspec.results.activity import Fragment
from nestspec.results.run import Run
from nestspec.results.trials import SavedTrial

_BYTES = 4 << 20
_MOST_FRAGMENTS = 4096


@dataclass(frozen=True, eq=False)
class Samples:
    stamps: Indices
    values: Floats  # (samples, columns)


@dataclass(frozen=True, eq=False)
class Batch:
    """Stamps are on the run's clock, and ascend."""

    neurons: Indices
    stamps: Indices
    signals: tuple[Samples, ...]  # for each signal of the layout, if they were asked for


def batches(run: Run, trials: Sequence[SavedTrial], *, signals: bool = False) -> Iterator[Batch]:
    intervals = [signal.every for signal in run.layout.signals] if signals else []
    held: list[tuple[Fragment, list[Indices]]] = []
    size, index = 0, -1
    latest: list[int] = []  # for each signal, the stamp of the trial's last sample so far
    for fragment in run.fragments(trials, signals=signals):
        if fragment.trial.index != index:
            index, latest = fragment.trial.index, [fragment.trial.start] * len(intervals)
        stamps = []
        for k, (every, values) in enumerate(zip(intervals, fragment.signals, strict=True)):
            stamps.append(latest[k] + every * np.arange(1, len(values) + 1))
            latest[k] += every * len(values)
        held.append((fragment, stamps))
        size += fragment.nbytes
        if size >= _BYTES or len(held) >= _MOST_FRAGMENTS:
            yield _joined(held)
            held, size = [], 0
    if held:
        yield _joined(held)


def _joined(held: list[tuple[Fragment, list[Indices]]]) -> Batch:
    signals = tuple(
        Samples(
            np.concatenate([stamps[k] for _, stamps in held]),
            np.concatenate([fragment.signals[k] for fragment, _ in held]),
        )
        for k in range(len(held[0][1]))
    )
    neurons = np.concatenate([fragment.neurons for fragment, _ in held])
    return Batch(neurons, np.concatenate([fragment.stamps for fragment, _ in held]), signals)
