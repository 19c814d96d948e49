"""Runs small specs on real NEST, for the tests of the backend."""

import itertools
import sysconfig
from pathlib import Path

import numpy as np
import pytest
import yaml

import nestspec

DT = 0.1
SHIPPED = Path(sysconfig.get_path("data")) / "models"  # the models that NESTML installs
both_engines = pytest.mark.parametrize("engine", ["vector", "standard"])
_numbers = itertools.count()


def write(folder, spec):
    file = folder / f"spec{next(_numbers)}.yaml"
    text = spec if isinstance(spec, str) else yaml.safe_dump(spec, sort_keys=False)
    file.write_text(f"nestspec: 1\n{text}")
    return file


def simulate(folder, spec, **options):
    return nestspec.run(write(folder, spec), folder / f"run{next(_numbers)}", figure=False, **options)


def ms(times):
    return [f"{time:.10g} ms" for time in times]


def source(*trains):
    """The population and inputs of parrots that fire at these times."""
    inputs = {
        f"train{k}": {"to": f"source[{k}]", "spike_times": ms(train), "weight": 1}
        for k, train in enumerate(trains)
        if len(train)
    }
    return {"model": "parrot_neuron", "size": len(trains)}, inputs


def trace(run, population, variable="V_m", trial=0):
    """(sample, neuron)"""
    signals = run.neo().segments[trial].analogsignals
    (signal,) = (
        s for s in signals if s.name == variable and s.annotations["source_population"] == population
    )
    return signal.magnitude


def steps(run, population, trial=None):
    """For each neuron, the stamps of its spikes: on the run's clock, or on that of one trial."""
    segments = run.neo().segments if trial is None else [run.neo().segments[trial]]
    trains = {}
    for segment in segments:
        offset = float(segment.annotations["offset"]) if trial is None else 0
        for train in segment.spiketrains:
            if train.annotations["source_population"] == population:
                stamps = np.round((train.magnitude + offset) / DT).astype(int).tolist()
                trains.setdefault(train.annotations["source_index"], []).extend(stamps)
    return list(trains.values())


def everything(run):
    """All that a run saved, in a form that `==` compares bit for bit."""
    block = run.neo()
    return {
        "spikes": [[train.magnitude.tolist() for train in segment.spiketrains] for segment in block.segments],
        "signals": [
            [signal.magnitude.tolist() for signal in segment.analogsignals] for segment in block.segments
        ],
        "weights": {p.name: run.connections(p.name).weight.tolist() for p in run.layout.projections},
        "onsets": {name: run.onsets(name).run_times.tolist() for name in run.layout.triggers},
    }


class Saved:
    """A checkpoint in memory."""

    def __init__(self, network):
        self.parts = {part.name: part for part in network.save_state()}

    def has(self, name):
        return name in self.parts

    def _order(self, name):
        owners = self.parts[name].owners
        return slice(None) if owners is None else np.argsort(owners, kind="stable")

    def read(self, name):
        return self.parts[name].values[self._order(name)]

    def owners(self, name):
        return self.parts[name].owners[self._order(name)]


BUSY = """
populations:
  exc:
    model: adex_threshold
    size: 83
    params: {tau_m: {uniform: [18 ms, 22 ms]}}
    init: {V_m: {uniform: [-60 mV, -52 mV]}}
  inh: {model: lif_conductance, size: 21, init: {V_m: {uniform: [-60 mV, -52 mV]}}}
projections:
  learning:
    from: exc
    to: [inh, "exc[10:70]"]
    connect: {probability: 0.3}
    weight: {uniform: [1 pF, 3 pF]}
    delay: {uniform: [0.1 ms, 2 ms]}
    plasticity: {model: symmetric_stdp, params: {potentiation: 0.05 pF, depression: 0.5 pF/s, w_max: 5 pF}}
  balancing:
    from: inh
    to: exc
    connect: {indegree: 6}
    weight: 20 pF
    delay: 0.7 ms
    receptor: inhibitory
    plasticity: {model: inhibitory_stdp, params: {learning_rate: 0.1 pF}}
  tiring:
    from: exc
    to: inh
    connect: {probability: 0.2}
    weight: 2 pF
    dynamics: {model: short_term_depression}
  fixed:
    from: exc
    to: exc
    connect: {probability: 0.2}
    weight: {uniform: [1 pF, 4 pF]}
    delay: {uniform: [0.1 ms, 5 ms]}
inputs:
  noise: {to: [exc, inh], poisson: 6 kHz, weight: 1.6 pF}
  bias: {to: "exc[0:30]", current: 50 pA, start: 20 ms}
patterns:
  pulses: {to: "exc[40:60]", poisson: 20 kHz, weight: 1.6 pF, duration: 3 ms, repeat: 8, period: 15 ms}
protocol:
  learn: {duration: 150 ms, repeat: 2, play: [pulses]}
  test: {duration: 100 ms, reset: true, plasticity: false}
  again: {duration: 50 ms}
record:
  spikes: [exc, inh]
  signals:
    exc[0:3]: {variables: [V_m, g_exc], every: 0.7 ms}
  weights: [learning, balancing]
"""

