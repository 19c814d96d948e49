"""Modulators, parameters that differ, both kinds of change and several receptors, against plain PyNEST."""

import os
import signal

import numpy as np
import pytest
from simulating import (
    BUSY,
    DT,
    SHIPPED,
    VOLTAGE_RULE,
    both_engines,
    everything,
    mixed_synapses,
    ms,
    simulate,
    steps,
    write,
)

import nestspec
from nestspec.errors import SpecError
from nestspec.plan import make_plan
from nestspec.runner import pacing
from nestspec.runner.observer import Silent

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SOURCES, TARGETS, STEPS = 37, 5, 3000
DOPAMINE = {
    "tau_plus": 17.0,
    "tau_minus": 23.0,
    "tau_c": 83.0,
    "tau_n": 11.0,
    "A_plus": 0.31,
    "A_minus": 0.27,
}
DOPAMINE |= {"Wmin": 0.0, "Wmax": 90.0, "b": 0.0}
UNITS = {"tau": "ms", "A": "pA", "W": "pA", "b": "/ ms"}


def with_units(values):
    return {
        name: f"{value} {next((unit for start, unit in UNITS.items() if name.startswith(start)), '')}".strip()
        for name, value in values.items()
    }


def network(engine, **link):
    """Parrots that may fire twice in a step. All fire in the last, which brings the weights up to date."""
    cells = {"I_e": "(600 + 90 * index) * 1 pA", "tau_syn_ex": "2 ms", "tau_syn_in": "2 ms"}
    link = {
        "from": "source",
        "to": "cells",
        "connect": "all",
        "weight": {"uniform": ["10 pA", "20 pA"]},
        "delay": [{"when": "pre.index % 5 == 0", "value": "0.3 ms"}, {"value": "1.1 ms"}],
    } | link
    return {
        "simulation": {"engine": engine},
        "populations": {
            "source": {"model": "parrot_neuron", "size": SOURCES},
            "dopamine": {"model": "parrot_neuron", "size": 3},
            "cells": {"model": "iaf_psc_exp", "size": TARGETS, "params": cells},
        },
        "projections": {"link": link},
        "inputs": {
            "noise": {"to": ["source", "dopamine"], "poisson": "50 Hz", "weight": 1, "start": "1 ms"},
            "burst": {
                "to": ["source[1:5]", "dopamine"],
                "poisson": "8 kHz",
                "weight": 1,
                "start": "90 ms",
                "duration": "0.5 ms",
            },
            "last": {"to": "source", "spike_times": ms([STEPS * DT]), "weight": 1},
        },
        "protocol": {
            "start": {"duration": "0.1 ms", "plasticity": False},
            "run": {"duration": f"{STEPS * DT} ms"},
        },
        "record": {
            "spikes": ["source", "dopamine", "cells"],
            "signals": {"cells": {"variables": ["I_syn_ex", "I_syn_in"]}},
            "weights": ["link"],
        },
    }


def replayed(run, model, shared=(), own=(), weight=None, modulator_delay=None):
    """The run's spikes through NEST's own synapse: its last weights, and by synapse the steps at which it
    delivers and the amounts. `own` has functions of the source's and the target's index."""
    from nestspec.backends.nest.simulator import nest

    nest.ResetKernel()
    nest.resolution, shared, edges = DT, dict(shared), run.connections("link", "start")

    def parrots(population):
        trains = steps(run, population)
        nodes = nest.Create("parrot_neuron", len(trains))
        for node, train in zip(nodes, trains, strict=True):
            generator = nest.Create(
                "spike_generator", {"spike_times": np.round((np.array(train) - 1) * DT, 6)}
            )
            nest.Connect(generator, node, syn_spec={"delay": DT})
        return nodes

    sources, targets, recorder = parrots("source"), parrots("cells"), nest.Create("weight_recorder")
    targets.tau_minus = shared.pop("tau_minus", 20.0)
    if modulator_delay:
        shared["volume_transmitter"] = nest.Create("volume_transmitter")
        nest.Connect(parrots("dopamine"), shared["volume_transmitter"], syn_spec={"delay": modulator_delay})
    nest.CopyModel(model, "link", shared | {"weight_recorder": recorder, "receptor_type": 1})
    pairs = list(zip(edges.pre.tolist(), edges.post.tolist(), strict=True))
    for (j, i), start, delay in zip(pairs, edges.weight, edges.delay, strict=True):
        values = {name: float(value(j, i)) for name, value in dict(own).items()}
        synapse = {"synapse_model": "link", "weight": float(weight or start), "delay": float(delay)}
        nest.Connect(sources[j], targets[i], syn_spec=synapse | values)
    nest.Simulate((STEPS + 2) * DT)
    events, first, first_target = recorder.events, sources[0].global_id, targets[0].global_id
    senders, receivers = np.array(events["senders"]) - first, np.array(events["targets"]) - first_target
    times, amounts = np.array(events["times"]), np.array(events["weights"])
    sent = [
        (np.round((times[own] + delay) / DT).astype(int), amounts[own])
        for (j, i), delay in zip(pairs, edges.delay, strict=True)
        for own in [(senders == j) & (receivers == i)]
    ]
    return np.array([amounts[-1] for _, amounts in sent]), sent


