"""The files of a run directory: how they are written, and how they come back as arrays and Neo objects."""

from nestspec.results.outcomes import Outcome
from nestspec.results.run import Onsets, Run, Spikes, Trace, UnfinishedRunWarning, open_run
from nestspec.results.trials import SavedTrial
from nestspec.results.weights import Connections

__all__ = [
    "Connections",
    "Onsets",
    "Outcome",
    "Run",
    "SavedTrial",
    "Spikes",
    "Trace",
    "UnfinishedRunWarning",
    "open_run",
]
