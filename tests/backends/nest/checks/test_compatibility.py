"""`check` refuses what cannot work, and says why."""

import pytest
from simulating import write

import nestspec
from nestspec.errors import SpecError
from nestspec.paths import NEST_MODELS

NORMALIZE = {"every": "20 ms", "sums": "incoming", "mode": "divisive"}
COMPETITION = {"every": "20 ms", "limit": "1 pF", "gain": 0.1}


def network(model="lif_conductance", weight="1 pF", engine="auto", dt="0.1 ms", **projection):
    return {
        "simulation": {"engine": engine, "dt": dt},
        "populations": {"cells": {"model": model, "size": 2}},
        "projections": {
            "link": {"from": "cells", "to": "cells", "connect": "all", "weight": weight, **projection}
        },
        "protocol": {"only": {"duration": "1 ms"}},
    }


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (network("iaf_cond_beta", "1 nS", plasticity={"model": "symmetric_stdp"}), "needs a NESTML target"),
        (network("iaf_cond_exp", "-1 nS", signed=True), "`signed` cannot work on iaf_cond_exp"),
        (network("iaf_psc_exp_ps", "1 pA"), "between the steps"),
        (network("lin_rate_ipn"), "not a spiking neuron"),
        (network("SpikeSourcePoisson"), "give spike_source an input"),
        (network("lif_conductnce"), "did you mean .*lif_conductance"),
        (network(weight="1 nS"), "expected a capacitance"),
        (network(dt="0.0005 ms"), "whole number of microseconds"),
        (network(plasticity={"model": "jonke_synapse"}), "hides state"),
        (network(plasticity={"model": "symmetric_stdp", "params": {"tua": "1 ms"}}), "did you mean .*tau"),
        (network(engine="standard", plasticity={"model": "voltage_stdp"}), "only the vector engine"),
        (
            network(engine="standard", plasticity={"model": "symmetric_stdp", "normalize": NORMALIZE}),
            "needs the vector engine",
        ),
        (
            network(engine="standard", plasticity={"model": "symmetric_stdp", "competition": COMPETITION}),
            "`competition` needs the vector engine",
        ),
        (
            network(
                plasticity={"model": "symmetric_stdp", "competition": COMPETITION, "normalize": NORMALIZE}
            ),
            "exclude each other",
        ),
        (
            network(plasticity={"model": "symmetric_stdp", "competition": COMPETITION | {"limit": "1 nS"}}),
            "competition.limit: expected a capacitance",
        ),
    ],
)
def test_refusals(tmp_path, spec, message):
    with pytest.raises(SpecError, match=rf"yaml:\d+:\d+: .*{message}"):
        nestspec.check(write(tmp_path, spec))


def test_two_stdp_synapses_cannot_differ_in_the_trace_that_their_target_keeps(tmp_path):
    spec = network("iaf_psc_exp", "1 pA", "standard", plasticity={"model": "stdp_synapse"})
    other = {"plasticity": {"model": "stdp_synapse", "params": {"tau_minus": "5 ms"}}}
    spec["projections"]["other"] = spec["projections"]["link"] | other
    with pytest.raises(SpecError, match='must equal that of "link"'):
        nestspec.check(write(tmp_path, spec))


@pytest.mark.parametrize(
    ("equation", "engine"),
    [("w' = pre_trace / tau", "standard"), ("w' = -w * w / tau", None), ("w' = (1 - w) / tau", "vector")],
)
def test_a_synapses_equations_are_solved_exactly_or_not_at_all(tmp_path, equation, engine):
    text = (NEST_MODELS / "symmetric_stdp.nestml").read_text().replace("w' = -depression", equation)
    (tmp_path / "rule.nestml").write_text(text)
    spec = write(tmp_path, network(plasticity={"model": "rule"}) | {"models": {"rule": "rule.nestml"}})
    if engine:
        assert nestspec.check(spec).engine == engine
    else:
        with pytest.raises(SpecError, match=r"rule.nestml:20: a synapse's equations must be linear"):
            nestspec.check(spec)


def test_it_is_said_if_a_rule_has_no_bounds_that_its_sums_could_keep(tmp_path):
    spec = network(plasticity={"model": "symmetric_stdp", "competition": COMPETITION})
    assert not nestspec.check(write(tmp_path, spec)).notes
    text = (NEST_MODELS / "symmetric_stdp.nestml").read_text()
    (tmp_path / "rule.nestml").write_text(text.replace("        w = min(max(w, w_min), w_max)\n", ""))
    spec["models"] = {"symmetric_stdp": "rule.nestml"}
    (note,) = nestspec.check(write(tmp_path, spec)).notes
    assert note.startswith('`competition` keeps the weights of "link" within no bounds')


def test_a_variable_cannot_start_from_the_weight(tmp_path):
    text = (
        (NEST_MODELS / "symmetric_stdp.nestml")
        .read_text()
        .replace("pre_trace real = 0.", "pre_trace real = w")
    )
    (tmp_path / "rule.nestml").write_text(text)
    with pytest.raises(SpecError, match="pre_trace is declared from the weight"):
        nestspec.check(
            write(tmp_path, network(plasticity={"model": "rule"}) | {"models": {"rule": "rule.nestml"}})
        )
