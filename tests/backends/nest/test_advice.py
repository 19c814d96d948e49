"""Messages about the names and units that people bring from elsewhere."""

import pytest
from simulating import write

import nestspec
from nestspec.diagnostics import nearest

SPEC = """
populations: {cells: {model: lif_conductance, size: 8}}
projections: {loop: {from: cells, to: cells, connect: all, weight: 1 pF}}
inputs: {drive: {to: cells, current: 100 pA}}
protocol: {go: {duration: 50 ms}}
"""
MODEL, WEIGHT, START = "populations.cells.model", "projections.loop.weight", "populations.cells.init.V_m"


@pytest.mark.parametrize(
    ("key", "value", "said", "unsaid"),
    [
        (MODEL, "lif", 'did you mean "lif_conductance"', "iaf_psc_alpha"),
        ("projections.loop.plasticity", "{model: stdp}", '"symmetric_stdp"', "lif_conductance"),
        ("inputs.drive.stop", "20 ms", '"duration"', '"to"'),
        (
            "projections.loop.plasticity",
            "{model: inhibitory_stdp, params: {eta: 1}}",
            "learning_rate",
            "did you",
        ),
        (MODEL, "poisson_generator", "poisson: 8 kHz", "did you"),
        (MODEL, "noise_generator", "current: {noise:", "did you"),
        (MODEL, "multimeter", "signals:", "did you"),
        (MODEL, "SpikeMonitor", "spikes:", "did you"),
        (START, "-60 mV + rand() * 5 mV", 'write "random"', "expected a number"),
        (START, "-60 mV + randn() * 5 mV", "{normal:", "expected a number"),
        (WEIGHT, "(i + j) * 1 pF", "pre.index", "did you"),
        (WEIGHT, "2 nS", "area under the conductance", "2 pF"),
        (WEIGHT, "{uniform: [1 nS, 2 nS]}", "area under the conductance", "2 pF"),
        ("populations.cells.params.C_m", "2 nS", "expected a capacitance", "area"),
    ],
)
def test_a_message_leads_to_what_does_the_job(tmp_path, key, value, said, unsaid):
    with pytest.raises(nestspec.SpecError) as raised:
        nestspec.load_spec(write(tmp_path, SPEC), {key: value})
    assert said in str(raised.value) and unsaid not in str(raised.value)


@pytest.mark.parametrize(
    ("word", "meant"),
    [
        ("stop", []),
        ("eta", []),
        ("tua", ["tau"]),
        ("conn", ["connect"]),
        ("wieghts", ["weight"]),
        ("tail", []),
    ],
)
def test_only_a_near_spelling_is_offered(word, meant):
    assert nearest(word, ["to", "tau", "connect", "weight"]) == meant
