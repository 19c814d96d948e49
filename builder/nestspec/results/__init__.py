"""The files of a run directory: how they are written, and how they come back as arrays and Neo objects."""

from nestspec.results.arrays import Onsets, Spikes, Trace, Traces
from nestspec.results.description import Description
from nestspec.results.outcomes import Outcome
from nestspec.results.run import Run, UnfinishedRunWarning, open_run
from nestspec.results.synapses import SynapseTraces
from nestspec.results.trials import SavedTrial, Trials
from nestspec.results.weights import Connections

__all__ = [
    "Connections",
    "Description",
    "Onsets",
    "Outcome",
    "Run",
    "SavedTrial",
    "Spikes",
    "SynapseTraces",
    "Trace",
    "Traces",
    "Trials",
    "UnfinishedRunWarning",
    "open_run",
]