def arriving(run, sent):
    """(step, target), without the run's first step."""
    total = np.zeros((STEPS + 50, TARGETS))
    for target, (stamps, amounts) in zip(run.connections("link").post, sent, strict=True):
        np.add.at(total[:, target], stamps, amounts)
    return total[2 : STEPS + 2]


def jumps(run, variable="I_syn_ex"):
    current = np.abs(np.vstack([trace.values for trace in run.traces(f"cells.{variable}")]))
    return current[1:] - current[:-1] * np.exp(-DT / 2)


@both_engines
@pytest.mark.parametrize(
    ("changes", "tolerance"),
    # NEST applies the bounds after each step, and so overshoots where the weight turns within one.
    [({}, 1e-9), ({"b": 0.13, "Wmin": 9.0, "Wmax": 21.0}, 1e-3)],
    ids=["free", "with a baseline and bounds"],
)
def test_dopamine_as_in_nest(tmp_path, engine, changes, tolerance):
    values = DOPAMINE | changes
    modulator = {"from": "dopamine", "delay": "1.7 ms"}
    rule = {"model": "stdp_dopamine_synapse", "params": with_units(values), "modulator": modulator}
    run = simulate(tmp_path, network(engine, plasticity=rule))
    weights, sent = replayed(run, "stdp_dopamine_synapse", values, modulator_delay=1.7)
    assert np.median(np.abs(weights - run.connections("link", "start").weight)) > 1
    assert not changes or {9, 21} <= set(np.concatenate([amounts for _, amounts in sent]))
    assert run.connections("link").weight == pytest.approx(weights, abs=tolerance)
    assert jumps(run) == pytest.approx(arriving(run, sent), abs=tolerance)


BY_EQUATIONS = """
model rewarded:
    parameters:
        tau_c ms = 1000 ms
        tau_n ms = 200 ms
        b real = 0.
    state:
        w real = 1.
        c real = 0.
        n real = 0.
        before real = 0.
        after real = 0.
    equations:
        before' = -before / 20 ms
        after' = -after / 20 ms
        c' = -c / tau_c
        n' = -n / tau_n
        w' = c * (n - b) / 1 ms
    input:
        modulator <- spike
        pre <- spike
        post <- spike
    output:
        spike
    update:
        integrate_odes()
    onReceive(modulator):
        n += 1 ms / tau_n
    onReceive(post):
        after += 1.
        c += before
    onReceive(pre):
        before += 1.
        c -= 1.5 * after
        emit_spike(w)
"""


