"""Each rank draws the synapses onto its own neurons, and together they make the same network."""

import pytest
from mpi.test_mpi import run
from simulating import everything, in_space, write

pytestmark = pytest.mark.mpi


def test_a_network_in_space_gives_the_same_bits_on_two_ranks(tmp_path):
    spec = write(tmp_path, in_space(tmp_path))
    one, two = (run(spec, tmp_path / f"run{ranks}", ranks=ranks) for ranks in (1, 2))
    assert len(one.spikes()) > 100 and everything(one) == everything(two)
    assert (one.positions("b") == two.positions("b")).all()
