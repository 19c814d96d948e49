"""A seed means the same synapses in every version, however the drawing is shared out."""

import hashlib
import threading

import numpy as np
import pytest
from scipy.special import ndtri
from spec.support import plan_of

from nestspec.errors import SpecError
from nestspec.plan import seeds
from nestspec.plan.connectivity import rule
from nestspec.plan.streams import streams, uniforms

NORMAL = (
    "weight: {normal: {mean: 87.81 nS, sd: 8.781 nS, min: 0 nS}}, "
    "delay: {normal: {mean: 1.5 ms, sd: 0.75 ms, min: 0.05 ms}}"
)
LOGNORMAL = (
    "weight: {lognormal: {mean: 1 nS, sd: 2 nS}}, delay: {lognormal: {mean: 4 ms, sd: 1 ms, max: 7 ms}}"
)
MIXED = (
    "weight: [{when: pre.group == post.group, value: {normal: {mean: 2 nS, sd: 1 nS, min: 1 nS, "
    "max: 4 nS}}}, {value: random * nS}], delay: {uniform: [0.1 ms, 3 ms]}"
)
# Digests of what nestspec 0.1.0 draws.
RELEASED = {
    ("{total: 300000, autapses: true, multapses: true}", NORMAL): "6e9f5d813d52fd8c",
    ("{total: 900}", NORMAL): "eb59164559b40626",
    ("{indegree: 200}", LOGNORMAL): "b27bc86cfb3a7576",
    ("{indegree: 500}", MIXED): "706e0e5d7bd4f643",
    ("{outdegree: 300}", NORMAL): "f861f7d6bfbcc673",
    ("{probability: 0.2}", MIXED): "e9edbbbeea5cac92",
    ("{probability: 0.1 * (1 + post.group) / (1 + pre.group)}", LOGNORMAL): "1d9e2797b474e016",
    ("{probability: exp(-abs(pre.index - post.index) / 50)}", NORMAL): "2522c53c991babf1",
    ("all", NORMAL): "1ef0c59c66393d9b",
    ("one_to_one, autapses: true", LOGNORMAL): "d2ffa7fefd558237",
}


def wiring_of(folder, connect, values):
    text = (
        "populations: {a: {model: cell, size: 1000, groups: 4}}\n"
        f"projections: {{p: {{from: a, to: a, connect: {connect}, {values}}}}}"
    )
    return plan_of(folder, text).network.projections[0].wiring


def columns_of(chunks):
    chunks = list(chunks)
    return [np.concatenate([getattr(c, name) for c in chunks]) for name in ("pre", "post", "weight", "delay")]


def digest(pre, post, weight, delay):
    """Of weights in single precision, since their last bits depend on the machine's `log` and `exp`."""
    return hashlib.sha256(
        b"".join(a.astype("<f4").tobytes() for a in (pre, post, weight, delay))
    ).hexdigest()[:16]


@pytest.mark.parametrize(("connect", "values"), RELEASED, ids=lambda text: text[:24])
def test_a_seed_gives_the_released_synapses_on_any_threads_and_ranks(tmp_path, monkeypatch, connect, values):
    whole = columns_of(wiring_of(tmp_path, connect, values).draw(np.arange(1000)))
    assert digest(*whole) == RELEASED[connect, values]
    monkeypatch.setattr(rule, "CHUNK", 5000)  # several rounds
    for threads, ranks in ((3, 1), (1, 3), (2, 2)):
        share = columns_of(wiring_of(tmp_path, connect, values).draw(np.arange(0, 1000, ranks), threads))
        for ours, all_of_them in zip(share, whole, strict=True):
            np.testing.assert_array_equal(ours, all_of_them[whole[1] % ranks == 0])


@pytest.mark.parametrize(
    ("mean", "sd", "low"),
    [(1.5, 0.75, 0.05), (0.15, 1e-7, 0.05), (0.2, 1, 3), (400, 100, 0.1), (1.05, 1e-15, 1)],
)
def test_normal_delays_are_the_rounded_values_of_the_inverse_distribution(tmp_path, mean, sd, low):
    values = f"weight: 1 nS, delay: {{normal: {{mean: {mean} ms, sd: {sd} ms, min: {low} ms}}}}"
    wiring = wiring_of(tmp_path, "{indegree: 200}", values)
    chance = uniforms(
        streams(seeds.key(1, "projection", "p", "delay"), np.arange(1000))[:, None], np.arange(200)
    )
    below = wiring.projection.delay.value.share_below(low)
    delays = np.maximum(mean + sd * ndtri(below + (1 - below) * chance.ravel()), low)
    np.testing.assert_array_equal(
        columns_of(wiring.draw(np.arange(1000)))[3], np.floor(delays / 0.1 + (0.5 + 1e-9))
    )


def test_the_first_bad_delay_is_named_on_any_number_of_threads(tmp_path, monkeypatch):
    monkeypatch.setattr(rule, "CHUNK", 5000)
    wiring = wiring_of(tmp_path, "{indegree: 200}", "weight: 1 nS, delay: {normal: {mean: 3.9 ms, sd: 1 ms}}")
    chance = uniforms(
        streams(seeds.key(1, "projection", "p", "delay"), np.arange(1000))[:, None], np.arange(200)
    )
    target, place = np.argwhere(3.9 + ndtri(chance) < 0.05)[0]
    source = next(wiring.rule.pairs(np.array([target]))).pre[place]
    for threads in (1, 4):
        with pytest.raises(
            SpecError, match=rf"for a\[{source}\] → a\[{target}\], .* does not round to a delay"
        ):
            list(wiring.draw(np.arange(1000), threads))


def test_drawing_goes_on_where_the_system_allows_no_more_threads(tmp_path, monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(rule, "CHUNK", 5000)
    monkeypatch.setattr(threading.Thread, "start", refuse)
    case = "{indegree: 200}", LOGNORMAL
    assert digest(*columns_of(wiring_of(tmp_path, *case).draw(np.arange(1000), 2))) == RELEASED[case]
