"""CSV: one table, with one row for each spike, neuron and trial, sample, trial or synapse."""

import csv
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nestspec.errors import UsageError
from nestspec.exports.extract import Extract
from nestspec.exports.feedback import Feedback
from nestspec.plan.parts import Indices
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
    extract: Extract, path: Path, feedback: Feedback, table: str | None = None, projection: str | None = None
) -> None:
    if table is None:
        table = "weights" if projection else "spikes" if len(extract.neurons) else "signals"
        if not projection:
            extract.require(spikes=True, signals=True)
        if table == "spikes" and extract.signals:
            feedback.say(f"This table holds the spikes; {option('table', 'signals')} writes the signals.")
    if table not in _TABLES and table != "weights":
        raise UsageError(f'there is no table "{table}"; there are: {", ".join(_TABLES)}, weights')
    if projection and table != "weights":
        raise UsageError(f"{option('projection')} goes with {option('table', 'weights')}")
    chunks = (
        _weights(extract, feedback, projection) if table == "weights" else _TABLES[table](extract, feedback)
    )
    rows = 0
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(map(cell, next(chunks)))
        for columns in chunks:
            writer.writerows(zip(*(np.asarray(column).tolist() for column in columns), strict=True))
            rows += len(columns[0])
    if rows >= _SPREADSHEET_ROWS:
        feedback.warn(f"the table has {rows:,} rows, of which a spreadsheet loads {_SPREADSHEET_ROWS - 1:,}")


def _cells(*columns: Iterable[Any]) -> NDArray[np.object_]:
    """(columns, rows), safe for spreadsheets and ready to be indexed by many rows at once."""
    return np.array([[cell(value) for value in column] for column in columns], object)


def _trial_cells(extract: Extract) -> NDArray[np.object_]:
    return _cells((trial.phase for trial in extract.trials), (trial.number for trial in extract.trials))


def _neuron_cells(extract: Extract, neurons: Indices) -> NDArray[np.object_]:
    labels = extract.labels(neurons)
    return _cells(labels.populations, labels.indices, labels.groups)


def _times(extract: Extract, stamps: Indices) -> NDArray[np.object_]:
    """Each distinct time is printed once, since printing numbers is most of the work."""
    distinct, places = np.unique(stamps, return_inverse=True)
    both = (distinct - extract.borders[extract.owners(distinct), 0], distinct)
    return np.array([list(map(repr, extract.layout.times(steps).tolist())) for steps in both], object)[
        :, places
    ]


def _spikes(extract: Extract, feedback: Feedback) -> Chunks:
    extract.require(spikes=True)
    yield (*_TRIAL, *_NEURON, *_TIMES)
    trials, neurons = _trial_cells(extract), _neuron_cells(extract, extract.neurons)
    silent = np.ones(len(extract.neurons), bool)
    for batch in extract.batches():
        silent[batch.neurons] = False
        owners = extract.owners(batch.stamps)
        yield (*trials[:, owners], *neurons[:, batch.neurons], *_times(extract, batch.stamps))
    if count := int(silent.sum()):
        missing = counted(count, "silent neuron")
        feedback.say(f"There is no row for {missing}; {option('table', 'counts')} lists all.")


def _counts(extract: Extract, feedback: Feedback) -> Chunks:
    extract.require(spikes=True)
    yield (*_TRIAL, *_NEURON, "spikes", "rate_Hz")
    size, trials, neurons = (
        len(extract.neurons),
        _trial_cells(extract),
        _neuron_cells(extract, extract.neurons),
    )
    counts = np.zeros((len(extract.trials), size), np.int64)
    for batch in extract.batches():
        np.add.at(counts, (extract.owners(batch.stamps), batch.neurons), 1)
    for k, duration in enumerate(extract.layout.times(np.diff(extract.borders)[:, 0])):
        yield (*trials[:, np.full(size, k)], *neurons, counts[k], counts[k] * 1000 / duration)


def _signals(extract: Extract, feedback: Feedback) -> Chunks:
    extract.require(signals=True)
    yield (*_TRIAL, *_NEURON, *_TIMES, "variable", "value", "unit")
    trials = _trial_cells(extract)
    firsts = {population.name: population.first for population in extract.layout.populations}
    neurons = [_neuron_cells(extract, firsts[s.population] + indices) for s, indices in extract.signals]
    for batch in extract.batches(signals=True):
        for k, ((signal, _), samples) in enumerate(zip(extract.signals, batch.signals, strict=True)):
            rows, columns = np.nonzero(_unlisted(extract, batch, k))
            stamps = samples.stamps[rows]
            variable, unit = _cells([signal.variable], [signal.unit])[:, np.zeros_like(rows)]
            places = (*trials[:, extract.owners(stamps)], *neurons[k][:, columns], *_times(extract, stamps))
            yield (*places, variable, samples.values[rows, columns], unit)


def _unlisted(extract: Extract, batch: Batch, k: int) -> NDArray[np.bool_]:
    """Which samples no earlier signal holds. Selections may overlap, and nothing may count twice."""
    signal, indices = extract.signals[k]
    fresh = np.ones(batch.signals[k].values.shape, bool)
    for (other, others), samples in zip(extract.signals[:k], batch.signals, strict=False):
        if (other.population, other.variable) == (signal.population, signal.variable):
            fresh &= ~np.outer(np.isin(batch.signals[k].stamps, samples.stamps), np.isin(indices, others))
    return fresh


def _trials(extract: Extract, feedback: Feedback) -> Chunks:
    yield (*_TRIAL, "start_ms", "stop_ms", "complete")
    complete = [trial.complete for trial in extract.trials]
    yield (*_trial_cells(extract), *extract.layout.times(extract.borders).T, complete)


def _weights(extract: Extract, feedback: Feedback, projection: str | None) -> Chunks:
    """As an edge file, which `connect: {file: …}` reads."""
    if extract.selection is not None:
        raise UsageError(f"weights are exported for a whole projection; leave out {option('selection')}")
    file = _weight_file(extract, projection)
    trial = next(trial for trial in extract.trials if trial.index == file.trial)
    feedback.say(f"These are the weights of {file.projection} after {trial.phase}, trial {trial.number}.")
    chunks = file.chunks()
    first = list(itertools.islice(chunks, 1))
    delayed = not first or bool(first[0].delay.any())  # synapses between rate units have no delay
    yield ("pre", "post", f"weight ({file.unit})" if file.unit else "weight", *["delay (ms)"] * delayed)
    for edges in itertools.chain(first, chunks):
        yield (edges.pre, edges.post, edges.weight, *[extract.layout.times(edges.delay)] * delayed)


def _weight_file(extract: Extract, projection: str | None) -> WeightFile:
    """The latest that was saved after one of the chosen trials."""
    run, names = extract.run, [saved.name for saved in extract.layout.projections]
    if not names:
        raise UsageError("the run has no weights; a run saves those listed under record.weights")
    if projection is None and len(names) > 1:
        raise UsageError(f"choose a projection with {option('projection')}; the run has: {', '.join(names)}")
    return run.weight_file(projection or names[0], trial=[trial.index for trial in extract.trials])


_TABLES: dict[str, Callable[[Extract, Feedback], Chunks]] = {
    "spikes": _spikes,
    "counts": _counts,
    "signals": _signals,
    "trials": _trials,
}