# What only the vector engine can add to BUSY, and a trigger.
VOLTAGE_RULE = {
    "projections.by_voltage": {
        "from": "exc",
        "to": "exc",
        "connect": {"probability": 0.2},
        "weight": "2 pF",
        "delay": {"uniform": ["0.1 ms", "0.5 ms"]},
        "plasticity": {
            "model": "voltage_stdp",
            "normalize": {"every": "20 ms", "sums": "incoming", "mode": "subtractive"},
        },
    },
    "projections.learning.plasticity.competition": {"every": "7 ms", "limit": "45 pF", "gain": 0.01},
    "projections.balancing.plasticity.normalize": {"every": "9 ms", "sums": "outgoing", "mode": "divisive"},
    "patterns.pulses.trigger": {"of": "exc[0:30]", "window": "8 ms", "most_active_in": "exc"},
    "patterns.pulses.repeat": 2,
    "record.weights": ["learning", "balancing", "by_voltage"],
}


def ring_of_twins():
    """Each twin of a neuron, driven, and connected to the next."""
    weights = dict.fromkeys(("iaf_psc_delta", "izhikevich"), "1 mV")
    weights |= dict.fromkeys(("iaf_psc_exp", "iaf_psc_alpha", "hh_psc_alpha"), "300 pA")
    weights |= {f"{family}_cond_{shape}": "30 nS" for family in ("iaf", "aeif") for shape in ("exp", "alpha")}
    weights["parrot_neuron"] = 1
    names = list(weights)
    wiring = {"connect": {"indegree": 3}, "delay": {"uniform": ["0.3 ms", "2 ms"]}}
    return {
        "populations": {name: {"model": name, "size": 21} for name in names},
        "projections": {
            f"onto_{name}": {"from": names[k - 1], "to": name, "weight": weights[name], **wiring}
            for k, name in enumerate(names)
        },
        "inputs": {name: {"to": name, "poisson": "3 kHz", "weight": weights[name]} for name in names[:-1]},
        "protocol": {"run": {"duration": "50 ms", "repeat": 2}},
        "record": {"spikes": names, "signals": {name: {"variables": ["V_m"]} for name in names[:-1]}},
    }


def twin_synapses():
    """A projection for each of NEST's synapses, through a frozen phase, a change and a reset."""
    changes = {
        "stdp_synapse": ("plasticity", "tau_plus", {"Wmax": "0.4 mV"}),
        "stdp_triplet_synapse": ("plasticity", "tau_plus_triplet", {"Wmax": "0.4 mV"}),
        "stdp_pl_synapse_hom": ("plasticity", "tau_plus", {"lambda": 0.01}),
        "vogels_sprekeler_synapse": ("plasticity", "tau", {}),
        "tsodyks_synapse": ("dynamics", "tau_rec", {"tau_fac": "30 ms", "y": 0.2, "x": 0.7}),
        "tsodyks2_synapse": ("dynamics", "tau_rec", {"tau_fac": "30 ms", "U": 0.2}),
    }
    wiring = {"from": "cells", "to": "cells", "connect": {"indegree": 20}}
    wiring |= {"weight": {"uniform": ["0 mV", "0.5 mV"]}, "delay": {"uniform": ["0.3 ms", "0.6 ms"]}}
    drive = {"I_e": {"uniform": ["200 pA", "900 pA"]}}
    return {
        "parameters": {"tau": "25 ms"},
        "populations": {"cells": {"model": "iaf_psc_delta", "size": 45, "params": drive}},
        "projections": {
            name: wiring
            | {key: {"model": name, "params": params | {tau: "tau"}}}
            | {
                "receptor": "inhibitory"
                if name.startswith(("vogels", "stdp_s", "tsodyks2"))
                else "excitatory"
            }
            for name, (key, tau, params) in changes.items()
        },
        "inputs": {"noise": {"to": "cells", "poisson": "1 kHz", "weight": "0.5 mV"}},
        "protocol": {
            "learn": {"duration": "80 ms"},
            "frozen": {"duration": "30 ms", "plasticity": False},
            "changed": {"duration": "40 ms", "with": {"tau": "9 ms"}},
            "again": {"duration": "40 ms", "reset": True},
        },
        "record": {
            "spikes": "cells",
            "signals": {"cells": {"variables": ["V_m"]}},
            "weights": list(changes)[:4],
        },
    }


