"""Poisson trains that share spikes, against the closed forms of Kuhn, Aertsen & Rotter 2003.

Each tolerance is four standard errors, as the estimate's own spread over 20 stretches of the run gives them.
"""

import numpy as np
import pytest
from scipy import stats
from simulating import DT, Saved, both_engines, everything, own_spikes, simulate, write

import nestspec
from nestspec.errors import SpecError

pytestmark = pytest.mark.filterwarnings("ignore:.*near its limit")


def spec_of(steps, **keys):
    return {
        "populations": {name: {"model": "spike_source", "size": size} for name, size in (("a", 5), ("b", 4))},
        "inputs": {"shared": {"to": ["a", "b"], **keys}},
        "protocol": {"run": {"duration": f"{steps * DT:g} ms"}},
        "record": {"spikes": ["a", "b"]},
    }


def counts_of(folder, spec, steps):
    """(step, neuron)"""
    activity = nestspec.build(write(folder, spec)).advance(steps)
    return np.bincount((activity.stamps - 1) * 9 + activity.neurons, minlength=9 * steps).reshape(steps, 9)


def agrees(samples, expected):
    """`samples` has a value for each step."""
    means = np.reshape(samples, (20, -1)).mean(axis=1)
    error = stats.sem(means)
    assert error < 0.05 * (abs(expected) or 1), "the test could hardly fail"
    return abs(means.mean() - expected) <= 4 * error


@pytest.mark.parametrize(
    ("rate", "correlation", "steps"),
    [(20, 0.2, 400_000), (730, 0.037, 100_000), (8e3, 0.93, 20_000), (31e3, 1e-3, 10_000), (3e6, 0.6, 1200)],
)
def test_counts_have_the_moments_of_the_closed_form(tmp_path, rate, correlation, steps):
    counts = counts_of(tmp_path, spec_of(steps, poisson=f"{rate} Hz", correlation=correlation), steps)
    mean = rate * DT / 1000
    scores = (counts - mean) / np.sqrt(mean)
    assert agrees(counts.mean(axis=1), mean)
    assert agrees((scores**2).mean(axis=1), 1)  # a Poisson count's variance is its mean
    for lag in (1, 2, 8):
        assert agrees((scores * np.roll(scores, lag, axis=0)).mean(axis=1), 0)
    within = (scores[:, :5].sum(axis=1) ** 2 - (scores[:, :5] ** 2).sum(axis=1)) / 20
    across = scores[:, :5].mean(axis=1) * scores[:, 5:].mean(axis=1)
    for products in (within, across):
        means = products.reshape(20, -1).mean(axis=1)
        assert means.mean() == pytest.approx(correlation, abs=4 * stats.sem(means))
        assert stats.sem(means) < max(0.1 * correlation, 0.005)


def test_the_number_of_copies_is_binomial(tmp_path):
    """Independent trains plus a common one would have the same moments, but other events."""
    steps, common, correlation = 100_000, 0.21, 0.3
    spec = spec_of(steps, poisson=f"{common * correlation * 1000 / DT} Hz", correlation=correlation)
    totals = np.minimum(counts_of(tmp_path, spec, steps).sum(axis=1), 10)
    spikes = np.arange(20)[:, np.newaxis]
    chances = (
        stats.poisson.pmf(spikes, common) * stats.binom.pmf(np.arange(10), 9 * spikes, correlation)
    ).sum(axis=0)
    assert stats.chisquare(np.bincount(totals), steps * np.append(chances, 1 - chances.sum())).pvalue > 1e-4


def test_the_ends_of_the_range_and_two_inputs(tmp_path):
    plain, none, whole = (
        counts_of(tmp_path, spec_of(4000, poisson="3 kHz", **keys), 4000)
        for keys in ({}, {"correlation": 0}, {"correlation": 1})
    )
    np.testing.assert_equal(none, plain)
    assert np.all(whole == whole[:, :1]) and whole.mean() == pytest.approx(0.3, abs=4 * np.sqrt(0.3 / 4000))
    spec = spec_of(4000)
    spec["inputs"] = {name: {"to": name, "poisson": "3 kHz", "correlation": 1} for name in "ab"}
    apart = counts_of(tmp_path, spec, 4000)
    assert abs(np.corrcoef(apart[:, 0], apart[:, 5])[0, 1]) < 4 / np.sqrt(4000)


@pytest.mark.parametrize("rate", ["where(t % 0.2 ms < 0.05 ms, 0 Hz, 2 kHz)", "file"])
def test_the_rate_may_change_in_time(tmp_path, rate):
    np.save(tmp_path / "rates.npy", np.tile([0, 2000], 10_000))
    rate = {"file": "rates.npy", "every": "0.1 ms", "scale": "1 Hz"} if rate == "file" else rate
    counts = counts_of(tmp_path, spec_of(20_000, poisson=rate, correlation=0.4), 20_000)
    assert not counts[::2].any() and agrees(counts[1::2].mean(axis=1), 0.2)
    scores = (counts[1::2] - 0.2) / np.sqrt(0.2)
    assert agrees(scores[:, :5].mean(axis=1) * scores[:, 5:].mean(axis=1), 0.4)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"poisson": "index * 1 Hz"}, "must be the same for all"),
        ({"poisson": {"uniform": ["1 Hz", "2 Hz"]}}, "must be the same for all"),
        ({"poisson": "index * t * 1 Hz/s"}, "must be the same for all"),
        ({"poisson": "1 Hz", "correlation": 1.2}, "must lie from 0 to 1"),
        ({"poisson": "1 Hz", "correlation": 1e-9}, "must be 0, or at least 1e-06"),
        ({"spike_times": "1 ms"}, "does nothing for a spike_times"),
    ],
)
def test_what_has_no_common_train_is_refused(tmp_path, keys, message):
    with pytest.raises(SpecError, match=message):
        nestspec.check(write(tmp_path, spec_of(10, **{"correlation": 0.5} | keys)))


def test_all_kinds_of_spikes_are_the_same_on_any_threads_and_engine(tmp_path):
    spec = own_spikes(tmp_path)
    one, three, standard = (
        everything(simulate(tmp_path, spec, **options))
        for options in ({}, {"threads": 3}, {"threads": 2, "engine": "standard"})
    )
    assert one == three and one["spikes"] == standard["spikes"]
    assert all(map(any, one["spikes"])) and one["onsets"]["echo"]


@both_engines
def test_all_kinds_of_spikes_go_on_from_a_saved_state(tmp_path, engine):
    def rest(network):
        activity = network.advance(250)
        return sorted(zip(activity.stamps.tolist(), activity.neurons.tolist(), strict=True))

    spec = write(tmp_path, own_spikes(tmp_path))
    unbroken = nestspec.build(spec, engine=engine)
    unbroken.advance(123)
    saved, expected = Saved(unbroken), rest(unbroken)
    resumed = nestspec.build(spec, engine=engine, threads=3 if engine == "vector" else 1)
    resumed.load_state(saved)
    assert rest(resumed) == expected and len(expected) > 100
