"""Every neuron of NEST and cell type of PyNN that a spec may name, against plain PyNEST.

`make test` runs a few of them, and `make test-models` all. The tables here were written from NEST's manual
and source, and take nothing from nestspec.
"""

from dataclasses import dataclass, field

import numpy as np
import pytest
from simulating import DT, Saved, ms, simulate, steps, trace, write

import nestspec
from nestspec.backends.nest.models import builtin
from nestspec.backends.nest.simulator import nest, pynn
from nestspec.spec.catalog import NeuronModel

pytestmark = pytest.mark.filterwarnings("ignore:(?s).*the unit is unchecked")


@dataclass(frozen=True)
class Receptor:
    unit: str
    port: int = 0
    sign: int = 1  # of the weight in PyNEST
    reversal: str | float | None = None  # a parameter, or mV
    lowers: bool = False  # of a current or a potential
    compartment: tuple[str, str] | None = None  # its parameters, and its potential


@dataclass(frozen=True)
class Case:
    receptors: dict
    params: dict = field(default_factory=dict)  # as a spec writes them
    nudged: tuple | None = ("I_e", 0.0, "pA")  # what a phase changes: the name, its default and its unit
    drive: float | None = None  # the weight that makes it fire


def pair(unit):
    excitatory, inhibitory = ("E_ex", "E_in") if unit == "nS" else (None, None)
    return {
        "excitatory": Receptor(unit, reversal=excitatory),
        "inhibitory": Receptor(unit, sign=-1, reversal=inhibitory, lowers=True),
    }


def compartment(name, suffix, port):
    where = name, f"V_m.{suffix}"
    return {
        f"{name}_exc": Receptor("nS", port, reversal="E_ex", compartment=where),
        f"{name}_inh": Receptor("nS", port + 1, reversal="E_in", compartment=where),
    }


MV, PA, NS = pair("mV"), pair("pA"), pair("nS")
CURRENTS = {f"receptor_{k}": Receptor("pA", k) for k in (1, 2, 3)}
CONDUCTANCES = {f"receptor_{k}": Receptor("nS", k, reversal=E) for k, E in ((1, 0.0), (2, -95.0), (3, -20.0))}
TAUS = ["1 ms", "3 ms", "2 ms"]
REVERSALS = {"E_rev": ["0 mV", "-95 mV", "-20 mV"]}
# The stochastic models get so sharp a threshold that chance plays no part.
GIF = {"Delta_V": "1e-7 mV", "V_T_star": "-50 mV", "tau_sfa": ["10 ms", "40 ms"], "q_sfa": ["3 mV", "1 mV"]}
GIF |= {"tau_stc": ["15 ms"], "q_stc": ["20 pA"]}
GLIF = dict.fromkeys(("spike_dependent_threshold", "after_spike_currents", "adapting_threshold"), True)
T_REF = ("t_ref", 3.0, "ms")
DENDRITE = ("dendritic", "V_m.p")

