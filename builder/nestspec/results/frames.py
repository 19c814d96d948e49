"""Results as pandas DataFrames, with the columns of the CSV export."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from nestspec.errors import UsageError
from nestspec.plan.types import Indices

if TYPE_CHECKING:
    from pandas import DataFrame

    from nestspec.results.layout import Layout
    from nestspec.results.trials import SavedTrial


def frame(columns: Mapping[str, Any]) -> "DataFrame":
    try:
        import pandas
    except ImportError:
        raise UsageError("a DataFrame needs pandas; install it with: pip install pandas") from None
    return pandas.DataFrame(dict(columns))


def of_trials(trials: Sequence["SavedTrial"], indices: Indices) -> dict[str, Any]:
    """The phase and the number of the trials with these indices in the run."""
    rows = np.searchsorted([trial.index for trial in trials], indices)
    phases = np.array([trial.phase for trial in trials], object)
    return {"phase": phases[rows], "trial": np.array([trial.number for trial in trials], np.int64)[rows]}


def of_neurons(layout: "Layout", numbers: Indices) -> dict[str, Any]:
    """The population, the index in it and the group of the neurons with these numbers in the network."""
    distinct, rows = np.unique(numbers, return_inverse=True)
    places = np.array(list(layout.places(distinct)), object).reshape(-1, 3)[rows]
    return {"population": places[:, 0], "neuron": places[:, 1].astype(np.int64), "group": places[:, 2]}
