"""The models built into NEST, and PyNN's cell types. NEST does not publish units, so they are listed here."""

import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from nestspec.backends.nest import worker
from nestspec.backends.nest.models import refusals
from nestspec.backends.nest.models.synapses import SYNAPSES
from nestspec.backends.nest.toolchain.installation import installation
from nestspec.errors import UsageError
from nestspec.spec.catalog import Constants, NeuronModel, SynapseModel, Variable


@dataclass(frozen=True)
class Route:
    """How a spike gets to a receptor."""

    port: int  # NEST's receptor type
    sign: float = 1.0  # what a weight is multiplied by
    by_sign: bool = False  # a weight of the other sign would reach another receptor, or mean nothing


_UNITS = {
    r"(V|E)_\w+|Delta_T|omega": "mV",
    r"tau_\w+|t_ref(_remaining|_abs|_tot)?": "ms",
    r"C_m": "pF",
    r"(g|q)(_\w+)?": "nS",
    r"I_\w+": "pA",
    r"Act_\w|Inact_\w|gsl_error_tol": "",
}
# The families whose names follow the patterns above, with their exceptions.
_FAMILIES: Mapping[str, Mapping[str, str]] = {
    r"iaf_(psc|cond)_(delta|alpha|exp|beta)(_multisynapse|_sfa_rr|_htum)?": {"delta": "mV", "rho": "Hz"},
    r"aeif_(psc|cond)_(delta|alpha|exp|beta)(_multisynapse)?": {"a": "nS", "b": "pA", "w": "pA"},
    r"hh_psc_alpha|hh_cond_exp_traub": {},
    r"mat2_psc_exp": {"alpha_1": "mV", "alpha_2": "mV"},
    r"izhikevich": {"a": "", "b": "", "c": "mV", "d": "", "U_m": ""},
    r"parrot_neuron": {},
}
# The models whose receptors are numbered: the parameter with a value for each, and its default length.
_NUMBERED = {
    r"aeif_cond_beta_multisynapse": ("tau_rise", 1),
    r"glif_psc_double_alpha": ("tau_syn_fast", 1),
    r"glif_cond": ("tau_syn", 2),
    r".*_multisynapse|glif_psc": ("tau_syn", 1),
}
# NEST reports these for every neuron, but only iaf_psc_delta heeds them.
_FORCED_SPIKES = {
    "ignore_and_spike": Variable("", "boolean"),
    "ignore_and_spike_offset": Variable("ms"),
    "ignore_and_spike_interval": Variable("ms"),
}
# Parameters that are, or restart, a part of the state.
_START_VALUES = r"dg_(ex|in)|dI_syn_(ex|in)|V_th_alpha_[12]|ASCurrents|noise|ignore_and_spike_offset"
# The models without I_e: their ports for currents, and the buffer that each step takes and replaces.
_BUFFERED_CURRENTS = {
    "glif_cond": (("I_stim",), "B_.I_"),
    "glif_psc": (("I_stim",), "S_.I_"),
    "glif_psc_double_alpha": (("I_stim",), "S_.I_"),
    "ht_neuron": (("I_stim",), "B_.I_stim_"),
    "iaf_cond_alpha_mc": (("soma_curr", "proximal_curr", "distal_curr"), "B_.I_stim_[port]"),
    # NEST accepts a current at dendritic_curr, and leaves it out of the equations.
    "pp_cond_exp_mc_urbanczik": (("soma_curr",), "B_.I_stim_[port]"),
}
RELATIVE_TO_REST = {"V_th", "V_reset", "V_min", "omega"}  # as several models keep them
_PYNN_VARIABLES = {
    **{
        "v": "V_m",
        "w": "w",
        "u": "U_m",
        "gsyn_exc": "g_ex",
        "gsyn_inh": "g_in",
        "g_r": "g_rr",
        "g_s": "g_sfa",
    },
    **{"m": "Act_m", "n": "Act_n", "h": "Inact_h", "isyn_exc": "I_syn_ex", "isyn_inh": "I_syn_in"},
}


