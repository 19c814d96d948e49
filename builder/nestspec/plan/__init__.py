"""Turns a `Spec` into index sets, connections, seeds and a timeline of trials."""

from nestspec.plan.measures import Measure
from nestspec.plan.timeline import Trial
from nestspec.spec.expectation import Expectation

__all__ = ["Expectation", "Measure", "Trial"]
