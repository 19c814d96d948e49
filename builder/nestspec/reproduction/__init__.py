"""Runs a paper's experiment and checks its claims. An analysis needs `Runs`, `Findings` and `Estimate`."""

from nestspec.reproduction.claims import Estimate
from nestspec.reproduction.findings import Findings, Runs
from nestspec.reproduction.reproducing import reproduce

__all__ = ["Estimate", "Findings", "Runs", "reproduce"]