@functools.cache
def _builtin_models() -> Mapping[str, Any]:
    answer: Mapping[str, Any] = worker.ask("builtin_models", installation=installation().identity)
    return answer


def header(name: str) -> str:
    file = installation().headers / f"{name}.h"
    return file.read_text(encoding="utf-8", errors="replace") if file.is_file() else ""


def _why_unusable(name: str) -> str | None:
    if not re.search(rf"^class {name}\b", header(name), re.MULTILINE):
        return "it is not a spiking neuron"
    return refusals.reason(refusals.NEURONS, name)


def neurons() -> list[str]:
    """NEST's own names of those that can be used."""
    return [name for name in _builtin_models()["neurons"] if not _why_unusable(name)]


def names() -> list[str]:
    usable = neurons()
    cell_types = (name for name, cell in _builtin_models()["cell_types"].items() if cell["model"] in usable)
    return [*usable, *cell_types, *SYNAPSES]


def find(name: str) -> NeuronModel | SynapseModel | None:
    if name in SYNAPSES:
        return SYNAPSES[name]
    builtin_models = _builtin_models()
    if name in builtin_models["synapses"]:
        raise UsageError(f"NEST's {name} {refusals.reason(refusals.SYNAPSES, name)}")
    if name in _FORCED_SPIKES:
        raise UsageError(f"{name} is a parameter of iaf_psc_delta. The model that does so is ignore_and_fire")
    if name in builtin_models["cell_types"]:
        return _cell_type(name, builtin_models["cell_types"][name])
    return _neuron(name, {}) if name in builtin_models["neurons"] else None


def nest_name(model: NeuronModel) -> str:
    return str(_builtin_models()["cell_types"][model.name]["model"]) if model.kind == "pynn" else model.name


def nest_variable(model: NeuronModel, variable: str) -> str:
    return _PYNN_VARIABLES[variable] if model.kind == "pynn" else variable


def current_parameter(name: str) -> str | None:
    """The member through which a current reaches the model without a connection's delay."""
    found = re.search(r"\bdouble\s+(I_e_?);", header(name))
    return f"P_.{found[1]}" if found else None


def current_buffer(name: str) -> str | None:
    """Likewise for a model without that parameter."""
    return _BUFFERED_CURRENTS[name][1] if name in _BUFFERED_CURRENTS else None


def _current_ports(name: str) -> tuple[str, ...]:
    if name in _BUFFERED_CURRENTS:
        return _BUFFERED_CURRENTS[name][0]
    return ("I_stim",) if current_parameter(name) else ()


def receptor_parameter(name: str) -> tuple[str, int] | None:
    """If the model's receptors are numbered: the parameter that counts them, and their default number."""
    return next((found for pattern, found in _NUMBERED.items() if re.fullmatch(pattern, name)), None)


def routes(model: NeuronModel) -> dict[str, Route]:
    return _routes(nest_name(model), len(model.receptors))


def _routes(name: str, count: int) -> dict[str, Route]:
    """`count` matters only if the receptors are numbered."""
    if ports := _builtin_models()["neurons"][name]["receptors"]:
        return {
            port: Route(number, by_sign=not port.startswith("dendritic_"))
            for port, number in ports.items()
            if not port.endswith("_curr")
        }
    if receptor_parameter(name):
        return {f"receptor_{k}": Route(k, by_sign="cond" in name) for k in range(1, count + 1)}
    by_sign = "delta" not in name and name != "izhikevich"
    excitatory = {"excitatory": Route(0, 1.0, by_sign)}
    ignores_inhibition = name in ("parrot_neuron", "iaf_chs_2007")
    return excitatory if ignores_inhibition else excitatory | {"inhibitory": Route(0, -1.0, by_sign)}


def start_values(given: Mapping[str, Any]) -> dict[str, Any]:
    """Of a model's parameters, by NEST's names, those that say where a part of its state starts."""
    found = {name: value for name, value in given.items() if re.fullmatch(_START_VALUES, name)}
    if "asc_init" in given and np.all(given.get("after_spike_currents", False)):
        found.setdefault("ASCurrents", given["asc_init"])  # NEST would start from the default asc_init
    return found


