"""A run's vectors and data sets, and which of their items each trial read."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from nestspec.diagnostics import Mistake
from nestspec.errors import UsageError
from nestspec.io.data_sets import read_data_set
from nestspec.plan.types import Floats, Indices
from nestspec.results.files import reading
from nestspec.results.layout import Layout
from nestspec.results.trials import SavedTrial


def read(directory: Path, layout: Layout, name: str) -> Floats:
    """(items, size)"""
    if name in layout.vectors:
        return layout.vectors[name]
    if name not in layout.data_sets:
        has = ", ".join([*layout.vectors, *layout.data_sets]) or "none"
        raise UsageError(f'the run has no vector "{name}"; it has: {has}')
    file, size = layout.data_sets[name]
    with reading(directory / file):
        try:
            data = read_data_set(directory / file)
        except Mistake as mistake:
            raise ValueError(str(mistake)) from None
        return data.rows(np.arange(data.count)).reshape(-1, size)


def rows_read(
    layout: Layout, name: str, chosen: Sequence[SavedTrial], trials: Sequence[SavedTrial]
) -> Indices:
    """In each chosen trial, among all of the run's."""
    first = {trial.phase: trial.number for trial in reversed(trials)}
    for phase in dict.fromkeys(trial.phase for trial in chosen):
        if (rows := layout.items.get(phase, {}).get(name)) is None:
            raise UsageError(f'in phase "{phase}", no formula picks an item of "{name}" by the trial')
        if rows.shape[1] > 1:
            raise UsageError(f'in phase "{phase}", each trial reads several items of "{name}"')
    return np.array([layout.items[t.phase][name][t.number - first[t.phase], 0] for t in chosen], np.int64)
