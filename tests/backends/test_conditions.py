"""Values that cannot be meant are refused by `check`, at their line."""

import numpy as np
import pytest
from simulating import both_engines, simulate, steps, write

import nestspec
from nestspec.errors import SpecError

OWN = """\
model window:
    parameters:
        low V = -0.06 V [[low < high]]
        high mV = -50 mV
        pause s = 2 ms
        count integer = 2 [[count % 2 == 0]]
    internals:
        pause_steps integer = steps(pause) [[pause_steps > 0]]
    state:
        V_m mV = low [[V_m < 0 mV]]
    input:
        spikes <- spike
    output:
        spike
    onCondition(V_m > high):
        V_m = low
        emit_spike()
"""
REST = "protocol:\n  go: {duration: 1 ms}\n"


def cells(model, params, rest=REST):
    return f"populations:\n  cells:\n    model: {model}\n    size: 3\n    params:\n      {params}\n{rest}"


def rule(model, params, rest=REST, target="lif_conductance", weight="0.5 pF"):
    key = "dynamics" if model.startswith(("short", "tsodyks")) else "plasticity"
    return (
        f"populations:\n  cells: {{model: {target}, size: 2}}\nprojections:\n  link:\n    from: cells\n"
        f"    to: cells\n    connect: all\n    weight: {weight}\n    {key}:\n      model: {model}\n"
        f"      params:\n        {params}\n{rest}"
    )


def refusal(tmp_path, spec, line):
    with pytest.raises(SpecError) as caught:
        nestspec.check(write(tmp_path, spec))
    problem = caught.value.problems[0]
    assert problem.origin.text.strip() == line
    return problem.message


@pytest.mark.parametrize(
    ("model", "params", "message"),
    [
        (
            "lif_conductance",
            "V_reset: -40 mV",
            "V_reset is -40 mV and V_th is -52 mV by default, but lif_conductance needs V_reset <= V_th",
        ),
        ("lif_conductance", "V_th: -65 mV", "needs V_reset <= V_th"),
        ("lif_conductance", "tau_m: -20 ms", "tau_m is -20 ms, but lif_conductance needs tau_m > 0 ms"),
        ("lif_conductance", "tau_m: 0 ms", "needs tau_m > 0 ms"),
        ("lif_conductance", "t_ref: -2 ms", "needs t_ref >= 0 ms"),
        ("lif_conductance", "C_m: 0 pF", "needs C_m > 0 pF"),
        ("lif_conductance", "tau_rise_exc: 6 ms", "tau_decay_exc != tau_rise_exc"),
        ("lif_conductance", "tau_rise_exc: 0.1 * 3 * 20 ms", "tau_decay_exc != tau_rise_exc"),
        ("lif_conductance", "tau_m: [5 ms, 9 ms, -1 ms]", "for neuron cells[2], tau_m is -1 ms"),
        ("lif_conductance", "tau_m: (1 - index) * 1 ms", "for neuron cells[1], tau_m is 0 ms"),
        ("lif_conductance", "tau_m: {normal: {mean: -9 ms, sd: 1 ms}}", 'give it a "min" or "max"'),
        ("adex_threshold", "V_reset: 30 mV", "needs V_reset <= V_peak"),
        ("adex_threshold", "Delta_T: 0 mV", "needs Delta_T > 0 mV"),
        ("adex_threshold", "tau_a: -1 ms", "needs tau_a > 0 ms"),
        ("integrate_and_burst", "V_reset: -50 mV", "needs V_reset < V_th"),
        ("integrate_and_burst", "burst_interval: -1 ms", "needs burst_interval >= 0 ms"),
        ("iaf_psc_delta", "C_m: -1 pF", "C_m is -1 pF, but iaf_psc_delta needs C_m > 0"),
        ("iaf_psc_exp", "V_reset: -40 mV", "V_th is -55 mV by default, but iaf_psc_exp needs V_reset < V_th"),
        ("iaf_psc_exp_multisynapse", "tau_syn: [2 ms, 0 ms]", "tau_syn holds 0 ms"),
        ("izhikevich", "c: 40 mV", "needs c < V_th"),
        ("IF_cond_exp", "v_reset: -40 mV", "needs v_reset < v_thresh"),
        ("IF_cond_exp", "tau_refrac: -1 ms", "needs tau_refrac >= 0"),
        ("linear", "tau: -20 ms", "tau is -20 ms, but linear needs tau > 0 ms"),
        ("glv", "tau_trace: [1 ms, 0 ms, 1 ms]", "for neuron cells[1], tau_trace is 0 ms"),
    ],
)
def test_neurons(tmp_path, model, params, message):
    assert message in refusal(tmp_path, cells(model, params), params)


@pytest.mark.parametrize(
    ("model", "params", "message"),
    [
        ("symmetric_stdp", "tau: -20 ms", "tau is -20 ms, but symmetric_stdp needs tau > 0 ms"),
        ("symmetric_stdp", "w_min: 2 pF", "w_min is 2 pF and w_max is 1 pF by default"),
        ("antisymmetric_stdp", "w_max: 0 pF", "needs w_max != 0"),
        ("inhibitory_stdp", "target_rate: -3 Hz", "needs target_rate >= 0 Hz"),
        ("voltage_stdp", "tau_x: 0 ms", "needs tau_x > 0 ms"),
        ("short_term_depression", "use: 7", "needs use >= 0 and use <= 1"),
        ("stdp_synapse", "tau_plus: -20 ms", "needs tau_plus > 0"),
        ("stdp_synapse", "Wmax: 0 pF", "needs Wmax > 0"),
        ("tsodyks2_synapse", "U: 1.5", "needs U >= 0 and U <= 1"),
        ("tsodyks_synapse", "tau_rec: 3 ms", "needs tau_psc != tau_rec"),
    ],
)
def test_rules(tmp_path, model, params, message):
    assert message in refusal(tmp_path, rule(model, params), params)


