"""The classic's neuron and rule, against the paper's kernels and pairs of spikes written out in NumPy."""

import numpy as np

import nestspec
from nestspec import paths
from nestspec.reproduction.scripts import module

DT, STEPS = 0.1, 6000


def by_kernels(neurons, stamps):
    """The cell's stamps and last weights. The synapses deliver, and see the cell's spikes, one step late."""
    weights, fired, arrivals = np.full(2000, 0.475), [], np.zeros(STEPS + 2)
    last_pre, last_post = np.full(2000, -np.inf), np.full(2000, -np.inf)  # -inf once a spike has been paired
    lags = np.arange(STEPS + 1) * DT
    slow, fast = np.exp(-lags / 10), np.exp(-lags / 2.5)
    peak = np.log(4) * 10 * 2.5 / 7.5
    epsp = (slow - fast) / (np.exp(-peak / 10) - np.exp(-peak / 2.5))
    afterpotential = 500 * (2 * slow - 4 * (slow - fast))
    for now, due in enumerate(np.split(neurons, np.searchsorted(stamps, np.arange(1, STEPS + 2)))[1:-1], 1):
        since = fired[-1] if fired else 0
        if fired and since == now - 1:
            weights = np.minimum(weights + 2**-5 * np.exp((last_pre - now) * DT / 16.8), 1)
            last_pre[:], last_post[:] = -np.inf, now
        for k in due:
            weights[k] = max(weights[k] - 0.85 * 2**-5 * np.exp((last_post[k] - now) * DT / 33.7), 0)
            last_pre[k], last_post[k] = now, -np.inf
            arrivals[now + 1] += weights[k]
        u = arrivals[now:since:-1] @ epsp[: now - since] + (afterpotential[now - since] if fired else 0)
        if u >= 500 and (not fired or now - since >= 10):
            fired.append(now)
    return fired, weights


def test_the_first_spikes_and_weights_are_those_of_the_papers_equations(tmp_path):
    module(paths.EXPERIMENTS / "classics/afferents.py").write(
        tmp_path / "afferents.npz", 1, STEPS * DT / 1000
    )
    with np.load(tmp_path / "afferents.npz") as saved:
        stamps = np.sort(np.floor(saved["time"].astype(float) / DT).astype(int) + 1)
        neurons = saved["neuron"][np.argsort(saved["time"])]
    np.savez(tmp_path / "gridded.npz", neuron=neurons, time=stamps * DT)
    assert 60 < len(stamps) / 2000 / (STEPS * DT / 1000) < 68  # Hz; the paper has 64
    changes = {"afferents": tmp_path / "gridded.npz", "length": "600 ms", "protocol.learn.repeat": 0}
    run = nestspec.run(nestspec.load_spec("classics/masquelier2008", changes), tmp_path / "run", figure=False)
    fired, weights = by_kernels(neurons, stamps)
    assert len(fired) > 30 and np.round(run.spikes("cell").times / DT).tolist() == fired
    np.testing.assert_allclose(run.connections("learned").weight, weights, rtol=1e-9, atol=1e-12)
