import pytest
from spec.support import problem_of

from nestspec.api import schema

SPEC = """
vectors: {v: {size: 20, binary: [0, 1]}}
patterns: {p: {to: a, current: 1 pA, duration: 1 ms, trigger: {of: a, window: 1 ms, above: 1 Hz}}}
inputs: {noise: {to: a, poisson: 1 Hz, weight: 1 nS}}
protocol: {only: {duration: 1 ms, play: p}}
"""


@pytest.mark.parametrize(
    ("path", "form", "shown", "wrong", "message"),
    [
        ("protocol.only.repeat", "Phase", "whole number, at least 0", -1, 'must be at least 0, got "-1"'),
        (
            "protocol.only.duration",
            "Phase",
            "time, a multiple of dt, at least one step",
            "0 ms",
            "must be at least one step, 0.1 ms, got 0 ms",
        ),
        (
            "vectors.v.probability",
            "Vector",
            "plain number, at least 0 and at most 1",
            1.5,
            "1.5 is not a probability, from 0 to 1",
        ),
        (
            "patterns.p.trigger.above",
            "Trigger",
            "frequency, at least 0 Hz",
            "-1 Hz",
            "is negative, which a rate cannot be",
        ),
        (
            "inputs.noise.poisson",
            "Input",
            "frequency, at least 0 Hz",
            "-2 kHz",
            "-2000 Hz is negative, which a rate cannot be",
        ),
    ],
)
def test_the_schema_shows_the_bounds_that_loading_holds_to(tmp_path, path, form, shown, wrong, message):
    assert schema()["$defs"][form]["properties"][path.rpartition(".")[2]]["description"].endswith(
        f"({shown})"
    )
    assert problem_of(tmp_path, SPEC, {path: wrong}).message == message


def test_editors_get_the_bounds_of_plain_numbers_and_the_units_of_quantities():
    keys = schema()["$defs"]["Simulation"]["properties"]
    assert [keys["rtol"][word] for word in ("minimum", "maximum", "default")] == [1e-13, 1, 1e-8]
    assert keys["dt"]["x-unit"] == "ms" and "minimum" not in keys["dt"]
