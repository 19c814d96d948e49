"""NIX: the Block of `Run.neo`, as Neo writes it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from neo.io import NixIO

from nestspec.exports.extract import Extract
from nestspec.exports.feedback import Feedback
from nestspec.wording import wall_time_in_words

_SECONDS_EACH = 0.03  # for a train or a signal's column, however few values it has
_WARN_FROM = 10.0  # seconds


class _Writer(NixIO):
    """Neo has no hook for progress."""

    advance: Callable[[int], None]

    def _write_spiketrain(self, spiketrain: Any, *parents: Any) -> None:
        super()._write_spiketrain(spiketrain, *parents)
        self.advance(1)

    def _write_analogsignal(self, anasig: Any, *parents: Any) -> None:
        super()._write_analogsignal(anasig, *parents)
        self.advance(anasig.shape[1])


def write(extract: Extract, path: Path, feedback: Feedback) -> None:
    extract.require(spikes=True, signals=True)
    count = len(extract.neurons) * len(extract.trials)
    for signal, indices in extract.signals:
        count += len(indices) * sum(signal.covers(trial.phase) for trial in extract.trials)
    if count * _SECONDS_EACH >= _WARN_FROM:
        feedback.warn(
            f"NIX stores each train and each trace apart, so these {count:,} will take about "
            f"{wall_time_in_words(count * _SECONDS_EACH)}. Choose fewer with --phase, --trials or --select, "
            "or write NWB, which takes seconds"
        )
    block = extract.run.neo(trials=[trial.index for trial in extract.trials], selection=extract.selection)
    for segment in block.segments:
        for train in segment.spiketrains:
            if train.annotations["group"] is None:  # NIX has no such value
                del train.annotations["group"]
    with _Writer(str(path), "ow") as writer, feedback.working(count) as advance:
        writer.advance = advance
        writer.write_block(block)
