"""Spikes that differ between an input's targets: listed, computed, drawn, and read from files and runs."""

import gc
import pickle
import shutil

import cloudpickle
import numpy as np
import pytest
from scipy import stats
from simulating import DT, both_engines, everything, own_spikes, simulate, steps, trace, write

import nestspec
from nestspec.errors import SpecError
from nestspec.plan import make_plan


def sources(size=3, duration="10 ms", phase=(), **input_):
    return {
        "populations": {"cells": {"model": "spike_source", "size": size, "groups": 3}},
        "inputs": {"given": {"to": "cells"} | input_},
        "protocol": {"run": {"duration": duration, **dict(phase)}},
        "record": {"spikes": "cells"},
    }


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ([["0.3 ms"], [], ["7 ms", "0.1 ms", "7 ms"]], [[3], [], [1, 70, 70]]),
        ("index * 0.15 ms", [[1], [2], [3]]),
        (["2 ms", "(0.1 + 0.2) * 1 ms * (1 + group)"], [[3, 20], [6, 20], [9, 20]]),
        ([{"when": "index == 1", "value": "0.41 ms"}, {"value": "index * 6 ms"}], [[1], [5], []]),
    ],
)
def test_each_target_gets_its_own_spikes(tmp_path, times, expected):
    assert steps(simulate(tmp_path, sources(spike_times=times)), "cells") == expected


@both_engines
def test_lists_follow_the_order_of_the_targets_with_their_own_weights(tmp_path, engine):
    adder = {"model": "iaf_psc_delta", "size": 3, "params": {"tau_m": "1e12 ms", "V_th": "1 V"}}
    lists = [["0.2 ms", "0.2 ms"], ["0.1 ms"], ["0.3 ms", "0.1 ms"]]
    pattern = {"to": ["b[2]", "a[1]", "b[0]"], "spike_times": lists, "weight": ["1 mV", "2 mV", "4 mV"]}
    spec = {
        "populations": {"a": adder, "b": adder},
        "patterns": {"p": pattern | {"receptor": "inhibitory", "start": "0.2 ms", "repeat": 2}},
        "protocol": {"run": {"duration": "0.8 ms", "play": "p"}},
        "record": {"signals": {name: {"variables": "V_m"} for name in "ab"}},
    }
    run = simulate(tmp_path, spec, engine=engine, threads=2)
    jumps = -np.diff(np.hstack([trace(run, "a"), trace(run, "b")]), axis=0, prepend=-70).T
    expected = np.zeros((6, 8))
    expected[5, [3, 6]], expected[1, [2, 5]], expected[3, [2, 4, 5, 7]] = 2, 2, 4
    np.testing.assert_allclose(jumps, expected, atol=1e-9)


def test_a_pulse_packet_is_drawn_anew_for_each_trial_and_repeat(tmp_path):
    packet = {"to": "cells", "spike_times": {"normal": {"mean": "17.3 ms", "sd": "2.1 ms"}}, "count": 7}
    spec = sources(600, "80 ms", {"repeat": 2, "play": packet | {"repeat": 10**9, "period": "40 ms"}})
    del spec["inputs"]
    with pytest.warns(UserWarning, match="is cut short"):
        stamps = np.array(steps(simulate(tmp_path, spec), "cells")).reshape(600, 4, 7) % 400
    # Going to a step's end adds half a step to the mean, and a twelfth of its square to the variance.
    mean, variance, n = 173.5, 21**2 + 1 / 12, stamps.size
    assert stamps.mean() == pytest.approx(mean, abs=4 * np.sqrt(variance / n))
    assert stamps.var() == pytest.approx(variance, rel=4 * np.sqrt(2 / n))
    edges = np.arange(130, 220, 10)
    expected = n * np.diff(stats.norm.cdf([-np.inf, *edges, np.inf], 173, 21))
    assert stats.chisquare(np.bincount(np.searchsorted(edges, stamps.ravel())), expected).pvalue > 1e-4
    between_packets = np.corrcoef(stamps.mean(axis=2).T)[np.triu_indices(4, 1)]
    assert np.abs(between_packets).max() < 4 / np.sqrt(600)
    assert stamps.mean(axis=0).sum(axis=1).std() < 4 * np.sqrt(
        7 * variance / 600
    )  # nor do targets share draws


