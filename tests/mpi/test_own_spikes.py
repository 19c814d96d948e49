"""Listed, recorded, drawn and correlated spikes on two ranks."""

import pytest
from simulating import everything, own_spikes, write
from test_mpi import run

pytestmark = pytest.mark.mpi


def test_all_kinds_of_spikes_are_the_same_on_any_layout(tmp_path):
    spec = write(tmp_path, own_spikes(tmp_path))
    one, four = (everything(run(spec, tmp_path / str(n), ranks=n, threads=n)) for n in (1, 2))
    assert sum(map(len, one["spikes"][0])) > 100
    assert one == four
