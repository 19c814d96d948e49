"""Spontaneous activity under Poisson drive."""

from nestspec.reproduction import Findings, Runs

from .drawing import activity

CVS = (0.938, 0.916, 0.891, 0.873, 0.847, 0.809, 0.924, 0.819)  # Romaro et al. 2021, Table A.3


def analyse(runs: Runs) -> Findings:
    return Findings(figures=activity(runs.of("poisson")[0], CVS))
