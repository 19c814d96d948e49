"""Gathers what the ranks recorded, so that the files are the same for any number of them."""

import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from nestspec.backends.network import Activity, Network, Samples
from nestspec.errors import RunError
from nestspec.plan import Trial
from nestspec.plan.types import Edges, Floats, NetworkPlan, Projection
from nestspec.results import provenance, weights
from nestspec.results.activity import ActivityWriter, Fragment
from nestspec.results.files import sync, writing
from nestspec.results.layout import Layout, SavedSignal
from nestspec.results.trials import SavedTrial
from nestspec.runner.ranks import Ranks
from nestspec.runner.synapses import local_blocks

_FLUSH_SECONDS = 30.0  # how far the reader of a run that is under way may lag behind


class Recorder:
    def __init__(self, directory: Path, network_plan: NetworkPlan, ranks: Ranks, step: int) -> None:
        self._directory = directory
        self._ranks = ranks
        self._layout = Layout.of(network_plan)
        self._projections = {projection.name: projection for projection in network_plan.projections}
        self._of_rate_units = network_plan.populations[0].model.kind == "rate"
        self._writer = ActivityWriter(directory, self._layout, step)
        self._flushed = time.monotonic()
        self._unsynced: list[Path] = []
        self._record: provenance.Provenance | None = None

    def begin(self) -> None:
        """On the root, once the directory is laid out."""
        self._record = provenance.load(self._directory)

    def _require_directory(self) -> None:
        if self._record:
            self._record.require_in(self._directory)

    @property
    def saved_steps(self) -> int:
        return self._writer.saved

    def add(
        self,
        trial: SavedTrial,
        first_step: int,
        shares: Sequence[Activity],
        initials: Sequence[Sequence[Samples]],
        synapses: Mapping[int, Floats],
    ) -> int:
        """On the root: take every rank's activity from `first_step` to `trial.stop`, and its samples of the
        trial's start if that is `first_step`. `synapses` were sampled at the end. Returns their bytes."""
        neurons = np.concatenate([share.neurons for share in shares], dtype=np.int64)
        stamps = np.concatenate([share.stamps for share in shares], dtype=np.int64)
        order = np.lexsort((neurons, stamps)) if self._layout.has_spikes(trial.phase) else neurons[:0]
        neurons, stamps = neurons[order], stamps[order]
        if len(stamps) and not (first_step < stamps[0] and stamps[-1] <= trial.stop):
            raise _fault(f"stamps {stamps[0]} to {stamps[-1]} for the steps {first_step} to {trial.stop}")
        start, stop = first_step - trial.start, trial.stop - trial.start
        signals, initial = [], []
        for k, signal in enumerate(self._layout.signals):
            sampled = signal.covers(trial.phase)
            count = stop // signal.every - start // signal.every
            none = np.empty((0, len(signal.indices)))
            signals.append(_joined(signal, count, [s.signals[k] for s in shares]) if sampled else none)
            initial.append(_joined(signal, 1, [s[k] for s in initials]) if sampled and not start else none)
        # Every rank reports the same onsets.
        onsets = [(self._layout.triggers.index(name), step) for name, step in shares[0].onsets]
        begun = np.array(onsets, np.int64).reshape(-1, 2)
        fragment = Fragment(trial, neurons, stamps, tuple(signals), begun, tuple(initial), synapses)
        self._writer.add(fragment)
        if self._writer.is_full or time.monotonic() - self._flushed > _FLUSH_SECONDS:
            self.flush()
        return fragment.nbytes

    def save_weights(self, network: Network, trial: Trial | None) -> None:
        """On all ranks: those after a trial, or else the initial ones of the projections that can learn."""
        if trial and not self._layout.saves_weights(trial.phase.name):
            return
        for k, saved in enumerate(self._layout.projections):
            if not trial and saved.name in self._layout.static:
                continue
            projection = self._projections[saved.name]
            blocks = self._blocks(network, projection)
            if self._ranks.is_root:
                self._require_directory()
                expected = projection.wiring.expected_count
                self._unsynced.append(
                    weights.write(
                        self._directory, self._layout, k, trial, blocks, expected, self._of_rate_units
                    )
                )
            else:
                for _ in blocks:
                    pass

    def _blocks(self, network: Network, projection: Projection) -> Iterator[Edges]:
        for edges in local_blocks(network, projection):
            shares = [share for share in self._ranks.gather(edges) if len(share.post)]
            if len(shares) == 1:
                yield shares[0]
            elif shares:
                # Each target lies on one rank, so a stable sort keeps the order of its synapses.
                order = np.argsort(np.concatenate([share.post for share in shares]), kind="stable")
                columns = zip(*((e.pre, e.post, e.weight, e.delay) for e in shares), strict=True)
                yield Edges(*(np.concatenate(column)[order] for column in columns))

    def flush(self) -> None:
        """On the root: put all that was recorded on the disk."""
        self._require_directory()
        for path in [*self._unsynced, *{path.parent for path in self._unsynced}]:
            with writing(path):
                sync(path)
        self._unsynced.clear()
        self._writer.flush()
        self._flushed = time.monotonic()


def _joined(signal: SavedSignal, count: int, shares: Sequence[Samples]) -> Floats:
    values = np.empty((count, len(signal.indices)))
    given = np.zeros(len(signal.indices), bool)
    for samples in (share for share in shares if len(share.columns)):
        if len(samples.values) != count:
            raise _fault(f"{len(samples.values)} samples of {signal.variable} instead of {count}")
        if count:
            values[:, samples.columns] = samples.values
            given[samples.columns] = True
    if count and not given.all():
        raise _fault(f"no samples of {signal.variable} for some neurons of {signal.selection}")
    return values


def _fault(what: str) -> RunError:
    return RunError(f"the simulator gave {what}. This is a fault of nestspec; please report it")