NEURONS = {
    "aeif_cond_alpha": Case(NS, {"dg_ex": 2.0}),
    "aeif_cond_alpha_astro": Case(NS),
    "aeif_cond_alpha_multisynapse": Case(CONDUCTANCES, {"tau_syn": TAUS, **REVERSALS}),
    "aeif_cond_beta_multisynapse": Case(
        CONDUCTANCES, {"tau_rise": ["0.5 ms"] * 3, "tau_decay": TAUS, **REVERSALS}
    ),
    "aeif_cond_exp": Case(NS, drive=400),
    "aeif_psc_alpha": Case(PA, {"dI_syn_ex": 50.0}, drive=8000),
    "aeif_psc_delta": Case(MV, {"t_ref": "2 ms"}),
    "aeif_psc_delta_clopath": Case(MV),
    "aeif_psc_exp": Case(PA, drive=20_000),
    "amat2_psc_exp": Case(PA, {"beta": 0.2, "V_th_alpha_1": "2 mV"}),
    "gif_cond_exp": Case(NS, GIF),
    "gif_cond_exp_multisynapse": Case(CONDUCTANCES, {**GIF, "tau_syn": TAUS, **REVERSALS}),
    "gif_psc_exp": Case(PA, GIF),
    "gif_psc_exp_multisynapse": Case(CURRENTS, {**GIF, "tau_syn": TAUS}),
    "glif_cond": Case(CONDUCTANCES, {**GLIF, "tau_syn": TAUS, **REVERSALS}, T_REF),
    "glif_psc": Case(CURRENTS, {**GLIF, "tau_syn": TAUS, "ASCurrents": ["30 pA", "-10 pA"]}, T_REF),
    "glif_psc_double_alpha": Case(
        CURRENTS, {**GLIF, "tau_syn_fast": TAUS, "tau_syn_slow": ["6 ms"] * 3, "amp_slow": [0.3] * 3}, T_REF
    ),
    "hh_cond_beta_gap_traub": Case(NS),
    "hh_cond_exp_traub": Case(NS),
    "hh_psc_alpha": Case(PA, drive=4000),
    "hh_psc_alpha_clopath": Case(PA, drive=4000),
    "hh_psc_alpha_gap": Case(PA, drive=4000),
    "ht_neuron": Case(
        {name: Receptor("", port) for port, name in enumerate(("AMPA", "NMDA", "GABA_A", "GABA_B"), 1)},
        nudged=T_REF,
        drive=30,
    ),
    "iaf_chs_2007": Case(
        {"excitatory": Receptor("")},
        {"V_noise": 0.01, "noise": np.sin(np.arange(900.0)).round(3).tolist()},
        ("tau_reset", 15.0, "ms"),
    ),
    "iaf_cond_alpha": Case(NS, drive=200),
    "iaf_cond_alpha_mc": Case(
        compartment("soma", "s", 1) | compartment("proximal", "p", 3) | compartment("distal", "d", 5),
        nudged=T_REF,
    ),
    "iaf_cond_beta": Case(NS, drive=200),
    "iaf_cond_exp": Case(NS, drive=400),
    "iaf_cond_exp_sfa_rr": Case(NS),
    "iaf_psc_alpha": Case(PA),
    "iaf_psc_alpha_multisynapse": Case(CURRENTS, {"tau_syn": TAUS}),
    "iaf_psc_delta": Case(MV, {"refractory_input": True}),
    "iaf_psc_delta ignoring": Case(
        MV, {"ignore_and_spike": True, "ignore_and_spike_offset": "3 ms", "ignore_and_spike_interval": "7 ms"}
    ),
    "iaf_psc_exp": Case(PA, {"E_L": "-65.3 mV"}),
    "iaf_psc_exp_htum": Case(PA, {"t_ref_tot": "4 ms"}),
    "iaf_psc_exp_multisynapse": Case(CURRENTS, {"tau_syn": TAUS}),
    "ignore_and_fire": Case(pair(""), {"rate": 70.0, "phase": 0.4}, None),
    "izhikevich": Case(MV, drive=20),
    "izhikevich published": Case(PA, {"consistent_integration": False}, drive=200),
    "mat2_psc_exp": Case(PA, {"V_th_alpha_2": "1 mV"}),
    "parrot_neuron": Case({"excitatory": Receptor("")}, nudged=None),
    "pp_cond_exp_mc_urbanczik": Case(
        compartment("soma", "s", 1)
        | {
            "dendritic_exc": Receptor("pA", 3, compartment=DENDRITE),
            "dendritic_inh": Receptor("pA", 4, lowers=True, compartment=DENDRITE),
        },
        {"phi_max": 1e6, "beta": 1e7},
        T_REF,
        drive=300,
    ),
    "pp_psc_delta": Case(
        MV,
        {"c_1": 1e15, "c_2": 0.0, "t_ref_remaining": "7 ms", "dead_time": "2 ms"}
        | {"tau_sfa": ["20 ms", "50 ms"], "q_sfa": ["3 mV", "1 mV"]},
    ),
}
OFFSET = ("i_offset", 0.0, "nA")
CELL_TYPES = {
    "IF_curr_alpha": Case(PA, {"cm": "0.25 nF"}, OFFSET),
    "IF_curr_exp": Case(PA, {"tau_m": "12 ms"}, OFFSET),
    "IF_curr_delta": Case(MV, {}, OFFSET),
    "IF_cond_alpha": Case(NS, {"cm": "0.25 nF"}, OFFSET),
    "IF_cond_exp": Case(NS, {"cm": "0.25 nF", "tau_m": "12 ms"}, OFFSET),
    "IF_cond_exp_gsfa_grr": Case(NS, {}, OFFSET),
    "IF_facets_hardware1": Case(NS, {}, ("v_thresh", -55.0, "mV")),
    "HH_cond_exp": Case(NS, {}, OFFSET, drive=200),
    "EIF_cond_alpha_isfa_ista": Case(NS, {"b": "0.05 nA"}, OFFSET),
    "EIF_cond_exp_isfa_ista": Case(NS, {}, OFFSET),
    "Izhikevich": Case(MV, {"d": 6.0}, OFFSET, drive=20),
    "GIF_cond_exp": Case(NS, {"delta_v": "1e-7 mV"}, OFFSET),
}
CASES = NEURONS | CELL_TYPES
QUICK = {"pp_psc_delta", "ignore_and_fire", "glif_psc", "izhikevich published", "iaf_psc_delta ignoring"}
QUICK |= {"pp_cond_exp_mc_urbanczik", "IF_cond_exp"}
PYNN_NAMES = {"v": "V_m", "u": "U_m", "gsyn_exc": "g_ex", "gsyn_inh": "g_in", "g_r": "g_rr", "g_s": "g_sfa"}
PYNN_NAMES |= {"isyn_exc": "I_syn_ex", "isyn_inh": "I_syn_in", "m": "Act_m", "n": "Act_n", "h": "Inact_h"}

