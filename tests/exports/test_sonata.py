import h5py
import libsonata
import pytest
from exports.cases import FIRING, TRIALS, known, silent
from toy.helpers import run

import nestspec


def test_libsonata_reads_back_spikes_by_population():
    reader = libsonata.SpikeReader(str(nestspec.export(known(), "out.h5")))
    assert sorted(reader.get_population_names()) == ["off", "ramp"]
    off = reader["off"]
    assert (off.sorting, off.time_units) == ("by_time", "ms")
    assert off.get() == [(k, round(start + time, 1)) for start in (0, 1) for time in FIRING for k in (2, 7)]
    assert off.get(node_ids=[7], tstart=0.9, tstop=1.3) == [(7, 1.0), (7, 1.2)]
    assert reader["ramp"].get() == []
    with h5py.File("out.h5") as file:
        extra = file["nestspec"]
        assert {name: ids[:].tolist() for name, ids in extra["recorded"].items()} == {
            "off": list(range(10)),
            "ramp": [11],
        }
        trials = extra["trials"]
        columns = (
            trials["phase"].asstr()[:],
            *(trials[name][:] for name in ("trial", "start_ms", "stop_ms")),
        )
        assert list(zip(*columns, strict=True)) == TRIALS


def test_node_ids_count_within_the_population_whatever_the_selection():
    result = run()
    nestspec.export(result, "out.h5", phase="test", trials=-1, selection=["inh[3:5]", "exc[9]", "inh[1]"])
    reader = libsonata.SpikeReader("out.h5")
    for population, index in (("inh", 1), ("inh", 4), ("exc", 9)):
        times = [time for _, time in reader[population].get(node_ids=[index])]
        assert times and times == result.spikes(f"{population}[{index}]", "test", 1).run_times.tolist()
    assert {index for index, _ in reader["inh"].get()} == {1, 3, 4}


def test_a_silent_run_has_empty_populations():
    assert libsonata.SpikeReader(str(nestspec.export(silent(), "out.h5")))["off"].get() == []


def test_neurons_that_were_not_recorded_do_not_pass_for_silent():
    with pytest.raises(nestspec.UsageError, match="no recorded spikes of the selected neurons"):
        nestspec.export(known(), "out.h5", selection="ramp[0]")