def test_a_file_plays_from_the_inputs_start_and_its_times_go_to_their_steps_end(tmp_path):
    rows = "2,0\n0,0.00031\n0,0.0003\n1,0.0021\n1,0.00205\n2,0.0030000001\n0,5\n"
    (tmp_path / "spikes.csv").write_text(f"neuron,time (s)\n{rows}")
    spec = sources(spike_times={"file": "spikes.csv"}, start="1 ms", phase={"repeat": 2})
    run = simulate(tmp_path, spec)
    assert steps(run, "cells", 0) == steps(run, "cells", 1) == [[13, 14], [31, 31], [11, 41]]

    cut = sources(spike_times={"file": "spikes.csv"}, duration="10 ms")
    cut["inputs"]["given"]["duration"] = "2.1 ms"
    assert steps(simulate(tmp_path, cut), "cells") == [[3, 4], [21, 21], [1]]
    part = sources(spike_times={"file": "spikes.csv", "excerpt": ["0.3 ms", "3 ms"]})
    assert steps(simulate(tmp_path, part), "cells") == [[1], [18, 18], []]

    (tmp_path / "spikes.csv").unlink()
    assert everything(
        nestspec.run(run.directory / "spec.yaml", tmp_path / "again", figure=False)
    ) == everything(run)


@pytest.mark.parametrize("kind", ["f8", "f4", "text of f4"])
def test_times_on_the_grid_stay_there_in_any_precision(tmp_path, kind):
    stamps = np.arange(1, 2_000_000, 97)
    rows = np.column_stack([stamps % 3, stamps * DT]).astype(kind[-2:])
    np.save(tmp_path / "spikes.npy", rows)
    np.savetxt(tmp_path / "spikes.csv", rows, "%.11g", ",", header="neuron,time (ms)")
    spec = sources(spike_times={"file": "spikes.csv" if "text" in kind else "spikes.npy"})
    spec["protocol"]["run"]["duration"] = "200 s"
    (phase,) = make_plan(nestspec.load_spec(write(tmp_path, spec))).network.phases
    np.testing.assert_equal(phase.inputs[0].trains.stamps, stamps)


def test_the_specs_of_a_sweep_share_a_files_spikes_and_travel_without_them(tmp_path):
    def played(spec):
        return make_plan(spec).network.phases[0].inputs[0].trains.stamps

    np.save(tmp_path / "spikes.npy", [(k % 3, k / 1000) for k in range(50_000)])
    given = {"file": "spikes.npy", "unit": "ms", "excerpt": ["1 ms", "9 ms"]}
    spec = nestspec.load_spec(write(tmp_path, sources(spike_times=given)))
    expected, sent = played(spec).copy(), cloudpickle.dumps(spec)
    assert np.shares_memory(played(spec), played(spec.with_overrides({"simulation.seed": 2})))
    del spec
    gc.collect()
    assert len(expected) == 8000 and len(sent) < expected.nbytes
    again = pickle.loads(sent)
    np.testing.assert_equal(played(again), expected)

    np.save(tmp_path / "spikes.npy", [(0, 5.0)])
    assert played(again.with_overrides({})).tolist() == [40]


def test_a_data_set_gives_each_trial_its_latencies(tmp_path):
    np.save(tmp_path / "images.npy", [[0, 3, 7], [5, 1, 2]])
    spec = sources(spike_times="8 ms - images[trial] * 1 ms", phase={"repeat": 2})
    spec["vectors"] = {"images": {"file": "images.npy"}}
    run = simulate(tmp_path, spec)
    assert [steps(run, "cells", trial) for trial in (0, 1)] == [[[80], [50], [10]], [[30], [70], [60]]]


def test_the_report_draws_a_run_with_all_kinds_of_spikes(tmp_path):
    run = nestspec.run(write(tmp_path, own_spikes(tmp_path)), tmp_path / "run")
    assert (run.directory / "figure.png").stat().st_size > 10_000


def test_drawn_spikes_go_on_in_a_later_run(tmp_path):
    def spec(trials):
        return sources(spike_times={"uniform": ["0 ms", "9 ms"]}, count=4, phase={"repeat": trials})

    whole, first = simulate(tmp_path, spec(3)), simulate(tmp_path, spec(2))
    later = simulate(tmp_path, spec(1), start_from=first)
    assert steps(later, "cells", 0) == steps(whole, "cells", 2) != steps(whole, "cells", 0)


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    """A run in which the trials of `train` do not follow each other."""
    spec = sources(6, poisson="900 Hz")
    spec["populations"]["unheard"] = {"model": "spike_source", "size": 3}
    spec["inputs"]["given"]["to"] = ["cells", "unheard"]
    inner = {"train": {"duration": "3 ms"}, "rest": {"duration": "1.7 ms"}}
    spec["protocol"] = {"all": {"repeat": 2, "phases": inner}}
    return simulate(tmp_path_factory.mktemp("earlier"), spec, checkpoint_every=0)


