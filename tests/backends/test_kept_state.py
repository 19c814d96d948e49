"""`reset: {keep: …}`."""

import numpy as np
import pytest
from backends.ode import support
from simulating import both_engines, simulate, trace, write

import nestspec

SPIKING = """
populations:
  slow: {model: adex_threshold, size: 3, init: {V_th: -40 mV + index * 1 mV}}
  other: {model: adex_threshold, size: 1, init: {V_th: -40 mV}}
  plain: {model: iaf_psc_delta, size: 2, init: {V_m: -60 mV}}
protocol:
  only: {duration: 5 ms, repeat: 3, reset: {keep: KEPT}}
record:
  signals:
    slow: {variables: [V_th, V_m], every: 5 ms}
    other: {variables: V_th, every: 5 ms}
    plain: {variables: V_m, every: 5 ms}
"""


@both_engines
def test_only_the_named_variables_survive(tmp_path, engine):
    run = simulate(tmp_path, SPIKING.replace("KEPT", "[slow.V_th, plain.V_m]"), engine=engine, threads=2)
    for trial in range(3):
        decay = (1 - 0.1 / 30) ** (50 * (trial + 1))  # by Euler's method
        np.testing.assert_allclose(trace(run, "slow", "V_th", trial)[0], -52 + np.arange(12, 15) * decay)
        np.testing.assert_allclose(trace(run, "plain", "V_m", trial), -70 + 10 * np.exp(-(trial + 1) / 2))
        np.testing.assert_allclose(trace(run, "other", "V_th", trial), -52 + 12 * (1 - 0.1 / 30) ** 50)
        np.testing.assert_allclose(trace(run, "slow", "V_m", trial), trace(run, "slow", "V_m"), atol=1e-3)


def test_rate_units_keep_a_variable_in_inner_phases_too(tmp_path):
    text = """
    simulation: {time_unit: 1 ms, method: euler}
    models: {clock: {equations: [dx/dt = 1, dy/dt = 1], output: x}}
    populations: {a: {model: clock, size: 1}, b: {model: clock, size: 1}}
    protocol:
      outer: {duration: 2, reset: {keep: y}, phases: {first: {repeat: 2}, whole: {reset: true}}}
    record: {signals: {a: {variables: [x, y], every: 2}, b: {variables: y, every: 2}}}
    """
    run = support.run(tmp_path, text)
    found = [support.samples(run, name).ravel() for name in ("a.x", "a.y", "b.y")]
    np.testing.assert_allclose(found, [[2, 2, 2], [2, 4, 2], [2, 4, 2]])


@pytest.mark.parametrize(
    ("kept", "message"),
    [
        ("V_thr", 'unknown state variable "V_thr" of these neurons; did you mean "V_th"'),
        ("plain.V_th", '"V_th" is a parameter of iaf_psc_delta, not a state variable'),
        ("slaw.V_th", 'unknown population "slaw"'),
    ],
)
def test_mistakes_are_named(tmp_path, kept, message):
    with pytest.raises(nestspec.SpecError, match=message):
        nestspec.check(write(tmp_path, SPIKING.replace("KEPT", kept)))