def own_spikes(folder):
    """Each way in which targets get spikes of their own, with a synapse that learns from them."""
    rng = np.random.default_rng(0)
    np.savez(folder / "own.npz", neuron=rng.integers(17, size=90), time=rng.uniform(0, 45, 90))
    packet = {"to": ["b[2:7]", "a"], "spike_times": {"uniform": ["0 ms", "6 ms"]}, "count": 2}
    echo = {"to": "b[0:2]", "spike_times": [["0.2 ms"], ["1 ms", "0.4 ms"]], "duration": "5 ms"}
    link = {"from": "a", "to": "b", "connect": {"indegree": 5}, "weight": "1 mV", "delay": "0.8 ms"}
    return {
        "populations": {
            "a": {"model": "spike_source", "size": 17},
            "b": {"model": "spike_source", "size": 7},
        },
        "projections": {"link": link | {"plasticity": {"model": "stdp_synapse", "params": {"Wmax": "3 mV"}}}},
        "inputs": {
            "recorded": {"to": "a", "spike_times": {"file": "own.npz"}},
            "wave": {"to": "a[3:]", "spike_times": "index * 1.37 ms"},
            "shared": {"to": ["a[5:]", "b"], "poisson": "150 Hz", "correlation": 0.3},
        },
        "patterns": {
            "packets": packet | {"repeat": 4, "period": "9.1 ms"},
            "echo": echo | {"trigger": {"of": "a", "window": "2 ms", "above": "300 Hz"}},
        },
        "protocol": {
            "free": {"duration": "40 ms", "repeat": 2, "play": "packets"},
            "triggered": {"duration": "40 ms", "reset": True, "play": ["packets", "echo"]},
        },
        "record": {"spikes": ["a", "b"], "weights": "link"},
    }


# Every kind of formula and of noise. The short time constant lets a resumed run start within the process.
NOISY = """
populations:
  cells: {model: iaf_psc_delta, size: 301}
  few: {model: iaf_psc_delta, size: 2}
inputs:
  wave: {to: [cells, few], current: 300 pA + 90 pA * sin(2 * pi * (20 Hz + index * 1 Hz) * t + 6 * random)}
  held: {to: "cells[7:290]", current: {noise: {sd: 200 pA, every: 0.7 ms, correlation: 0.3}}, start: 0.3 ms}
  quick: {to: [few, cells], current: {noise: {mean: 20 pA, sd: 1 pA * index, tau: 0.15 ms, correlation: 0.5}}}
  slow: {to: cells, current: {noise: {sd: 100 pA * (1 + t / 50 ms), tau: 9 ms}}}
  shared: {to: cells, poisson: 3 kHz * (1 + cos(t / 3 ms)), weight: 0.1 mV}
  copied: {to: cells, poisson: 1 kHz * (1 + sin(t / 2 ms)), correlation: 0.4, weight: 0.1 mV}
  own: {to: cells, poisson: 0.1 kHz * index * (1 + sin(t / 3 ms + index)), weight: 0.01 mV}
patterns:
  bursts: {to: few, current: {noise: {sd: 1 nA, tau: 2 ms}}, duration: 3.1 ms, repeat: 5, period: 7 ms}
protocol:
  only: {duration: 40 ms, repeat: 2, play: bursts}
record:
  spikes: cells
  signals: {cells: {variables: [V_m], every: 4 ms}, few: {variables: [V_m]}}
"""


def mixed_synapses():
    """A modulator, both kinds of change, parameters that differ and two receptors, in one network."""
    wiring = {"from": "cells", "to": "cells", "connect": {"indegree": 19}}
    wiring |= {"weight": {"uniform": ["0 pA", "40 pA"]}, "delay": {"uniform": ["0.3 ms", "2 ms"]}}
    dopamine = {
        "model": "stdp_dopamine_synapse",
        "params": {"tau_c": "tau", "b": "0.3 / ms", "Wmax": "45 pA"},
        "modulator": {"from": "cells[3:20]", "delay": "7.3 ms"},
    }
    stdp = {"model": "stdp_synapse", "params": {"Wmax": "45 pA", "tau_plus": "tau"}}
    tiring = {"model": "tsodyks2_synapse", "params": {"U": {"uniform": [0.2, 0.8]}, "tau_rec": "tau"}}
    both = {"excitatory": 1.5, "inhibitory": 0.7}
    drive = {"I_e": {"uniform": ["400 pA", "900 pA"]}}
    return {
        "parameters": {"tau": "25 ms"},
        "populations": {"cells": {"model": "iaf_psc_exp", "size": 45, "params": drive}},
        "projections": {
            "rewarded": wiring | {"plasticity": dopamine, "receptor": "inhibitory"},
            "both": wiring
            | {"plasticity": stdp, "dynamics": tiring | {"receptor": "inhibitory"}, "receptor": both},
            "fixed": wiring | {"receptor": both},
        },
        "protocol": {
            "learn": {"duration": "40 ms", "repeat": 2},
            "frozen": {"duration": "30 ms", "plasticity": False},
            "changed": {"duration": "40 ms", "with": {"tau": "9 ms"}},
            "again": {"duration": "40 ms", "reset": True},
        },
        "record": {
            "spikes": "cells",
            "signals": {"cells": {"variables": ["V_m"]}},
            "weights": ["rewarded", "both", "fixed"],
        },
    }


