"""Formulas of time, noise and NESTML's random numbers under a real mpirun."""

import pytest
from mpi.test_mpi import NESTSPEC, call, run
from simulating import NOISY, drawing, everything, write

pytestmark = pytest.mark.mpi


@pytest.mark.parametrize(
    ("network", "engine"), [("inputs", "vector"), ("inputs", "standard"), ("models", "vector")]
)
def test_the_same_bits_on_two_ranks(tmp_path, engine, network):
    spec = write(tmp_path, NOISY if network == "inputs" else drawing(tmp_path, engine))
    one, two = (everything(run(spec, tmp_path / str(n), f"--engine={engine}", ranks=n)) for n in (1, 2))
    assert sum(map(len, one["spikes"][0])) > 100
    assert one == two


def test_a_bad_rate_on_one_rank_stops_both(tmp_path):
    rate = "--set=inputs.own.poisson=where(t == 1 ms and index == 101, -1 Hz, 1 Hz)"
    words = "run", write(tmp_path, NOISY), "-o", tmp_path / "run", "--ranks", 2, rate
    assert "cells[101] at t = 1 ms, -1 Hz is negative" in call(*NESTSPEC, *words, succeeds=False)
