"""Formulas of time and noise under a real mpirun."""

import pytest
from mpi.test_mpi import NESTSPEC, call, run
from simulating import NOISY, both_engines, everything, write

pytestmark = pytest.mark.mpi


@both_engines
def test_the_same_bits_on_two_ranks(tmp_path, engine):
    spec = write(tmp_path, NOISY)
    one, two = (everything(run(spec, tmp_path / str(n), f"--engine={engine}", ranks=n)) for n in (1, 2))
    assert sum(map(len, one["spikes"][0])) > 100
    assert one == two


def test_a_bad_rate_on_one_rank_stops_both(tmp_path):
    rate = "--set=inputs.own.poisson=where(t == 1 ms and index == 101, -1 Hz, 1 Hz)"
    words = "run", write(tmp_path, NOISY), "-o", tmp_path / "run", "--ranks", 2, rate
    assert "cells[101] at t = 1 ms, -1 Hz is negative" in call(*NESTSPEC, *words, succeeds=False)
