"""The kinds of measure, one in each file, and all that is needed to write another."""

from nestspec.analysis.measure import Duration, Measure, Neurons, Phase, Projection, Signal, evaluate
from nestspec.analysis.reading import Reading
from nestspec.spec import Real, Whole, key

__all__ = [
    "Duration",
    "Measure",
    "Neurons",
    "Phase",
    "Projection",
    "Reading",
    "Real",
    "Signal",
    "Whole",
    "evaluate",
    "key",
]