def _unit(model: str, variable: str) -> str | None:
    for family, exceptions in _FAMILIES.items():
        if re.fullmatch(family, model):
            patterns = {**exceptions, **_UNITS}
            return next((unit for pattern, unit in patterns.items() if re.fullmatch(pattern, variable)), None)
    return None


def _weight(model: str, receptor: str, given: Constants) -> Variable:
    if model == "izhikevich":  # as published, it adds a weight to the current for one step
        return Variable("mV" if given.get("consistent_integration", True) else "pA")
    if model in ("parrot_neuron", "ht_neuron", "iaf_chs_2007"):  # the last two scale g_peak and V_epsp by it
        return Variable("")
    if "delta" in model:
        return Variable("mV")
    if "psc" in model or receptor.startswith("dendritic_"):
        return Variable("pA")
    return Variable("nS" if "cond" in model else None)


def _neuron(name: str, given: Constants) -> NeuronModel:
    if why := _why_unusable(name):
        raise UsageError(f"NEST's {name} cannot be used: {why}")
    found, refused = _builtin_models()["neurons"][name], refusals.entries(name)
    variables = _FORCED_SPIKES | {
        key: Variable("" if kind in ("boolean", "integer") else _unit(name, key), kind)
        for key, kind in found["entries"].items()
    }
    variables = {key: variable for key, variable in sorted(variables.items()) if key not in refused}
    recordables = {key: Variable(_unit(name, key)) for key in found["recordables"]}
    count, note = 0, ""
    if numbered := receptor_parameter(name):
        parameter, count = numbered
        count = len(values) if isinstance(values := given.get(parameter), tuple) else count
        note = f"which has a receptor for each value of {parameter}"
        for stem, unit in (("g", "nS"), ("I_syn", "pA")):  # these come with their receptors
            if f"{stem}_1" in recordables:
                recordables = {k: v for k, v in recordables.items() if not re.fullmatch(rf"{stem}_\d+", k)}
                recordables |= {f"{stem}_{k}": Variable(unit) for k in range(1, count + 1)}
    return NeuronModel(
        name,
        "nest",
        parameters={key: variable for key, variable in variables.items() if key not in recordables},
        state={key: variable for key, variable in variables.items() if key in recordables},
        recordables=recordables,
        receptors={receptor: _weight(name, receptor, given) for receptor in _routes(name, count)},
        currents=dict.fromkeys(_current_ports(name), Variable("pA")),
        refusals=refused,
        with_parameters=functools.partial(_neuron, name) if numbered or name == "izhikevich" else None,
        receptor_note=note,
    )


def _cell_type(name: str, cell: Mapping[str, Any]) -> NeuronModel:
    if cell["model"] not in _builtin_models()["neurons"]:
        raise UsageError(
            f"PyNN's {name} is not a neuron. For a population that fires on demand, give spike_source an "
            "input with `poisson` or `spike_times`"
        )
    native = _neuron(cell["model"], {})

    def renamed(variables: Mapping[str, Variable]) -> dict[str, Variable]:
        return {
            key: variables[own]
            for key, own in _PYNN_VARIABLES.items()
            if key in cell["units"] and own in variables
        }

    parameters = {
        key: Variable(
            f"1{unit}" if unit and unit.startswith("/") else unit,
            "array" if kind == "array" else "real",
            name == "Izhikevich" and key in "abd",
        )
        for key, (unit, kind) in cell["parameters"].items()
    }
    return NeuronModel(
        name,
        "pynn",
        parameters,
        renamed(native.state),
        renamed(native.recordables),
        native.receptors,
        native.currents,
    )


def pynn_initial_values(model: NeuronModel) -> dict[str, float]:
    """PyNN's, by NEST's names. Those that are not zero have the same unit in both."""
    initial = _builtin_models()["cell_types"][model.name]["initial"] if model.kind == "pynn" else {}
    return {_PYNN_VARIABLES[key]: value for key, value in initial.items() if key in model.state}
