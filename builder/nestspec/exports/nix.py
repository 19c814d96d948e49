"""NIX: the Block of `Run.neo`, as Neo writes it."""

import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

import h5py
import nixio
from neo.io import NixIO

from nestspec.errors import RunError
from nestspec.exports.progress import ExportProgress
from nestspec.exports.subset import Subset
from nestspec.results.files import ForgivingFile
from nestspec.wording import option, size_in_words, wall_time_in_words

# What a train or a signal's column costs, however few values it has.
_SECONDS_EACH = 0.03
_BYTES_EACH = 27_000
_WARN_FROM = 10.0  # seconds


class _Writer(NixIO):
    """Neo has no hook for progress, and nixio none for writing to a stream."""

    def __init__(self, stream: ForgivingFile, advance: Callable[[int], None]) -> None:
        self._stream, self._advance = stream, advance
        access = nixio.file.make_fapl()
        access.set_fileobj_driver(h5py.h5fd.fileobj_driver, stream)
        with mock.patch.object(nixio.file, "make_fapl", lambda: access):
            super().__init__(str(stream.name), "ow")

    def _write_spiketrain(self, spiketrain: Any, *parents: Any) -> None:
        super()._write_spiketrain(spiketrain, *parents)
        self._stream.check()
        self._advance(1)

    def _write_analogsignal(self, anasig: Any, *parents: Any) -> None:
        super()._write_analogsignal(anasig, *parents)
        self._stream.check()
        self._advance(anasig.shape[1])


def write(subset: Subset, path: Path, progress: ExportProgress) -> None:
    subset.require(spikes=True, signals=True)
    count, values = len(subset.neurons) * len(subset.trials), 0
    for signal, indices in subset.signals:
        lengths = [trial.stop - trial.start for trial in subset.trials if signal.covers(trial.phase)]
        count += len(indices) * len(lengths)
        values += len(indices) * sum(lengths) // signal.every
    values += sum(len(batch.stamps) for batch in subset.batches())
    size, free = count * _BYTES_EACH + 8 * values, shutil.disk_usage(path.parent).free
    choices = f"{option('phase')}, {option('trials')} or {option('selection')}"
    advice = f"Choose fewer with {choices}, or write NWB, which takes seconds"
    if size > free:  # it would take hours to find out
        sizes = f"about {size_in_words(size)}, and the disk has {size_in_words(free)} free"
        raise RunError(f"as NIX, these {count:,} trains and traces need {sizes}. {advice}")
    if count * _SECONDS_EACH >= _WARN_FROM:
        progress.warn(
            f"NIX stores each train and each trace apart, so these {count:,} will take about "
            f"{wall_time_in_words(count * _SECONDS_EACH)} and {size_in_words(size)}. {advice}"
        )
    block = subset.run.neo(trials=[trial.index for trial in subset.trials], selection=subset.selection)
    for segment in block.segments:
        for train in segment.spiketrains:
            if train.annotations["group"] is None:  # NIX has no such value
                del train.annotations["group"]
    with ForgivingFile(path) as stream:
        with progress.working(count) as advance, _Writer(stream, advance) as writer:
            writer.write_block(block)
        stream.check()
