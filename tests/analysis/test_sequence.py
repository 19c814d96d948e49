import numpy as np
import pytest
from toy.helpers import ramps, run, write_spec

from nestspec.analysis.sequence import burst_onsets, quorum


def onsets(size, *parts, participation=None):
    """In ms, for a gap of 100 ms. Each part is (neurons, times in ms)."""
    neurons, times = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(times)
    stamps = np.rint(times[order] * 10).astype(int)
    return [onset / 10 for onset in burst_onsets(neurons[order], stamps, quorum(size, participation), 1000)]


def motif(rng, size, start, length=200):
    """The neurons fire once each, more or less in turn."""
    return np.arange(size), start + np.sort(rng.uniform(0, length, size))


def strays(rng, size, hz):
    count = rng.poisson(size * hz)
    return rng.integers(size, size=count), rng.uniform(0, 1000, count)


@pytest.mark.parametrize(("size", "hz"), [(30, 0.1), (100, 0.3), (300, 0), (300, 0.3), (300, 1), (3000, 1)])
def test_strays_are_no_burst_and_bridge_none(size, hz):
    rng = np.random.default_rng(1)
    for _ in range(50):
        background = strays(rng, size, hz)
        assert onsets(size, background) == []
        found = onsets(size, background, motif(rng, size, 50), motif(rng, size, 400))
        assert found == pytest.approx([50, 400], abs=70 if size < 100 else 45)


@pytest.mark.parametrize("interval", [1, 10, 40])
def test_a_few_restless_neurons_bridge_nothing(interval):
    rng = np.random.default_rng(2)
    times = np.arange(0, 1000, interval)
    restless = (np.arange(len(times)) % 3, times)
    assert onsets(300, restless) == []
    assert len(onsets(300, restless, motif(rng, 300, 50), motif(rng, 300, 380))) == 2


@pytest.mark.parametrize("size", [1, 2, 10, 300])
def test_a_silence_as_long_as_the_gap_ends_a_burst(size):
    def volleys(*times):
        return [(np.arange(size), np.full(size, time)) for time in times]

    assert onsets(size, *volleys(10, 109.9, 209.8)) == [10]
    assert onsets(size, *volleys(10, 110)) == [10, 110]


def test_groups_that_fire_in_turn_add_up():
    groups = [(np.arange(100) + 100 * k, np.full(100, 20.0 + 70 * k)) for k in range(3)]
    assert onsets(300, *groups, participation=0.6) == [20]
    assert onsets(300, groups[0], participation=0.6) == []
    assert onsets(300, groups[0]) == [20]


def test_one_spike_is_no_burst_and_no_spikes_are_none():
    assert onsets(3, (np.array([1]), np.array([5.0]))) == []
    assert onsets(3, (np.array([], int), np.array([]))) == []


def spelling(*trials):
    def pulses(word):
        step = {"current": "1 pA", "duration": "0.1 ms"}
        return [
            step | {"to": label, "start": f"{1 + 3 * k} ms"} for k, part in enumerate(word) for label in part
        ]

    return write_spec(
        populations={"A": ramps(5), "B": ramps(5)},
        patterns={f"p{k}": {"together": pulses(word)} for k, word in enumerate(trials) if word},
        protocol={
            f"t{k}": {"duration": "10 ms", "play": [f"p{k}"] if word else []} for k, word in enumerate(trials)
        },
        record={"spikes": ["A", "B"]},
        measures={
            "word": {"kind": "sequence", "of": {"A": "A", "B": "B"}, "gap": "2 ms", "match": list("AAB")}
        },
    )


def test_the_share_of_trials_that_spell_the_word():
    result = run(spelling("AAB", "ABA", "", "AAB", "AA"))
    outcome = result.outcomes["word"]
    assert result.measures["word"] == 0.4
    assert outcome.summary == "AAB in 2 of 5 trials"
    assert outcome.notes == ["spelled: AAB ABA (no burst) AAB AA"]
    assert outcome.details["onsets"][0] == [1.1, 4.1, 7.1]


def test_bursts_that_begin_together_have_no_order():
    assert run(spelling(["A", "AB"])).measures["word"] == 0
