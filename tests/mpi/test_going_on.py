"""A final state passes between any numbers of ranks."""

import pytest
from mpi.test_mpi import WITH_VOLTAGE_RULE, run
from simulating import BUSY, everything, write

pytestmark = pytest.mark.mpi


def test_parts_on_other_ranks_equal_the_whole(tmp_path):
    spec = write(tmp_path, BUSY)

    def part(name, trials, *options, **layout):
        protocol = f"--set=protocol={{learn: {{duration: 23.7 ms, play: [pulses], repeat: {trials}}}}}"
        return everything(run(spec, tmp_path / name, *WITH_VOLTAGE_RULE, protocol, *options, **layout))

    whole = part("whole", 7)
    part("first", 4)
    second = part("second", 2, "--from", tmp_path / "first", ranks=2)
    third = part("third", 1, "--from", tmp_path / "second", threads=3)
    for key in ("spikes", "signals"):
        assert second[key] + third[key] == whole[key][4:]
    assert third["weights"] == whole["weights"] != second["weights"]
