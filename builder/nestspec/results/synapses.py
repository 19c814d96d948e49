"""Synapses over time. `synapses.h5` tells which were recorded, and `activity/` has their samples."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from nestspec.errors import UsageError
from nestspec.plan.types import Edges, Floats, Indices
from nestspec.results.files import read_hdf5, write_hdf5
from nestspec.results.frames import frame
from nestspec.results.layout import Layout
from nestspec.results.trials import SavedTrial

if TYPE_CHECKING:
    from pandas import DataFrame

FILE = "synapses.h5"


@dataclass(frozen=True, eq=False)
class SynapseTraces:
    """One variable of the recorded synapses of a projection, ordered by `post` and then by `pre`.

    Attributes:
        times: Of each sample, in ms from the start of the run.
        values: A row for each sample, and a column for each synapse.
        pre: Each synapse's source, as a position along the projection's `from`.
        post: Its target, as a position along `to`.
        trials: For each sample, its trial's index in the run.
        unit: Of the values.
    """

    times: Floats
    values: Floats
    pre: Indices
    post: Indices
    trials: Indices
    unit: str

    def to_dataframe(self) -> "DataFrame":
        """A pandas DataFrame with a row for each sample of each synapse.

        Its columns are `pre`, `post`, `run_time_ms`, `value` and `unit`.
        """
        ends = {"pre": np.tile(self.pre, len(self.times)), "post": np.tile(self.post, len(self.times))}
        times = np.repeat(self.times, len(self.pre))
        return frame(ends | {"run_time_ms": times, "value": self.values.ravel(), "unit": self.unit})


def write_chosen(directory: Path, chosen: Mapping[str, Edges]) -> None:
    with write_hdf5(directory / FILE) as file:
        for projection, edges in chosen.items():
            file.put(f"{projection}/pre", edges.pre.astype(np.int32), checksum=True)
            file.put(f"{projection}/post", edges.post.astype(np.int32), checksum=True)


def position_in(layout: Layout, projection: str, variable: str) -> int:
    """Among the layout's `synapses`."""
    names = [(saved.projection, saved.variable) for saved in layout.synapses]
    if (projection, variable) not in names:
        has = ", ".join(f"{name} of {owner}" for owner, name in names)
        advice = f"it has: {has}" if has else "a run saves those listed under record.synapses"
        raise UsageError(f'the run has no samples of "{variable}" in projection "{projection}"; {advice}')
    return names.index((projection, variable))


def read_traces(
    directory: Path,
    layout: Layout,
    k: int,
    trials: Sequence[SavedTrial],
    samples: Iterable[tuple[Indices, Floats]],
    most: int | None = None,
) -> SynapseTraces:
    """Those of the samples that lie in these trials; of at most `most` synapses, evenly spread."""
    saved = layout.synapses[k]
    with read_hdf5(directory / FILE) as file:
        pre, post = (file[f"{saved.projection}/{side}"][:].astype(np.int64) for side in ("pre", "post"))
    columns = slice(None, None, max(-(-len(pre) // most), 1) if most else 1)
    pre, post = pre[columns], post[columns]
    index, starts, stops = np.array([(t.index, t.start, t.stop) for t in trials], np.int64).reshape(-1, 3).T
    all_stamps, all_values = [np.empty(0, np.int64)], [np.empty((0, len(pre)))]
    for stamps, values in samples:
        inside = np.searchsorted(starts, stamps) > np.searchsorted(stops, stamps)
        all_stamps.append(stamps[inside])
        all_values.append(values[inside, columns])
    stamps = np.concatenate(all_stamps)
    owners = index[np.searchsorted(stops, stamps)]
    return SynapseTraces(layout.times(stamps), np.concatenate(all_values), pre, post, owners, saved.unit)
