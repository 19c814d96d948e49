"""The mean weight of some synapses, and the means between their groups."""

import math
from typing import Annotated, Any

import numpy as np

from nestspec.analysis import Measure, Projection, Reading, key
from nestspec.analysis.groups import Groups
from nestspec.analysis.reading import without_weights
from nestspec.plan.types import Floats, Indices
from nestspec.results import Run
from nestspec.spec import Argument, MeasureReader, Node, error
from nestspec.spec.keys import schema
from nestspec.spec.values.selections import Selection


def _part(name: str, side: str) -> Argument:
    """Some of the neurons on one side of the projection; by default all."""

    def whole(reader: MeasureReader) -> Any:
        return getattr(reader["projection"], side)

    def read(reader: MeasureReader, node: Node) -> Selection:
        among, part = whole(reader), reader.context.selection(node, reader.scope)
        if outside := part.size - part.shared_with(among):
            raise error(node.origin, f'{outside} of these are not in the projection\'s "{name}"')
        return part

    return Argument(read, schema.Selection, absent=whole)


class Blocks(Measure):
    """The mean weight of some synapses, as last saved."""

    kind = "blocks"

    projection: Projection = key("A projection whose weights are recorded.", ...)
    pre: Annotated[Indices, _part("from", "pre")] = key("Only the synapses from these neurons.", alias="from")
    post: Annotated[Indices, _part("to", "post")] = key("Only the synapses onto these neurons.", alias="to")

    @classmethod
    def read_unit(cls, reader: MeasureReader) -> str:
        return str(reader["projection"].weight_unit)

    def compute(self, run: Run) -> Reading:
        if reading := without_weights(run, self.phase):
            return reading
        sources, targets = Groups.of(run.layout, self.pre), Groups.of(run.layout, self.post)
        sums, counts = _totals(run, self.projection, sources, targets, self.phase)
        details = {
            "from": sources.names,
            "to": targets.names,
            "means": np.where(counts > 0, sums / np.maximum(counts, 1), np.nan),
            "synapses": int(counts.sum()),
        }
        if not counts.any():
            return Reading(math.nan, "no value: there are no such synapses", details=details)
        mean = float(sums.sum() / counts.sum())
        return Reading(mean, details=details)


def means(run: Run, projection: str, phase: str | None = None) -> Floats:
    """(target groups, source groups) of a whole projection; NaN where there are no synapses."""
    run.weight_file(projection, phase)  # says which projections there are
    saved = next(p for p in run.layout.projections if p.name == projection)
    sources, targets = Groups.of(run.layout, saved.pre), Groups.of(run.layout, saved.post)
    sums, counts = _totals(run, projection, sources, targets, phase)
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)


def _totals(
    run: Run, projection: str, sources: Groups, targets: Groups, phase: str | None
) -> tuple[Floats, Indices]:
    saved = next(p for p in run.layout.projections if p.name == projection)
    shape = len(targets.names), len(sources.names)
    sums, counts = np.zeros(math.prod(shape)), np.zeros(math.prod(shape), np.int64)
    for edges in run.weight_file(projection, phase).chunks():
        rows, columns = targets.rows[saved.post[edges.post]], sources.rows[saved.pre[edges.pre]]
        inside = (rows >= 0) & (columns >= 0)
        cells = (rows * shape[1] + columns)[inside]
        sums += np.bincount(cells, edges.weight[inside], len(sums))
        counts += np.bincount(cells, minlength=len(sums))
    return sums.reshape(shape), counts.reshape(shape)
