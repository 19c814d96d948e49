"""A run directory, opened for reading."""

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from nestspec import paths
from nestspec.errors import UsageError
from nestspec.io.weight_files import initial_path_in, path_in
from nestspec.plan import select
from nestspec.plan.types import Floats, Indices
from nestspec.plan.weight_files import WeightFile, describe
from nestspec.results import outcomes, provenance, synapses, vectors, weights
from nestspec.results.activity import ActivityReader, Fragment, whole_trials
from nestspec.results.arrays import Onsets, Spikes, Trace, Traces, named
from nestspec.results.layout import Layout
from nestspec.results.outcomes import Outcome
from nestspec.results.synapses import SynapseTraces
from nestspec.results.trials import Choice, SavedTrial, Table, Trials, choose, either
from nestspec.results.weights import Connections
from nestspec.spec.values.selections import PopulationLayout

if TYPE_CHECKING:
    from scipy.sparse import csr_array

SPEC = "spec.yaml"
SPEC_COPIES = "files"
FIGURE = "figure.png"
REPORT = "report.html"

Selection = str | Sequence[str]


class UnfinishedRunWarning(UserWarning):
    """A run was opened that holds only a part of its protocol."""


class Run:
    """What a run had saved when it was opened. Data are read when they are asked for, and only while the
    directory still holds this run.

    Wherever a method takes `phase`, an outer phase covers its inner ones. Trials count from 0 within the
    phase, or within the run if no phase is given; negative numbers count from the end.
    """

    def __init__(self, directory: str | os.PathLike[str]) -> None:
        self.directory = paths.expanded(directory).absolute()
        self._provenance = record = provenance.load(self.directory)
        if record.status == "starting":
            raise UsageError(f"the run in {directory} is unfinished, and has saved nothing yet")
        self._outcomes: dict[str, outcomes.Outcome] | None = None
        self._trials: Table | None = None
        self._steps = 0
        with self.reading():
            self.layout = Layout.load(self.directory)
            self._activity = ActivityReader(self.directory, record.steps if record.simulated else None)
            self._steps = self._activity.steps

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Around a read of the directory's files: raises `UsageError` if they may be another run's.

        Whatever replaces a run rewrites run.json first, so one look after the read is enough.
        """
        try:
            yield
        except Exception:
            self._require_unchanged()
            raise
        self._require_unchanged()

    def _require_unchanged(self, *, or_deleted: bool = False) -> None:
        if not (self.directory / provenance.FILE).exists():
            if or_deleted:
                return
            raise UsageError(f"{self.directory} was deleted or moved after this run was opened") from None
        now = provenance.load(self.directory)
        if now.identity != self._provenance.identity:
            raise UsageError(
                f"{self.directory} was replaced by another run after this one was opened, so its data are "
                "gone. To keep both, give each run its own directory; open_run gives the new one"
            ) from None
        if any(later.first_step < self._steps for later in now.attempts[len(self._provenance.attempts) :]):
            raise UsageError(
                f"the run in {self.directory} was resumed after it was opened, which replaced what it had "
                "saved since its last checkpoint; open it again"
            ) from None

    def _read(self, trials: Sequence[SavedTrial], **options: Any) -> Iterator[Fragment]:
        return self._activity.read(trials, self.reading, **options)

    @property
    def _table(self) -> Table:
        if self._trials is None:
            with self.reading():
                table = self._activity.table
            self._trials = table
        else:
            self._require_unchanged(or_deleted=True)
        return self._trials

    def __repr__(self) -> str:
        state = "finished" if self.finished else f"unfinished ({self.status})"
        return f"<Run {self.name} in {self.directory}: {state}, {self.duration:g} ms>"

    def _repr_html_(self) -> str:
        from nestspec import notebook  # Matplotlib is slow to import

        return notebook.run_html(self)

    def __fspath__(self) -> str:
        """So that a run can stand wherever its directory does."""
        return str(self.directory)

    @property
    def name(self) -> str:
        """The name of the run's spec."""
        return self._provenance.name

    @property
    def status(self) -> str:
        """One of "finished", "interrupted", "failed" and "running". A run that was killed stays "running"."""
        return self._provenance.status

    @property
    def finished(self) -> bool:
        """Whether the whole protocol was run, and the measures taken."""
        return self.status == "finished"

    @property
    def provenance(self) -> dict[str, Any]:
        """The content of run.json."""
        return self._provenance.as_dict()

    @property
    def duration(self) -> float:
        """The simulated time that is saved, in ms."""
        return self.layout.time(self._activity.steps)

    @property
    def outcomes(self) -> dict[str, outcomes.Outcome]:
        """Each measure with its unit, its details and whether it met its expectation."""
        if not self.finished:
            raise UsageError(f"the run in {self.directory} is unfinished, so it has no measures yet")
        if self._outcomes is None:
            with self.reading():
                found = outcomes.load(self.directory)
            self._outcomes = found
        else:
            self._require_unchanged(or_deleted=True)
        return self._outcomes

    @property
    def measures(self) -> dict[str, float]:
        """The value of each of the spec's measures; NaN where there was nothing to measure."""
        return {name: outcome.value for name, outcome in self.outcomes.items()}

    def measure(self, kind: str, **keys: Any) -> Outcome:
        """Take a measure that the spec did not ask for, as in `run.measure(kind="rate", of="E")`.

        The keys are those of an entry under `measures`; write `from_` for `from`. What the measure reads
        must have been recorded. The run's directory is left as it is.
        """
        from nestspec.api import measure  # it reads the run's spec, which nothing else here needs

        return measure(self, {"kind": kind} | {key.removesuffix("_"): value for key, value in keys.items()})

    def trials(self, phase: str | None = None, trials: Choice = None) -> Trials:
        """Each lies on the run's clock: from `start_ms` to `stop_ms`, or in steps `start` to `stop`."""
        return Trials(choose(self._table, self.layout, phase, trials))

    def select(self, selection: Selection) -> Indices:
        """The network's numbers of the neurons in a selection such as `exc.group[3]`."""
        populations = {p.name: PopulationLayout(p.first, p.size, p.groups) for p in self.layout.populations}
        return select(populations, selection)

    def fragments(
        self, trials: Sequence[SavedTrial], after: int = 0, *, signals: bool = False
    ) -> Iterator[Fragment]:
        """The spikes of these trials a few MB at a time, perhaps leaving out those up to step `after`."""
        return self._read(trials, after=after, signals=len(self.layout.signals) * signals)

    def positions(self, selection: Selection) -> Floats:
        """Where the neurons of a population or a selection lie: (neurons, axes), in µm."""
        neurons = self.select(selection)
        points = self.layout.positions_of(neurons)
        known = ~np.isnan(points)
        if not known.any(axis=1).all():
            population, _, _ = next(self.layout.places(neurons[~known.any(axis=1)]))
            raise UsageError(f'"{population}" has no positions; a population gets them under "positions"')
        if (known != known[0]).any():
            raise UsageError("these populations differ in their axes; ask for each one's positions alone")
        return np.ascontiguousarray(points[:, known[0]])

    def places_among(self, neurons: Indices, name: str) -> Indices:
        """For each neuron of the network its position among `neurons`, or -1. All must be recorded."""
        missing = np.count_nonzero(~np.isin(neurons, self.layout.recorded))
        if missing:
            raise UsageError(
                f"the spikes of {missing:,} of the {len(neurons):,} neurons in {name} were not recorded; "
                "a run saves those listed under record.spikes"
            )
        positions = np.full(self.layout.size, -1)
        positions[neurons] = np.arange(len(neurons))
        return positions

    def spikes(
        self,
        selection: Selection | None = None,
        phase: str | None = None,
        trial: Choice = None,
        *,
        trials: Choice = None,
    ) -> Spikes:
        """Spikes as flat arrays; by default those of all recorded neurons. `trials` means `trial`."""
        trial, selected = either(trial, trials), None if selection is None else self.select(selection)
        if selected is not None:
            positions = self.places_among(selected, str(selection))
        elif len(self.layout.recorded):
            positions = np.arange(self.layout.size)
        else:
            raise UsageError("the run recorded no spikes; a run saves those listed under record.spikes")
        chosen = self.trials(phase, trial)
        unrecorded = [each.phase for each in chosen if not self.layout.has_spikes(each.phase)]
        if unrecorded and (phase is not None or trial is not None):
            raise UsageError(
                f'the spikes of phase "{unrecorded[0]}" were not recorded; a run saves those of the phases '
                "listed under record.spikes.phases"
            )
        columns = [np.empty((4, 0), np.int64)]
        for fragment in self.fragments(chosen):
            neurons = positions[fragment.neurons]
            neurons, stamps = neurons[neurons >= 0], fragment.stamps[neurons >= 0]
            index = np.full(len(stamps), fragment.trial.index)
            columns.append(np.stack([neurons, stamps - fragment.trial.start, index, stamps]))
        neurons, steps, index, stamps = np.concatenate(columns, axis=1)
        arrays = neurons.copy(), self.layout.times(steps), index.copy(), self.layout.times(stamps)
        return named(arrays, (self.layout, chosen, selected))

    def traces(self, name: str, phase: str | None = None, trials: Choice = None) -> Traces:
        """A variable such as `exc.x` in each trial that sampled it.

        Of several entries that record it, that with the most neurons counts, and then the most samples.
        """
        signals = self.layout.signals
        names = [f"{signal.population}.{signal.variable}" for signal in signals]
        if name not in names:
            has = ", ".join(dict.fromkeys(names)) or "none; a run saves those listed under record.signals"
            raise UsageError(f'the run has no signal "{name}"; it has: {has}')
        ranked = sorted(
            (k for k, other in enumerate(names) if other == name),
            key=lambda k: (-len(signals[k].indices), signals[k].every),
        )
        chosen = [t for t in self.trials(phase, trials) if any(signals[k].covers(t.phase) for k in ranked)]

        def trace(whole: Fragment) -> Trace:
            k = next(k for k in ranked if signals[k].covers(whole.trial.phase))
            times = self.layout.times(signals[k].every * np.arange(1, len(whole.signals[k]) + 1))
            return Trace(whole.trial, times, whole.signals[k], signals[k].indices, signals[k].unit)

        return Traces(map(trace, whole_trials(self._read(chosen, signals=max(ranked) + 1))))

    def synapse_traces(
        self,
        projection: str,
        variable: str = "w",
        phase: str | None = None,
        trials: Choice = None,
        *,
        most: int | None = None,
    ) -> SynapseTraces:
        """A variable under `record.synapses`. With `most`, only so many of the recorded synapses are kept."""
        k, chosen = synapses.position_in(self.layout, projection, variable), self.trials(phase, trials)
        samples = self._activity.synapse_samples(k, chosen[0].start, chosen[-1].stop) if chosen else ()
        with self.reading():
            return synapses.read_traces(self.directory, self.layout, k, chosen, samples, most)

    def onsets(self, pattern: str, phase: str | None = None, trials: Choice = None) -> Onsets:
        """When a pattern with a `trigger` started."""
        if pattern not in self.layout.triggers:
            has = ", ".join(self.layout.triggers) or "none"
            raise UsageError(f'the run has no pattern "{pattern}" with a trigger; it has: {has}')
        k = self.layout.triggers.index(pattern)
        rows = [
            (step - fragment.trial.start, fragment.trial.index, step)
            for fragment in self.fragments(self.trials(phase, trials))
            for step in fragment.onsets[fragment.onsets[:, 0] == k, 1].tolist()
        ]
        steps, index, run_steps = np.array(rows, np.int64).reshape(-1, 3).T
        return Onsets(self.layout.times(steps), index.copy(), self.layout.times(run_steps))

    def vector(self, name: str) -> Floats:
        """One of the spec's `vectors` as it was drawn: (items, size)."""
        with self.reading():
            return vectors.read(self.directory, self.layout, name)

    def items(self, vector: str, phase: str | None = None, trials: Choice = None) -> Indices:
        """The row of a vector that each trial read, as through `images[shuffled(trial, n)]`."""
        return vectors.rows_read(self.layout, vector, self.trials(phase, trials), self.trials())

    def neo(
        self,
        phase: str | None = None,
        trials: Choice = None,
        selection: Selection | None = None,
        *,
        portable: bool = False,
        trial: Choice = None,
    ) -> Any:
        """A `neo.Block` with one Segment per trial; `selection` narrows it down to some neurons.

        `portable` follows PyNN, as Elephant and Neo's writers expect: each signal begins with the state at
        the trial's start, and no annotation is None. Without it, signals begin one interval later.
        `trial` is the same as `trials`.
        """
        from nestspec.results.neo_objects import make_block  # Neo is slow to import

        trials = either(trial, trials)
        fragments = self._read(self.trials(phase, trials), signals=len(self.layout.signals), initial=portable)
        chosen = None if selection is None else self.select(selection)
        return make_block(self._provenance, self.layout, whole_trials(fragments), chosen, portable=portable)

    def weights(
        self, projection: str, phase: str | None = None, trial: int | None = None, *, initial: bool = False
    ) -> "csr_array":
        """The latest weights, or the latest of a phase: rows post, columns pre. Multapses are summed.

        With `initial`, those before the run's first step.
        """
        return weights.matrix(self.weight_file(projection, phase, trial, initial=initial))

    def connections(
        self, projection: str, phase: str | None = None, trial: int | None = None, *, initial: bool = False
    ) -> Connections:
        """Like `weights`, but with one entry per synapse."""
        return weights.connections(self.weight_file(projection, phase, trial, initial=initial), self.layout)

    def weight_file(
        self, projection: str, phase: str | None = None, trial: Choice = None, *, initial: bool = False
    ) -> WeightFile:
        """The file behind `weights`, which can be read in parts."""
        names = [saved.name for saved in self.layout.projections]
        if projection not in names:
            has = f"it has: {', '.join(names)}" if names else "a run saves those listed under record.weights"
            raise UsageError(f'the run has no weights of "{projection}"; {has}')
        k = names.index(projection)
        if initial and (phase is not None or trial is not None):
            raise UsageError("the initial weights are those before the run; give no phase or trial with them")
        if initial and projection not in self.layout.static:
            with self.reading():
                if not (path := initial_path_in(self.directory, k)).exists():
                    raise UsageError(f"{path} is missing; nestspec 0.1.0 did not save initial weights")
                return weights.GuardedFile(**vars(describe(path)), guard=self.reading)
        chosen = self.trials(phase, trial)
        table = self._table
        # A phase's last trial is followed by one of another phase, or by the end of a finished run.
        ends = np.diff(table["phase"], append=-1 if self._provenance.simulated else table["phase"][-1:]) != 0
        with self.reading():
            for candidate in reversed(chosen):
                path = path_in(self.directory, candidate.index, k)
                if path.exists():
                    return weights.GuardedFile(**vars(describe(path)), guard=self.reading)
                if ends[candidate.index] and self.layout.saves_weights(candidate.phase):
                    raise UsageError(f"{path} is missing")
        where = (
            f"trial {trial}" if isinstance(trial, int) else "any trial" if trial is None else "these trials"
        )
        where += f' of phase "{phase}"' if phase else ""
        raise UsageError(
            f'the run has no weights of "{projection}" after {where}; '
            f"they are saved after the trial that ends {' or '.join(self.layout.weights_after) or 'a phase'}"
        )


def open_run(directory: str | os.PathLike[str]) -> Run:
    """Open a run directory. An unfinished run gives what it has so far, and warns."""
    run = Run(directory)
    if not run.finished:
        planned = run.layout.time(run.provenance["total_steps"])
        warnings.warn(
            f"the run in {directory} is unfinished ({run.status}): "
            f"it holds {run.duration:.10g} of {planned:.10g} ms",
            UnfinishedRunWarning,
            stacklevel=2,
        )
    return run