SMALL = {"mV": 0.5, "pA": 20.0, "nS": 1.5, "": 0.5}
LARGE = {"mV": 8.0, "pA": 2500.0, "nS": 60.0, "": 2.0}
TRIAL = 40.0  # ms
TRAIN = np.arange(5.0, 36.0, 1.5)  # the spikes that make a neuron fire
SINGLE, DELAY, PULSE = 21.0, 4.0, (10.0, 30.0)  # at STOP, a spike is on its way and a current is on
STOP = 237  # steps


def each(names):
    return pytest.mark.parametrize(
        "name", [pytest.param(name, marks=() if name in QUICK else pytest.mark.models) for name in names]
    )


def number(value):
    """The tables write each value in the unit that NEST or PyNN takes."""
    if isinstance(value, list):
        return [number(item) for item in value]
    return float(value.split()[0]) if isinstance(value, str) else value


class Experiment:
    """For each receptor, one neuron with an input and one with a synapse. Then one with a current, one
    that is made to fire, one left alone, and one whose parameter changes in the second of three trials."""

    def __init__(self, name):
        self.name, self.case = name.split()[0], CASES[name]
        self.model = builtin.find(self.name)
        self.size = 2 * len(self.case.receptors) + 4
        self.injected, self.driven, self.alone = range(self.size - 4, self.size - 1)
        self.variables = list(self.model.recordables)
        if "receptor_3" in self.case.receptors:
            self.variables += [f"{v[:-1]}3" for v in self.variables if v in ("g_1", "I_syn_1")]
        self.params = {key: number(value) for key, value in self.case.params.items()}
        if self.case.nudged:
            self.params[self.case.nudged[0]] = self.case.nudged[1]
        self.first_name, self.first = next(iter(self.case.receptors.items()))
        self.drive = float(self.case.drive or LARGE[self.first.unit])

    def spec(self):
        params, nudge = dict(self.case.params), {}
        if self.case.nudged:
            key, value, unit = self.case.nudged
            params[key] = [f"{value} {unit}"] * (self.size - 1) + [f"({value} + nudge) * 1 {unit}"]
            nudge = {"with": {"nudge": 1}}
        drive = {"receptor": self.first_name, "weight": f"{self.drive} {self.first.unit}"}
        inputs = {
            "relayed": {"to": "source", "spike_times": ms([SINGLE]), "weight": 1},
            "drive": {"to": f"cells[{self.driven}]", "spike_times": ms(TRAIN), **drive},
        }
        if self.model.currents:
            pulse = {"start": f"{PULSE[0]} ms", "duration": f"{PULSE[1] - PULSE[0]} ms"}
            inputs["current"] = {"to": f"cells[{self.injected}]", "current": "3 pA", **pulse}
        projections = {}
        for k, (name, receptor) in enumerate(self.case.receptors.items()):
            onto = {"receptor": name, "weight": f"{SMALL[receptor.unit]} {receptor.unit}"}
            inputs[f"input{k}"] = {"to": f"cells[{2 * k}]", "spike_times": ms([SINGLE]), **onto}
            ends = {"from": "source", "to": f"cells[{2 * k + 1}]"}
            projections[f"synapse{k}"] = {**ends, "connect": "all", "delay": f"{DELAY} ms", **onto}
        trial = {"duration": f"{TRIAL} ms"}
        signals = {"cells": {"variables": list(dict.fromkeys(self.variables))}} if self.variables else {}
        return {
            "simulation": {"engine": "standard"},  # no twins
            "parameters": {"nudge": 0} if nudge else {},
            "populations": {
                "cells": {"model": self.name, "size": self.size, "params": params},
                "source": {"model": "parrot_neuron", "size": 1},
            },
            "projections": projections,
            "inputs": inputs,
            "protocol": {"first": trial, "changed": trial | nudge, "again": trial | {"reset": True}},
            "record": {"spikes": "cells", "signals": signals},
        }

    def in_pynest(self):
        """The first two trials in one piece, with no change: traces by variable, and spikes by neuron."""
        if self.name in CELL_TYPES:
            pynn.setup(timestep=DT, spike_precision="on_grid")
            cell_type = getattr(pynn, self.name)(**self.params)
            # PyNN has no map for IF_curr_delta, and so drops its initial value, and lacks g_r and g_s.
            cell_type.variable_map = PYNN_NAMES | getattr(cell_type, "variable_map", {})
            cell_type.scale_factors = dict.fromkeys(PYNN_NAMES, 1) | getattr(cell_type, "scale_factors", {})
            cells = pynn.Population(self.size, cell_type).node_collection
            names = {variable: PYNN_NAMES.get(variable, variable) for variable in self.variables}
        else:
            cells = fresh(self.name, self.size, self.params)
            names = {variable: variable for variable in self.variables}
        for k, receptor in enumerate(self.case.receptors.values()):
            for cell, time in ((cells[2 * k], SINGLE), (cells[2 * k + 1], SINGLE + DELAY)):
                send(cell, receptor, SMALL[receptor.unit], [time, TRIAL + time])
        send(cells[self.driven], self.first, self.drive, [*TRAIN, *(TRIAL + TRAIN)])
        for start in (0.0, TRIAL) if self.model.currents else ():
            times = {"start": start + PULSE[0] - 1, "stop": start + PULSE[1] - 1}  # before a delay of 1 ms
            generator = nest.Create("dc_generator", params={"amplitude": 3.0, **times})
            port = cells[0].receptor_types["soma_curr"] if "soma_curr" in self.model.currents else 0
            nest.Connect(generator, cells[self.injected], syn_spec={"receptor_type": port})
        recorder = nest.Create("spike_recorder")
        nest.Connect(cells, recorder)
        traces = sampled(cells, list(names.values()), 2 * TRIAL)
        if self.name.startswith("glif") and "I" in traces:  # NEST samples the current of the next step
            traces["I"] = np.roll(traces["I"], 1, axis=0)
        senders, stamps = recorder.events["senders"], np.round(np.asarray(recorder.events["times"]) / DT)
        spikes = [stamps[(senders == cell) & (stamps <= 2 * TRIAL / DT)].tolist() for cell in cells.tolist()]
        return {variable: traces[own] for variable, own in names.items()}, spikes


