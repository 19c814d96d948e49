"""The clock's stimulation as planned, and the arithmetic behind the claims."""

import numpy as np
import pytest
from simulating import ms, simulate

import nestspec
from nestspec import paths
from nestspec.plan import make_plan
from nestspec.reproduction.scripts import module


def analysis(name):
    return module(paths.EXPERIMENTS / "maes2020" / f"{name}.py")


def test_each_cluster_is_pulsed_for_9_ms_in_turn_and_held_down_at_all_other_times():
    phase = make_plan(nestspec.load_spec("maes2020/clock")).network.phases[1]
    drive = np.zeros((30, 4500))  # pF per second, in each step of a lap
    for stimulus in phase.inputs:
        if stimulus.name.startswith("play"):
            assert [(loop.period, loop.period * loop.count) for loop in stimulus.loops] == [
                (4500, phase.steps)
            ]
            steps = slice(stimulus.start, stimulus.start + stimulus.duration)
            drive[stimulus.targets[0] // 80, steps] += stimulus.amount * stimulus.weight
        elif stimulus.targets[0] < 2400:
            assert stimulus.amount == 0
    since_onset = np.arange(4500) - 150 * np.arange(30)[:, None]
    pulsed = (since_onset >= 0) & (since_onset < 90)
    np.testing.assert_allclose(drive, np.where(pulsed, 22_500 * 1.6, 4500 * -0.8))


def test_a_lap_spells_a_word_whatever_the_number_of_spikes_for_each_letter(tmp_path):
    trains = {f"E.group[{k}]": 50 + 30 * k + 120 * np.arange(4) for k in range(4)}
    trains |= {"R.A": [10, 60, 65, 150, 180, 280, 300, 420], "R.B": [100, 200, 210, 330]}  # AABA, ABBA, AB
    spec = {
        "populations": {
            "E": {"model": "parrot_neuron", "size": 8, "groups": 4},
            "R": {"model": "parrot_neuron", "size": 2, "groups": ["A", "B"]},
        },
        "inputs": {
            f"train{k}": {"to": to, "spike_times": ms(times), "weight": 1}
            for k, (to, times) in enumerate(trains.items())
        },
        "protocol": {"replay": {"duration": "560 ms"}},
        "record": {"spikes": ["E", "R"]},
    }
    run, laps = simulate(tmp_path, spec), analysis("laps")
    assert laps.letters(run, "replay") == ["AABA", "ABBA", "AB"]
    assert laps.spelled(run, "replay", "ABA") == pytest.approx(2 / 3)
    assert laps.period(run, "replay") == pytest.approx(120, abs=0.5)


def test_the_right_bands_at_the_wrong_times_do_not_pass_for_a_replay():
    likeness, time = analysis("fig6").likeness, np.linspace(-1, 1, 50)
    song = np.array([10 + time, -time])
    assert likeness(song, [3 * song]) == pytest.approx({"follows": 1, "in_time": 1, "control": -1})
    backwards = likeness(song, [song[:, ::-1]])
    assert backwards["follows"] > 0.9 and backwards["in_time"] == pytest.approx(-1)
    assert likeness(song, [song, 0 * song])["in_time"] == pytest.approx(0.5)
