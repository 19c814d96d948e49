"""A SONATA spike file, in ms on the run's clock.

The format knows neither trials nor silent neurons. They go into the group `nestspec`, which readers skip.
"""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from nestspec.exports.progress import ExportProgress
from nestspec.exports.subset import Subset
from nestspec.results.files import Hdf5Writer, hdf5_in_place

_MAGIC, _VERSION = 0x0A7A, (0, 1)
_ORDERS = {"none": 0, "by_id": 1, "by_time": 2}
_ROWS_PER_BLOCK = 1 << 14


def write(subset: Subset, path: Path, progress: ExportProgress) -> None:
    subset.require(spikes=True)
    layout, labels = subset.layout, subset.labels(subset.neurons)
    indices, names = np.array(labels.indices), list(dict.fromkeys(labels.populations))
    positions = {name: k for k, name in enumerate(names)}
    owners = np.array([positions[name] for name in labels.populations])
    with hdf5_in_place(path) as file:
        file.attrs.update(magic=np.uint32(_MAGIC), version=np.array(_VERSION, np.uint32))
        columns = [_population(file, name) for name in names]
        for batch in subset.batches():
            for k, (times, nodes) in enumerate(columns):
                if (mine := owners[batch.neurons] == k).any():
                    file.extend(times, layout.times(batch.stamps[mine]))
                    file.extend(nodes, indices[batch.neurons[mine]])
        for k, name in enumerate(names):
            file.put(f"nestspec/recorded/{name}", np.sort(indices[owners == k]).astype(np.uint64))
        trials = subset.trials
        file.put("nestspec/trials/phase", np.array([trial.phase for trial in trials], h5py.string_dtype()))
        file.put("nestspec/trials/trial", [trial.number for trial in trials])
        file.put("nestspec/trials/complete", [trial.complete for trial in trials])
        file.put("nestspec/trials/start_ms", layout.times(subset.borders[:, 0]))
        file.put("nestspec/trials/stop_ms", layout.times(subset.borders[:, 1]))
        file.put("nestspec/finished", subset.run.finished)
    if subset.signals:
        progress.say("A SONATA spike file has no place for the run's signals; the other formats do.")


def _population(file: Hdf5Writer, name: str) -> tuple[Any, Any]:
    times = file.column(f"spikes/{name}/timestamps", np.float64, _ROWS_PER_BLOCK)
    times.attrs["units"] = "ms"
    times.parent.attrs.create("sorting", _ORDERS["by_time"], dtype=h5py.enum_dtype(_ORDERS, np.uint8))
    return times, file.column(f"spikes/{name}/node_ids", np.uint64, _ROWS_PER_BLOCK)
