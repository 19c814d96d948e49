"""CSV: one table, with one row for each spike, neuron and trial, sample, trial or synapse."""

import csv
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nestspec.errors import UsageError
from nestspec.exports.progress import ExportProgress
from nestspec.exports.subset import Subset
from nestspec.plan.types import Indices
from nestspec.plan.weight_files import WeightFile
from nestspec.results.batches import Batch
from nestspec.results.spreadsheets import cell
from nestspec.wording import counted, option

_SPREADSHEET_ROWS = 1 << 20
_TRIAL, _NEURON = ("phase", "trial"), ("population", "neuron", "group")
_TIMES = ("time_ms", "run_time_ms")

# First the header, and then some rows at a time, as columns.
Chunks = Iterator[Sequence[Any]]


def write(
    subset: Subset,
    path: Path,
    progress: ExportProgress,
    table: str | None = None,
    projection: str | None = None,
) -> None:
    if table is None:
        table = "weights" if projection else "spikes" if len(subset.neurons) else "signals"
        if not projection:
            subset.require(spikes=True, signals=True)
        if table == "spikes" and subset.signals:
            progress.say(f"This table holds the spikes; {option('table', 'signals')} writes the signals.")
    if table not in _TABLES and table != "weights":
        raise UsageError(f'there is no table "{table}"; there are: {", ".join(_TABLES)}, weights')
    if projection and table != "weights":
        raise UsageError(f"{option('projection')} goes with {option('table', 'weights')}")
    chunks = (
        _weights(subset, progress, projection) if table == "weights" else _TABLES[table](subset, progress)
    )
    rows = 0
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(map(cell, next(chunks)))
        for columns in chunks:
            writer.writerows(zip(*(np.asarray(column).tolist() for column in columns), strict=True))
            rows += len(columns[0])
    if rows >= _SPREADSHEET_ROWS:
        progress.warn(f"the table has {rows:,} rows, of which a spreadsheet loads {_SPREADSHEET_ROWS - 1:,}")


def _cells(*columns: Iterable[Any]) -> NDArray[np.object_]:
    """(columns, rows), safe for spreadsheets and ready to be indexed by many rows at once."""
    return np.array([[cell(value) for value in column] for column in columns], object)


def _trial_cells(subset: Subset) -> NDArray[np.object_]:
    return _cells((trial.phase for trial in subset.trials), (trial.number for trial in subset.trials))


def _neuron_cells(subset: Subset, neurons: Indices) -> NDArray[np.object_]:
    labels = subset.labels(neurons)
    return _cells(labels.populations, labels.indices, labels.groups)


def _times(subset: Subset, stamps: Indices) -> NDArray[np.object_]:
    """Each distinct time is printed once, since printing numbers is most of the work."""
    distinct, places = np.unique(stamps, return_inverse=True)
    both = (distinct - subset.borders[subset.owners(distinct), 0], distinct)
    return np.array([list(map(repr, subset.layout.times(steps).tolist())) for steps in both], object)[
        :, places
    ]


def _spikes(subset: Subset, progress: ExportProgress) -> Chunks:
    subset.require(spikes=True)
    yield (*_TRIAL, *_NEURON, *_TIMES)
    trials, neurons = _trial_cells(subset), _neuron_cells(subset, subset.neurons)
    silent = np.ones(len(subset.neurons), bool)
    for batch in subset.batches():
        silent[batch.neurons] = False
        owners = subset.owners(batch.stamps)
        yield (*trials[:, owners], *neurons[:, batch.neurons], *_times(subset, batch.stamps))
    if count := int(silent.sum()):
        missing = counted(count, "silent neuron")
        progress.say(f"There is no row for {missing}; {option('table', 'counts')} lists all.")