@both_engines
@pytest.mark.parametrize("shipped", [True, False], ids=["NESTML's own", "by equations"])
def test_a_nestml_rule_with_a_modulator(tmp_path, engine, shipped):
    file = SHIPPED / "synapses" / "neuromodulated_stdp_synapse.nestml" if shipped else tmp_path / "own.nestml"
    if not shipped:
        file.write_text(BY_EQUATIONS)
    params = {"tau_c": "70 ms", "tau_n": "30 ms", "b": 0.002}
    rule = {"model": "rule", "params": params, "modulator": {"from": "dopamine", "delay": "2.5 ms"}}
    times = {"before": [10, 41], "after": [15, 33], "dopamine": [25, 25, 60]}
    spec = {
        "simulation": {"engine": engine},
        "models": {"rule": str(file)},
        "populations": {name: {"model": "spike_source", "size": 1} for name in times},
        "projections": {
            "link": {
                "from": "before",
                "to": "after",
                "connect": "all",
                "weight": 1,
                "delay": "1 ms",
                "plasticity": rule,
            }
        },
        "inputs": {name: {"to": name, "spike_times": ms(train)} for name, train in times.items()},
        "protocol": {"run": {"duration": "100 ms"}, "frozen": {"duration": "50 ms", "plasticity": False}},
        "record": {"weights": "link"},
    }
    kicks = {16: np.exp(-6 / 20), 34: np.exp(-24 / 20), 41: -1.5 * (np.exp(-25 / 20) + np.exp(-7 / 20))}

    def integral(start, *decays):
        """From `start` to the end, of a product of exponentials, each with its onset and time constant."""
        rate = sum(1 / tau for _, tau in decays)
        return (
            np.exp(sum((onset - start) / tau for onset, tau in decays))
            * -np.expm1(rate * (start - 100))
            / rate
        )

    expected = 1 - 0.002 * sum(size * integral(t, (t, 70)) for t, size in kicks.items())
    expected += sum(
        size / 30 * integral(max(t, s), (t, 70), (s, 30))
        for t, size in kicks.items()
        for s in (27.5, 27.5, 62.5)
    )
    assert simulate(tmp_path, spec).connections("link").weight == pytest.approx([expected], rel=1e-12)


@both_engines
def test_plasticity_whose_parameters_differ(tmp_path, engine):
    params = {"Wmax": "(21 + pre.index) * 1 pA", "tau_plus": "(9 + 4 * post.index) * 1 ms", "lambda": 0.05}
    run = simulate(tmp_path, network(engine, plasticity={"model": "stdp_synapse", "params": params}))
    own = {"Wmax": lambda j, i: 21 + j, "tau_plus": lambda j, i: 9 + 4 * i}
    weights, sent = replayed(run, "stdp_synapse", {"lambda": 0.05}, own)
    assert run.connections("link").weight == pytest.approx(weights, abs=1e-9)
    assert jumps(run) == pytest.approx(arriving(run, sent), abs=1e-9)


@both_engines
@pytest.mark.parametrize("everywhere", [True, False], ids=["at both receptors", "at one"])
def test_both_kinds_of_change_and_two_receptors(tmp_path, engine, everywhere):
    stdp = {"Wmax": 30.0, "tau_plus": 13.0, "lambda": 0.05}
    tiring = {"U": "0.1 + 0.02 * pre.index + 0.01 * post.index", "tau_rec": "37 ms", "tau_fac": "21 ms"}
    link = {
        "plasticity": {"model": "stdp_synapse", "params": with_units(stdp)},
        "dynamics": {"model": "tsodyks2_synapse", "params": tiring}
        | ({} if everywhere else {"receptor": "inhibitory"}),
        "receptor": {"excitatory": 1.3, "inhibitory": 0.7},
    }
    spec = network(engine, **link)
    spec["record"]["synapses"] = {"link": {"variables": ["w", "u", "x"], "every": f"{(STEPS + 1) * DT} ms"}}
    run = simulate(tmp_path, spec)
    weights, learned = replayed(run, "stdp_synapse", stdp)
    own = dict.fromkeys("Uu", lambda j, i: 0.1 + 0.02 * j + 0.01 * i)
    _, shares = replayed(run, "tsodyks2_synapse", {"tau_rec": 37.0, "tau_fac": 21.0}, own, weight=1)
    w, u, x = (run.synapse_traces("link", name).values[-1] for name in "wux")
    assert w == pytest.approx(weights) and u * x == pytest.approx([share[-1] for _, share in shares])
    both = [(stamps, amounts * share) for (stamps, amounts), (_, share) in zip(learned, shares, strict=True)]
    assert run.connections("link").weight == pytest.approx(weights, abs=1e-9)
    assert jumps(run, "I_syn_in") == pytest.approx(0.7 * arriving(run, both), abs=1e-9)
    assert jumps(run) == pytest.approx(1.3 * arriving(run, both if everywhere else learned), abs=1e-9)