def in_space(folder):
    """Positions of each kind, local rules, a matrix, a table and named formulas."""
    generator = np.random.default_rng(1)
    np.save(folder / "at.npy", generator.uniform(-99, 99, (13, 2)))
    np.save(folder / "w.npy", generator.random((13, 63)) * (generator.random((13, 63)) < 0.3))
    return """
parameters:
  box: [200 um, 210 um]
  near: exp(-distance / 47 um)
  slope: 1 + x / 900 um
tables:
  cells:
    - [name, size, where]
    - [a, 63, {grid: [7, 9], extent: box, wrap: [true, false]}]
    - [b, 41, {uniform: true, extent: box, wrap: [true, false]}]
    - [c, 13, {file: at.npy, scale: 1 um, extent: box, wrap: [true, false]}]
populations:
  $cell: {for: {cell: cells}, model: iaf_psc_exp, size: cell.size, positions: cell.where}
projections:
  a_$post:
    for: {post: cells}
    from: a
    to: post
    connect: {probability: near, within: 70 um}
    weight: 90 pA * near
    delay: 0.3 ms + distance / 0.13 m/s
  back: {from: [b, c], to: a, connect: {indegree: 3, within: 90 um, preference: near}, receptor: inhibitory,
         weight: 50 pA * (1 + pre.y / 1 mm)}
  listed: {from: a, to: c, connect: {matrix: w.npy, scale: 70 pA}}
inputs:
  noise: {to: $cell, poisson: 5 kHz * slope, weight: 50 pA}
protocol:
  run: {duration: 75 ms, repeat: 2}
record: {spikes: $cell, signals: {"a[0:5]": {variables: [V_m]}}, weights: [a_$post, back, listed]}
"""


DRAWING_NEURON = """model drawing:
    state:
        x mV = 0 mV
        y real = 0
        u real = 0
        v real = 0
    parameters:
        rate 1/s = 400 Hz
    input:
        spikes <- spike
    output:
        spike
    update:
        x = random_normal(-3 mV, 0.5 V)
        y = random_normal(0, 1) - random_normal(0, 1)
        u = random_uniform(2, 5)
    onReceive(spikes):
        v = random_uniform(0, 1)
    onCondition(random_uniform(0, 1) < rate * resolution()):
        emit_spike()
"""

UNRELIABLE_SYNAPSE = """model unreliable:
    state:
        w real = 1
    parameters:
        p real = 0.3
    input:
        pre_spikes <- spike
    output:
        spike
    onReceive(pre_spikes):
        if random_uniform(0, 1) < p:
            emit_spike(w)
"""
WANDERING_SYNAPSE = """model wandering:
    state:
        w real = 1
    input:
        pre_spikes <- spike
        post_spikes <- spike
    output:
        spike
    onReceive(pre_spikes):
        emit_spike(w)
    onReceive(post_spikes):
        w += random_normal(0, 0.5)
"""


def drawing_models(folder, *names):
    texts = {"drawing": DRAWING_NEURON, "unreliable": UNRELIABLE_SYNAPSE, "wandering": WANDERING_SYNAPSE}
    for name in names:
        (folder / f"{name}.nestml").write_text(texts[name])
    return {name: f"{name}.nestml" for name in names}


def drawing(folder, engine):
    """Neurons and synapses that draw random numbers. Two rules make the synapses a table on any engine."""
    rules = {"plasticity": {"model": "wandering"}, "dynamics": {"model": "unreliable"}}
    link = {"from": "cells", "to": "cells", "connect": {"indegree": 21}, "weight": 50, "delay": "0.4 ms"}
    return {
        "simulation": {"engine": engine, "method": "euler"},
        "models": drawing_models(folder, "drawing", "unreliable", "wandering"),
        "projections": {"link": link | rules},
        "populations": {"cells": {"model": "drawing", "size": 43}},
        "protocol": {"only": {"duration": "30 ms"}},
        "record": {"spikes": "cells", "signals": {"cells": {"variables": ["x", "v"]}}, "weights": "link"},
    }
