"""Spontaneous activity under a constant current."""

from nestspec.reproduction import Findings, Runs

from .drawing import activity

CVS = (0.936, 0.909, 0.875, 0.862, 0.82, 0.775, 0.923, 0.788)  # Romaro et al. 2021, Table A.4


def analyse(runs: Runs) -> Findings:
    return Findings(figures=activity(runs.of("constant")[0], CVS))
