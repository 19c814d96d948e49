from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pynwb
import pytest
from exports.cases import FIRING, SAMPLED, TRIALS, known, rate_units, silent, voltage

import nestspec


@contextmanager
def exported(run, validate=False, **options):
    path = nestspec.export(run, "out.nwb", **options)
    with pynwb.NWBHDF5IO(path) as reader:
        assert not validate or pynwb.validate(io=reader) == []
        yield reader.read()


def test_pynwb_reads_back_units_trials_and_signals():
    with exported(known(), validate=True) as file:
        units, trials = file.units.to_dataframe(), file.trials.to_dataframe()
        assert units.index.tolist() == list(range(11, 22))
        assert units[["population", "source_index", "group"]].values.tolist() == [
            ["ramp", 11, ""],
            *(["off", k, "low" if k < 5 else "high"] for k in range(10)),
        ]
        assert [len(times) for times in units.spike_times] == [0, 0, 0, 10, 0, 0, 0, 0, 10, 0, 0]
        np.testing.assert_allclose(units.spike_times[14], np.r_[FIRING, np.add(FIRING, 1)] / 1000)
        assert units.spike_times[14][[4, 9]].tolist() == trials.stop_time[:2].tolist()
        assert units.obs_intervals[12].tolist() == [[0, 0.0027]]
        assert trials[["phase", "trial"]].values.tolist() == [list(trial[:2]) for trial in TRIALS]
        np.testing.assert_allclose(trials[["start_time", "stop_time"]] * 1000, [t[2:] for t in TRIALS])
        series = file.acquisition["ramp.V_m"]
        assert (series.unit, series.conversion) == ("mV", 1)
        np.testing.assert_allclose(series.get_timestamps()[:] * 1000, SAMPLED)
        np.testing.assert_allclose(series.data[:], voltage(np.c_[SAMPLED], np.arange(12)))
        assert file.source_script == Path("run/spec.yaml").read_text(encoding="utf-8")


def test_a_part_keeps_the_runs_clock_and_says_what_was_observed():
    with (
        pytest.warns(UserWarning, match="spikes of 2 of the selected neurons were not recorded"),
        exported(known(), trials=[0, 2], selection=["off[7]", "ramp[4:6]", "off[1]"]) as file,
    ):
        units = file.units.to_dataframe()
        assert units.source_index.tolist() == [7, 1]
        assert [len(times) for times in units.spike_times] == [5, 0]
        assert units.obs_intervals[13].tolist() == [[0, 0.001], [0.002, 0.0027]]
        assert file.trials.id[:].tolist() == [0, 2]
        assert file.analysis["signal_columns"].source_index[:].tolist() == [4, 5]
        np.testing.assert_allclose(file.acquisition["ramp.V_m"].data[-1], voltage(2.6, np.array([4, 5])))


def test_evenly_spaced_samples_get_a_rate():
    with exported(known(), phase="no") as file:
        series = file.acquisition["ramp.V_m"]
        assert series.timestamps is None
        np.testing.assert_allclose(series.get_timestamps(), [0.0023, 0.0026])


def test_a_silent_run_is_valid():
    with exported(silent(), validate=True) as file:
        assert [len(file.units.get_unit_spike_times(k)) for k in range(len(file.units))] == [0] * 11


def test_rate_units_in_trials_that_end_early():
    with exported(rate_units()) as file:
        assert file.units is None
        np.testing.assert_allclose(file.trials.stop_time[:], [0.003, 0.010, 0.017])
        series = file.acquisition["unit.x"]
        np.testing.assert_allclose(series.get_timestamps()[:] * 1000, [5, 7, 9, 12, 14, 16])
        np.testing.assert_allclose(series.data[:, 0], 1 - np.exp(-np.tile([2, 4, 6], 2) / 10), rtol=1e-6)