def fresh(model, size, params):
    nest.ResetKernel()
    nest.resolution = DT
    return nest.Create(model, size, params=[params] * size)


def send(cell, receptor, weight, arrivals):
    generator = nest.Create("spike_generator", params={"spike_times": np.round(np.array(arrivals) - 1.0, 6)})
    synapse = {"weight": receptor.sign * weight, "delay": 1.0, "receptor_type": receptor.port}
    nest.Connect(generator, cell, syn_spec=synapse)


def sampled(cells, variables, duration):
    """Simulates, and gives each variable as (sample, neuron)."""
    meter = nest.Create("multimeter", params={"record_from": variables, "interval": DT})
    if variables:
        nest.Connect(meter, cells)
    nest.Simulate(duration + 2.0)  # a multimeter holds its last samples back
    order = np.lexsort((meter.events["senders"], meter.events["times"]))
    columns = {name: np.asarray(meter.events[name])[order] for name in variables}
    return {name: column.reshape(-1, len(cells))[: round(duration / DT)] for name, column in columns.items()}


def test_the_tables_hold_every_neuron_that_a_spec_may_name():
    offered = {name for name in builtin.names() if isinstance(builtin.find(name), NeuronModel)}
    assert offered == {name.split()[0] for name in CASES}


@each(CASES)
def test_it_runs_as_in_pynest_through_a_phase_change_a_reset_and_a_resume(tmp_path, name):
    checked = Experiment(name)
    spec = nestspec.load_spec(write(tmp_path, checked.spec()))
    assert set(spec.checked.populations[0].model.receptors) == set(checked.case.receptors)
    run = simulate(tmp_path, checked.spec())
    ours = {v: [trace(run, "cells", v, trial) for trial in range(3)] for v in checked.variables}
    first, changed, again = (steps(run, "cells", trial) for trial in range(3))
    length = round(TRIAL / DT)

    traces, spikes = checked.in_pynest()
    assert len(first[checked.driven]) >= 1
    assert [a + [length + s for s in b] for a, b in zip(first, changed, strict=True)][:-1] == spikes[:-1]
    for variable, trials in ours.items():
        expected = traces[variable][:, :-1]
        np.testing.assert_allclose(np.vstack(trials[:2])[:, :-1], expected, 1e-9, 1e-9, err_msg=variable)
    for k in range(checked.driven + 1) if traces else ():  # or the comparison would prove nothing
        reached = any((each[:, k] != each[:, checked.alone]).any() for each in traces.values())
        assert reached == (k != checked.injected or bool(checked.model.currents))

    assert again == first
    for variable, trials in ours.items():
        np.testing.assert_array_equal(trials[2], trials[0], err_msg=variable)

    broken = nestspec.build(spec)
    for part in (1, 100, STOP - 101):
        broken.advance(part)
        saved = Saved(broken)
    resumed = nestspec.build(spec, threads=2)
    resumed.load_state(saved)
    rest = resumed.advance(length - STOP)
    for k, train in enumerate(first):
        assert rest.stamps[rest.neurons == k].tolist() == [stamp for stamp in train if stamp > STOP]
    for (variable, trials), signal in zip(ours.items(), rest.signals, strict=True):
        values = signal.values[:, np.argsort(signal.columns)]
        np.testing.assert_array_equal(values, trials[0][STOP:], err_msg=variable)