def test_the_bounds_of_a_rate_rule_must_be_in_order(tmp_path):
    spec = rule("summed_limit_stdp", "w_max: -1", target="binary", weight="0\n    receptor: drive")
    assert "needs 0 <= w_max, as these bound w" in refusal(tmp_path, spec, "w_max: -1")


@pytest.mark.parametrize(
    ("spec", "model", "params"),
    [
        (cells, "lif_conductance", "tau_m: tau"),
        (cells, "iaf_psc_exp", "tau_m: tau"),
        (cells, "linear", "tau: tau"),
        (rule, "symmetric_stdp", "tau: tau"),
        (rule, "short_term_depression", "tau: tau"),
    ],
)
def test_under_with(tmp_path, spec, model, params):
    rest = f"{REST}  late: {{duration: 1 ms, with: {{tau: -5 ms}}}}\nparameters: {{tau: 5 ms}}\n"
    assert refusal(tmp_path, spec(model, params, rest), params).startswith('in phase "late", tau')
    nestspec.check(write(tmp_path, spec(model, params, rest.replace("with:", "repeat: 0, with:"))))


@pytest.mark.parametrize(
    ("model", "params"),
    [
        ("lif_conductance", "{t_ref: 0 ms, V_reset: -52 mV, tau_rise_exc: 9 ms}"),
        ("adex_threshold", "{Delta_T: 0 mV, V_peak: -55 mV}"),
        ("adex_threshold", "{V_reset: -46 mV, a: -1 nS}"),
        ("aeif_cond_exp", "{V_reset: -46 mV, t_ref: 0 ms}"),
    ],
)
def test_odd_values_that_have_a_meaning_pass(tmp_path, model, params):
    assert nestspec.check(write(tmp_path, cells(model, params))).neurons == 3


def test_an_own_model(tmp_path):
    (tmp_path / "window.nestml").write_text(OWN)
    rest = f"{REST}models: {{window: window.nestml}}\n"
    message = refusal(tmp_path, cells("window", "high: -70 mV", rest), "high: -70 mV")
    assert message.startswith("low is -60 mV by default and high is -70 mV, but window needs low < high (")
    assert message.endswith("window.nestml:3)")
    message = refusal(tmp_path, cells("window", "pause: 0 ms", rest), "pause: 0 ms")
    assert "pause is 0 ms, but window needs pause_steps > 0" in message
    spec = cells("window", "count: 2\n    init:\n      V_m: 5 mV", rest)
    assert "needs V_m < 0 mV" in refusal(tmp_path, spec, "V_m: 5 mV")
    found = nestspec.check(write(tmp_path, cells("window", "count: 3", rest)))
    assert [p.origin.line for p in found.warnings if "not checked" in p.message] == [6]
    assert found.engine == "vector"


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("tau > 1 ms", "tau is 1 ms, but own needs tau > 1 ms"),
        ("rate < 0.1 kHz", "rate is 200 Hz, but own needs rate < 0.1 kHz"),
        ("tau", "expected a condition"),
        ("tau > 0", "needs quantities of one kind"),
        ("x > 0", 'unknown parameter "x"'),
    ],
)
def test_an_own_rate_model(tmp_path, condition, message):
    model = "equations: [dx/dt = rate - x / tau], params: {tau: 2 ms, rate: 1 Hz}, output: x"
    rest = f"{REST}models:\n  own: {{{model}, conditions: [{condition}]}}\n"
    with pytest.raises(SpecError, match=message):
        nestspec.check(write(tmp_path, cells("own", "{tau: 1 ms, rate: 200 Hz}", rest)))


@both_engines
@pytest.mark.parametrize(("model", "threshold"), [("lif_conductance", "V_th"), ("adex_threshold", "V_peak")])
def test_no_spike_while_refractory(tmp_path, model, threshold, engine):
    """The second phase lowers the threshold below the potential that is held, and the reset with it."""
    rest = (
        "    init: {V_m: 30 mV}\nparameters: {level: -55 mV}\nrecord: {spikes: cells}\n"
        f"{REST}  lower: {{duration: 5 ms, with: {{level: -65 mV}}}}\n"
    )
    run = simulate(
        tmp_path, cells(model, f"{{{threshold}: level, V_reset: level - 5 mV}}", rest), engine=engine
    )
    np.testing.assert_array_equal(steps(run, "cells"), [[1, 51]] * 3)


def test_a_script_is_warned(tmp_path):
    network = nestspec.build(write(tmp_path, rule("symmetric_stdp", "tau: 5 ms")))
    with pytest.warns(UserWarning, match=r"for neuron cells\[1\], V_reset is -40 mV and V_th is -52 mV"):
        network.populations["cells"][1:2].set(V_reset=-40)
    with pytest.warns(UserWarning, match="link: tau is -1 ms, but symmetric_stdp needs"):
        network.projections["link"].set(tau=-1)