def test_a_run_is_replayed_and_its_copy_reruns_alone(tmp_path, earlier):
    shutil.copytree(earlier.directory, tmp_path / "earlier")
    chosen = {"run": "earlier", "of": ["cells[5]", "cells.group[0]"], "phase": "all.train"}
    spec = sources(phase={"play": {"to": "cells", "spike_times": chosen, "repeat": 2}}, duration="12 ms")
    del spec["inputs"]
    first, second = (steps(earlier, "cells", trial) for trial in (0, 2))
    once = [first[k] + [30 + stamp for stamp in second[k]] for k in (5, 0, 1)]
    run = simulate(tmp_path, spec)
    assert all(once) and steps(run, "cells") == [train + [60 + stamp for stamp in train] for train in once]
    one = sources(spike_times=chosen | {"trial": 1})
    assert steps(simulate(tmp_path, one), "cells") == [second[k] for k in (5, 0, 1)]

    shutil.rmtree(tmp_path / "earlier")
    again = nestspec.run(run.directory / "spec.yaml", tmp_path / "again", figure=False)
    assert everything(again) == everything(run)
    assert again.provenance["fingerprint"] == run.provenance["fingerprint"]


@pytest.mark.parametrize("suffix", ["csv", "h5", "nwb", "nix"])
def test_an_export_is_replayed_as_it_is(tmp_path, earlier, suffix):
    nestspec.export(earlier, tmp_path / f"spikes.{suffix}")
    spec = sources(6, spike_times={"file": f"spikes.{suffix}", "of": "cells"})
    assert nestspec.check(write(tmp_path, spec)).warnings == ()
    assert steps(simulate(tmp_path, spec), "cells") == steps(earlier, "cells")


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({}, 'that run recorded 6 neurons, and "to" has 3'),
        ({"of": "unheard"}, "the spikes of 3 of these 3 neurons were not recorded"),
        ({"of": "cell[0:3]"}, 'did you mean "cells"'),
        ({"of": "cells[0:3]", "phase": "all.trian"}, 'did you mean "all.train"'),
        ({"of": "cells[0:3]", "phase": "all.rest", "trial": 2}, "has trials 0 to 1"),
        (
            {"of": "cells[0:3]", "excerpt": ["20 ms", "30 ms"]},
            "begins after the spikes have ended, at 9.4 ms",
        ),
        ({"run": "."}, "holds no run"),
        ({"run": "nowhere"}, "there is no directory"),
    ],
)
def test_what_a_run_does_not_hold_is_refused(tmp_path, earlier, choice, message):
    with pytest.raises(SpecError, match=message):
        nestspec.check(write(tmp_path, sources(spike_times={"run": str(earlier.directory)} | choice)))


def test_a_phase_whose_spikes_were_not_saved_is_refused(tmp_path):
    spec = sources(poisson="900 Hz")
    spec["protocol"]["later"] = {"duration": "1 ms"}
    spec["record"]["spikes"] = {"of": "cells", "phases": "later"}
    directory = simulate(tmp_path, spec).directory
    with pytest.raises(SpecError, match='saved no spikes in phase "run", but only in "later"'):
        nestspec.check(write(tmp_path, sources(spike_times={"run": str(directory)})))


def test_a_run_that_lacks_a_file_is_refused(tmp_path, earlier):
    shutil.copytree(earlier.directory, tmp_path / "earlier")
    min((tmp_path / "earlier/activity").glob("0*.h5")).unlink()
    with pytest.raises(SpecError, match="lacks some of its files"):
        nestspec.check(write(tmp_path, sources(6, spike_times={"run": "earlier"})))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"spike_times": [["1 ms"], ["2 ms"]]}, "has 2 lists of times for 3 targets"),
        ({"spike_times": [["1 ms"], "2 ms", []]}, "needs brackets too"),
        ({"spike_times": [["1.05 ms"], [], []]}, "is not a multiple of dt"),
        ({"spike_times": [["0 ms"], [], []]}, "the earliest spike time is one step"),
        ({"spike_times": [["2 ms"], [], []], "duration": "1 ms"}, "is shorter than what it holds"),
        ({"spike_times": "(1 - index) * 1 ms"}, r"for neuron cells\[2\], -1 ms is negative"),
        ({"spike_times": "index * 1 mV"}, "expected a time"),
        ({"spike_times": "index * 1 ms", "count": 2}, "does nothing unless"),
        ({"spike_times": {"uniform": ["0 ms", "1 ms"]}, "count": 50_000_000}, "exceed the limit"),
        ({"spike_times": "spikes.csv"}, "to take spikes from a file"),
    ],
)
def test_bad_times_are_refused(tmp_path, keys, message):
    spec = sources()
    spec["inputs"]["given"] |= keys
    with pytest.raises(SpecError, match=message):
        nestspec.check(write(tmp_path, spec))


def test_a_draw_below_zero_is_warned_of_and_stops_the_run(tmp_path):
    spec = sources(300, spike_times={"normal": {"mean": "1 ms", "sd": "1 ms"}})
    with (
        pytest.warns(UserWarning, match="a time below 0 ms may be drawn"),
        pytest.raises(nestspec.NestspecError, match=r"for neuron cells\[\d+\], -.* ms is negative"),
    ):
        simulate(tmp_path, spec)