@both_engines
def test_static_synapses_feed_two_receptors_and_report_their_own_weights(tmp_path, engine):
    run = simulate(tmp_path, network(engine, receptor={"inhibitory": 0.3, "excitatory": 1.7}))
    plain = simulate(tmp_path, network(engine))
    assert np.array_equal(run.connections("link").weight, plain.connections("link").weight)
    assert jumps(plain).max() > 10
    assert jumps(run) == pytest.approx(1.7 * jumps(plain), abs=1e-9)
    assert jumps(run, "I_syn_in") == pytest.approx(0.3 * jumps(plain), abs=1e-9)


def test_parameters_of_each_synapse_that_are_equal_act_as_one_for_all(tmp_path):
    """For the rules that drift, follow the potential and are normalized, which NEST does not have."""
    equal = {
        "learning.plasticity.params.w_max": "3.1 pF",
        "balancing.plasticity.params.tau": "17 ms",
        "by_voltage.plasticity.params.theta_LTP": "-53 mV",
    }

    def weights(formula):
        changes = {f"projections.{path}": formula.format(value) for path, value in equal.items()}
        spec = nestspec.load_spec(write(tmp_path, BUSY), VOLTAGE_RULE).with_overrides(changes)
        run = nestspec.run(spec, tmp_path / str(len(formula)), figure=False)
        return np.concatenate([run.connections(path.partition(".")[0]).weight for path in equal])

    assert weights("{} * (1 + 0 * pre.index)") == pytest.approx(weights("{}"), rel=1e-9)


def test_a_script_sets_the_weights_and_parameters_of_both_copies(tmp_path):
    tiring = {"model": "tsodyks2_synapse", "receptor": "inhibitory"}
    link = {
        "plasticity": {"model": "stdp_synapse"},
        "dynamics": tiring,
        "receptor": {"excitatory": 1, "inhibitory": 1},
    }
    spec = network("vector", **link)
    spec["inputs"] = {"once": {"to": "source[0]", "spike_times": "0.1 ms", "weight": 1}}
    spec["protocol"] = {"run": {"duration": "10 ms"}}
    built = nestspec.build(write(tmp_path, spec))
    built.projections["link"].set(weight=7.0, **{"dynamics.tau_rec": 25.0})
    assert set(built.projections["link"].get("dynamics.tau_rec", "list", with_address=False)) == {25.0}
    built.advance(4)
    assert built.read("cells", "I_syn_ex") == pytest.approx([7] * TARGETS)
    assert np.abs(built.read("cells", "I_syn_in")) == pytest.approx([3.5] * TARGETS)


class Interrupter(Silent):
    def reached(self, step, trial):
        os.kill(os.getpid(), signal.SIGTERM)


@both_engines
def test_the_same_bits_on_any_threads_and_across_resumes(tmp_path, monkeypatch, engine):
    spec = write(tmp_path, mixed_synapses() | {"simulation": {"engine": engine}})
    whole = everything(nestspec.run(spec, tmp_path / "whole", figure=False))
    assert sum(map(len, whole["spikes"][0])) > 45
    monkeypatch.setattr(pacing, "_FIRST_CHUNK", 130)
    monkeypatch.setattr(pacing, "_GROWTH", 1)
    stops = 0
    while True:
        try:
            pieced = nestspec.run(
                spec,
                tmp_path / "pieced",
                resume=True,
                figure=False,
                threads=3 - stops % 3,
                progress=Interrupter(),
            )
            break
        except nestspec.RunStopped:
            stops += 1
    assert stops > 5 and everything(pieced) == whole


def test_the_report_and_the_description_name_it_all(tmp_path):
    run = simulate(tmp_path, mixed_synapses())
    page, description = (
        nestspec.write_report(run.directory).read_text(encoding="utf-8"),
        nestspec.describe(run.directory).text(),
    )
    for words in ("excitatory × 1.5, inhibitory × 0.7", "modulated by cells[3:20]", "with its own U"):
        assert words in page
    assert all(words in description for words in ("modulator", "7.3 ms", "uniform", "0.7"))