def _counts(subset: Subset, progress: ExportProgress) -> Chunks:
    subset.require(spikes=True)
    yield (*_TRIAL, *_NEURON, "spikes", "rate_Hz")
    size, trials, neurons = (
        len(subset.neurons),
        _trial_cells(subset),
        _neuron_cells(subset, subset.neurons),
    )
    counts = np.zeros((len(subset.trials), size), np.int64)
    for batch in subset.batches():
        np.add.at(counts, (subset.owners(batch.stamps), batch.neurons), 1)
    for k, duration in enumerate(subset.layout.times(np.diff(subset.borders)[:, 0])):
        if subset.has_spikes[k]:
            yield (*trials[:, np.full(size, k)], *neurons, counts[k], counts[k] * 1000 / duration)


def _signals(subset: Subset, progress: ExportProgress) -> Chunks:
    subset.require(signals=True)
    yield (*_TRIAL, *_NEURON, *_TIMES, "variable", "value", "unit")
    trials = _trial_cells(subset)
    firsts = {population.name: population.first for population in subset.layout.populations}
    neurons = [_neuron_cells(subset, firsts[s.population] + indices) for s, indices in subset.signals]
    for batch in subset.batches(signals=True):
        for k, ((signal, _), samples) in enumerate(zip(subset.signals, batch.signals, strict=True)):
            rows, columns = np.nonzero(_unlisted(subset, batch, k))
            stamps = samples.stamps[rows]
            variable, unit = _cells([signal.variable], [signal.unit])[:, np.zeros_like(rows)]
            places = (*trials[:, subset.owners(stamps)], *neurons[k][:, columns], *_times(subset, stamps))
            yield (*places, variable, samples.values[rows, columns], unit)


def _unlisted(subset: Subset, batch: Batch, k: int) -> NDArray[np.bool_]:
    """Which samples no earlier signal holds. Selections may overlap, and nothing may count twice."""
    signal, indices = subset.signals[k]
    fresh = np.ones(batch.signals[k].values.shape, bool)
    for (other, others), samples in zip(subset.signals[:k], batch.signals, strict=False):
        if (other.population, other.variable) == (signal.population, signal.variable):
            fresh &= ~np.outer(np.isin(batch.signals[k].stamps, samples.stamps), np.isin(indices, others))
    return fresh


def _trials(subset: Subset, progress: ExportProgress) -> Chunks:
    yield (*_TRIAL, "start_ms", "stop_ms", "complete")
    complete = [trial.complete for trial in subset.trials]
    yield (*_trial_cells(subset), *subset.layout.times(subset.borders).T, complete)


def _weights(subset: Subset, progress: ExportProgress, projection: str | None) -> Chunks:
    """As an edge file, which `connect: {file: …}` reads."""
    if subset.selection is not None:
        raise UsageError(f"weights are exported for a whole projection; leave out {option('selection')}")
    file = _weight_file(subset, projection)
    trial = next(trial for trial in subset.trials if trial.index == file.trial)
    progress.say(f"These are the weights of {file.projection} after {trial.phase}, trial {trial.number}.")
    chunks = file.chunks()
    first = list(itertools.islice(chunks, 1))
    delayed = not first or bool(first[0].delay.any())  # synapses between rate units have no delay
    yield ("pre", "post", f"weight ({file.unit})" if file.unit else "weight", *["delay (ms)"] * delayed)
    for edges in itertools.chain(first, chunks):
        yield (edges.pre, edges.post, edges.weight, *[subset.layout.times(edges.delay)] * delayed)


def _weight_file(subset: Subset, projection: str | None) -> WeightFile:
    """The latest that was saved after one of the chosen trials."""
    run, names = subset.run, [saved.name for saved in subset.layout.projections]
    if not names:
        raise UsageError("the run has no weights; a run saves those listed under record.weights")
    if projection is None and len(names) > 1:
        raise UsageError(f"choose a projection with {option('projection')}; the run has: {', '.join(names)}")
    return run.weight_file(projection or names[0], trial=[trial.index for trial in subset.trials])


_TABLES: dict[str, Callable[[Subset, ExportProgress], Chunks]] = {
    "spikes": _spikes,
    "counts": _counts,
    "signals": _signals,
    "trials": _trials,
}
