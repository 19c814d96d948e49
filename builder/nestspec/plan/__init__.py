"""Turns a `Spec` into index sets, connections, seeds and a timeline of trials."""

from nestspec.plan.neurons import select
from nestspec.plan.planning import Plan, make_plan
from nestspec.plan.timeline import Trial

__all__ = ["Plan", "Trial", "make_plan", "select"]
