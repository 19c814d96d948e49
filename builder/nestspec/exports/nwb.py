"""NWB: units, trials and time series, in seconds on the run's clock."""

import io
import uuid
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from hdmf.common import DynamicTable, VectorData, VectorIndex
from pynwb import NWBHDF5IO, H5DataIO, NWBFile, TimeSeries
from pynwb.epoch import TimeIntervals
from pynwb.misc import Units

from nestspec.exports.progress import ExportProgress
from nestspec.exports.subset import Subset
from nestspec.plan.types import Floats, Indices
from nestspec.results.batches import Batch
from nestspec.results.files import reading
from nestspec.results.run import SPEC

_POPULATION, _INDEX = "The neuron's population.", "The neuron's index within its population."


def write(subset: Subset, path: Path, progress: ExportProgress) -> None:
    subset.require(spikes=True, signals=True)
    file = _file(subset)
    file.trials = _trials(subset)
    batches = list(subset.batches(signals=True))  # NWB wants spikes by neuron, and the run has them by time
    if len(subset.neurons):
        file.units = _units(subset, batches)
    _add_signals(file, subset, batches)
    stream = io.BytesIO()  # HDF5 does not recover from a full disk, whereas Python does
    with h5py.File(stream, "w") as hdf5, NWBHDF5IO(mode="w", file=hdf5) as writer:
        writer.write(file)
    path.write_bytes(stream.getbuffer())


def _file(subset: Subset) -> Any:
    run, record = subset.run, subset.run.provenance
    with reading(run.directory / SPEC):
        spec = (run.directory / SPEC).read_text(encoding="utf-8")
    return NWBFile(
        session_description=record["description"].replace("\0", "") or run.name,
        identifier=str(uuid.uuid4()),
        session_start_time=datetime.fromisoformat(record["attempts"][0]["started"]),
        session_id=run.name,
        notes=f"Simulated by nestspec on the {record['engine']} engine, with seed {record['seed']} and steps "
        f"of {run.layout.dt:g} ms. The run is {'finished' if run.finished else 'UNFINISHED'}.",
        source_script=spec,
        source_script_file_name=SPEC,
        was_generated_by=[list(item) for item in record["versions"].items()],
    )


def _seconds(subset: Subset, steps: Indices) -> Floats:
    """One formula for all times, so that a spike on a trial's border equals that border."""
    return np.round(subset.layout.times(steps) / 1000, 12)


def _column(name: str, description: str, data: Any) -> Any:
    if isinstance(data, np.ndarray) and data.size:
        data = _compressed(data)
    return VectorData(name=name, description=description, data=data)


def _compressed(data: Any) -> Any:
    return H5DataIO(data, compression="gzip", compression_opts=1)


def _trials(subset: Subset) -> Any:
    trials, (starts, stops) = subset.trials, _seconds(subset, subset.borders).T
    return TimeIntervals(
        name="trials",
        description="A trial owns the times after its start, up to and with its stop. Ids count in the run.",
        id=[trial.index for trial in trials],
        columns=[
            _column("start_time", "In seconds on the run's clock.", starts),
            _column("stop_time", "In seconds on the run's clock.", stops),
            _column("phase", "The phase of the protocol.", [trial.phase for trial in trials]),
            _column("trial", "The trial's number within its phase.", [trial.number for trial in trials]),
            _column("complete", "False if the run was cut off in it.", [trial.complete for trial in trials]),
        ],
    )


def _units(subset: Subset, batches: Sequence[Batch]) -> Any:
    count, labels = len(subset.neurons), subset.labels(subset.neurons)
    neurons = np.concatenate([batch.neurons for batch in batches])
    stamps = np.concatenate([batch.stamps for batch in batches])[np.argsort(neurons, kind="stable")]
    spikes = _column("spike_times", "In seconds on the run's clock.", _seconds(subset, stamps))
    # Borders that two exported trials share drop out, which leaves the unbroken stretches.
    borders, uses = np.unique(subset.borders[subset.has_spikes], return_counts=True)
    stretches = _seconds(subset, borders[uses == 1].reshape(-1, 2))
    observed = _column("obs_intervals", "The times that were exported.", np.tile(stretches, (count, 1)))

    def index(column: Any, lengths: Indices) -> Any:
        return VectorIndex(
            name=f"{column.name}_index", data=np.cumsum(lengths, dtype=np.uint64), target=column
        )

    return Units(
        name="units",
        description="Every recorded neuron, silent ones too. Ids are their numbers in the whole network.",
        id=subset.neurons,
        resolution=subset.layout.dt / 1000,
        columns=[
            spikes,
            index(spikes, np.bincount(neurons, minlength=count)),
            observed,
            index(observed, np.full(count, len(stretches))),
            _column("population", _POPULATION, labels.populations),
            _column("source_index", _INDEX, labels.indices),
            _column("group", "The neuron's group; empty in a population without groups.", labels.groups),
        ],
    )


def _add_signals(file: Any, subset: Subset, batches: Sequence[Batch]) -> None:
    seen: Counter[str] = Counter()
    rows = []
    for k, (signal, indices) in enumerate(subset.signals):
        stamps = np.concatenate([batch.signals[k].stamps for batch in batches])
        if not len(stamps):
            continue
        name = f"{signal.population}.{signal.variable}"
        seen[name] += 1
        name += f".{seen[name]}" * (seen[name] > 1)
        clock: dict[str, Any]
        if (np.diff(stamps) == signal.every).all():
            rate = 1000 / subset.layout.time(signal.every)
            clock = {"starting_time": float(_seconds(subset, stamps[:1])[0]), "rate": rate}
        else:
            clock = {"timestamps": _compressed(_seconds(subset, stamps))}
        series = TimeSeries(
            name=name,
            description=f"{signal.variable} of {signal.selection}. See analysis/signal_columns.",
            data=np.concatenate([batch.signals[k].values for batch in batches]),
            unit=signal.unit or "dimensionless",
            **clock,
        )
        file.add_acquisition(series)
        rows += [(name, column, signal.population, index) for column, index in enumerate(indices.tolist())]
    if rows:
        heads = {"series": "The time series.", "column": "The column of its data."}
        heads |= {"population": _POPULATION, "source_index": _INDEX}
        columns = [_column(*head, [row[k] for row in rows]) for k, head in enumerate(heads.items())]
        description = "The neuron behind each column of the time series."
        file.add_analysis(DynamicTable(name="signal_columns", description=description, columns=columns))