def responses(name, receptor, weight, variable):
    """After one spike: a variable without it, and what the spike adds."""
    params = {key: number(value) for key, value in NEURONS[name].params.items()}
    quiet = {"pp_psc_delta": {"c_1": 0.0}, "iaf_chs_2007": {"V_noise": 0.0}}
    quiet["hh_cond_exp_traub"] = {"I_e": -500.0}  # or its sodium current, on the way to a spike, adds to it
    cells = fresh(name.split()[0], 2, params | quiet.get(name, {}))
    send(cells[1], receptor, weight, [2.0])
    without, after = sampled(cells, [variable], 100.0 if receptor.unit == "" else 6.0)[variable].T
    return cells[0].get(), without, after - without


@each(name for name, case in NEURONS.items() if all(receptor.unit for receptor in case.receptors.values()))
def test_a_weight_has_the_unit_and_the_sign_that_the_tables_give_it(name):
    """In PyNEST alone. A potential jumps by the weight; otherwise, C dV/dt peaks near the synapse's current.

    The leak takes a part of that current, but a wrong unit is off by a factor of five or more.
    """
    for key, receptor in NEURONS[name].receptors.items():
        part, variable = receptor.compartment or (None, "V_m")
        status, potential, response = responses(name, receptor, 0.01, variable)
        status = status[part] if part else status
        slopes = np.diff(response)
        peak = np.argmax(np.abs(slopes))
        if receptor.unit == "nS":
            reversal = status[receptor.reversal] if isinstance(receptor.reversal, str) else receptor.reversal
            expected = 0.01 * (reversal - potential[peak])
        else:
            expected = -0.01 if receptor.lowers else 0.01
        if receptor.unit == "mV":
            assert slopes[peak] == pytest.approx(expected, rel=0.02), key
        else:
            assert 0.25 < status.get("C_m", 1.0) * slopes[peak] / DT / expected < 1.25, key


@pytest.mark.parametrize(
    ("name", "receptor", "variable", "scale"),
    [
        ("iaf_chs_2007", "excitatory", "V_m", "V_epsp"),
        *(("ht_neuron", kind, f"g_{kind}", f"g_peak_{kind}") for kind in ("AMPA", "GABA_A", "GABA_B")),
    ],
)
def test_a_plain_weight_scales_a_parameter(name, receptor, variable, scale):
    status, _, response = responses(name, NEURONS[name].receptors[receptor], 0.5, variable)
    assert response.max() == pytest.approx(0.5 * status[scale], rel=0.01)


@pytest.mark.models
@pytest.mark.parametrize("name", [name for name in NEURONS if " " not in name])
def test_nest_takes_all_that_a_spec_may_assign(name):
    model = builtin.find(name)
    cell = fresh(name, 1, GLIF if name.startswith("glif") else {})
    for key, variable in {**model.parameters, **model.state}.items():
        value = cell.get(key)
        cell.set([{key: list(np.atleast_1d(value)) if variable.type == "array" else value}])
        np.testing.assert_array_equal(cell.get(key), value)
