"""The mean weight of some synapses, and the means between their groups."""

import math

import numpy as np

from nestspec.analysis.groups import Groups
from nestspec.analysis.reading import Reading, without_weights
from nestspec.plan.parts import Floats, Indices
from nestspec.results import Run


def measure(run: Run, projection: str, pre: Indices, post: Indices, unit: str, phase: str | None) -> Reading:
    if reading := without_weights(run, phase, unit):
        return reading
    sources, targets = Groups.of(run.layout, pre), Groups.of(run.layout, post)
    sums, counts = _totals(run, projection, sources, targets, phase)
    details = {
        "from": sources.names,
        "to": targets.names,
        "means": np.where(counts > 0, (sums / np.maximum(counts, 1)).astype(object), np.array(None)).tolist(),
        "synapses": int(counts.sum()),
    }
    if not counts.any():
        return Reading(math.nan, unit, "no value: there are no such synapses", details=details)
    mean = float(sums.sum() / counts.sum())
    return Reading(mean, unit, f"{mean:.4g} {unit}".rstrip(), details=details)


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