TIRING = {"model": "tsodyks2_synapse"}
REWARDED = {"model": "stdp_dopamine_synapse", "modulator": {"from": "dopamine"}}


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ({"plasticity": {"model": "stdp_dopamine_synapse"}}, "needs a third factor"),
        ({"plasticity": REWARDED | {"model": "stdp_synapse"}}, "takes no modulator"),
        ({"plasticity": REWARDED | {"modulator": {"from": "dopamin"}}}, '"dopamine"'),
        (
            {"plasticity": REWARDED | {"modulator": {"from": "dopamine", "delay": "0 ms"}}},
            "at least one step",
        ),
        ({"plasticity": REWARDED | {"params": {"Wmin": "300 pA"}}}, "needs Wmin <= Wmax"),
        ({"dynamics": TIRING | {"params": {"tau_rec": {"uniform": [1, 2]}}}}, "expected a time"),
        (
            {"dynamics": TIRING | {"params": {"U": {"normal": {"mean": 0.5, "sd": 1}}}}},
            'give it a "min" or "max"',
        ),
        ({"dynamics": TIRING | {"receptor": "inhibitory"}}, "of this projection"),
        ({"receptor": {"excitatory": 1, "NMDA": 0.3}}, '"NMDA"'),
        ({"receptor": {"excitatory": "1 pA"}}, "plain number"),
        ({"receptor": {"excitatory": -1}}, "cannot be negative"),
        ({"receptor": {}}, "names no receptor"),
        ({"to": "dopamine", "weight": 1, "receptor": {"excitatory": 2}}, "cannot end on parrot_neuron"),
    ],
)
def test_mistakes(tmp_path, link, words):
    with pytest.raises(SpecError) as caught:
        nestspec.check(write(tmp_path, network("auto", **link)))
    assert words in caught.value.problems[0].message and caught.value.problems[0].origin.line


def test_a_value_that_the_check_did_not_draw_stops_the_build(tmp_path):
    spec = network("auto", dynamics=TIRING | {"params": {"U": "0.5 + (post.index == 7)"}})
    spec["populations"]["cells"]["size"] = 100
    nestspec.check(write(tmp_path, spec))
    with pytest.raises(SpecError, match=r"for some synapse, U is 1\.5"):
        simulate(tmp_path, spec)


def test_a_phase_cannot_change_a_parameter_that_differs(tmp_path):
    spec = network("auto", dynamics=TIRING | {"params": {"U": {"uniform": [0, "top"]}}})
    spec["parameters"], spec["protocol"]["run"]["with"] = {"top": 0.5}, {"top": 0.7}
    with pytest.raises(SpecError, match="differ between synapses"):
        nestspec.check(write(tmp_path, spec))


def test_saved_multapses_keep_their_own_parameters(tmp_path):
    params = {"Wmax": {"uniform": ["21 pA", "60 pA"]}, "tau_plus": "(9 + post.index) * 1 ms", "lambda": 0.5}
    rule = {"plasticity": {"model": "stdp_synapse", "params": params}}
    connect = {"indegree": 90, "multapses": True}
    spec = network("vector", connect=connect, delay={"uniform": ["0.1 ms", "3 ms"]}, **rule)
    spec["record"]["synapses"] = {"link": {"every": f"{(STEPS + 1) * DT} ms"}}
    run = nestspec.run(spec, tmp_path / "first", figure=False, threads=3)
    learned = run.connections("link").weight
    assert np.array_equal(run.synapse_traces("link").values[-1], learned)

    later = network("vector", connect="saved", weight={"run": run}, **rule)
    del later["projections"]["link"]["delay"]
    bounds = []
    for each in (spec, later):
        (edges,) = make_plan(nestspec.load_spec(each)).network.projections[0].wiring.draw(np.arange(TARGETS))
        bounds.append(edges.params["plasticity"]["Wmax"][np.lexsort((edges.delay, edges.pre, edges.post))])
    assert np.array_equal(*bounds)
