"""The models built into NEST, and PyNN's cell types. NEST does not publish units, so they are listed here."""

import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from nestspec.backends.nest import worker
from nestspec.backends.nest.installation import installation
from nestspec.errors import UsageError
from nestspec.spec.catalog import NeuronModel, SynapseModel, Variable


@dataclass(frozen=True)
class Route:
    """How a spike gets to a receptor."""

    port: int  # NEST's receptor type
    sign: float = 1.0  # what a weight is multiplied by
    by_sign: bool = False  # a weight of the other sign would reach another receptor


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
_UNUSABLE = {
    r".*_ps(_lossless)?|iaf_chxk_2008": "its spikes fall between the steps of the time grid",
    r"gif_pop_psc_exp": "it stands for a whole population, whose state cannot be reset or saved",
    r"eprop_.*|astrocyte.*|cm_default|siegert_neuron|spike_train_injector|iaf_tum_2000|iaf_bw_2001.*": (
        "it needs kinds of connection that a spec cannot describe"
    ),
}
_COUNTED = {"n_synapses", "n_receptors", "has_connections"}  # NEST derives these
_NUMBERED_RECEPTORS = 16  # offered on multisynapse models; the length of their parameters says which exist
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


def _synapse(name: str, learns: bool, **units: str) -> SynapseModel:
    return SynapseModel(name, "nest", {key: Variable(unit) for key, unit in units.items()}, learns)


DEFAULT_TAU_MINUS = 20.0  # ms; NEST keeps it in the target, so stdp_synapse does not report it
SYNAPSES = {
    model.name: model
    for model in (
        _synapse(
            "stdp_synapse",
            True,
            tau_plus="ms",
            tau_minus="ms",
            Wmax="weight",
            alpha="",
            mu_plus="",
            mu_minus="",
            **{"lambda": ""},
        ),
        _synapse("tsodyks_synapse", False, U="", u="", x="", y="", tau_psc="ms", tau_rec="ms", tau_fac="ms"),
        _synapse("tsodyks2_synapse", False, U="", u="", x="", tau_rec="ms", tau_fac="ms"),
    )
}


@functools.cache
def _survey() -> Mapping[str, Any]:
    answer: Mapping[str, Any] = worker.ask("survey", installation=installation().identity)
    return answer


def header(name: str) -> str:
    file = installation().headers / f"{name}.h"
    return file.read_text(encoding="utf-8", errors="replace") if file.is_file() else ""


def _why_unusable(name: str) -> str | None:
    if not re.search(rf"^class {name}\b", header(name), re.MULTILINE):
        return "it is not a spiking neuron"
    return next((why for pattern, why in _UNUSABLE.items() if re.fullmatch(pattern, name)), None)


def names() -> list[str]:
    survey = _survey()
    neurons = [name for name in survey["neurons"] if not _why_unusable(name)]
    return [
        *neurons,
        *(name for name, cell in survey["cell_types"].items() if cell["model"] in neurons),
        *SYNAPSES,
    ]


def find(name: str) -> NeuronModel | SynapseModel | None:
    if name in SYNAPSES:
        return SYNAPSES[name]
    survey = _survey()
    if name in survey["synapses"]:
        raise UsageError(
            f"NEST's {name} hides state that reading, freezing and saving its weights would need. Use "
            f"{', '.join(SYNAPSES)} or a NESTML model; leave `plasticity` out for a static synapse"
        )
    if name in survey["cell_types"]:
        return _cell_type(name, survey["cell_types"][name])
    return _neuron(name) if name in survey["neurons"] else None


def nest_name(model: NeuronModel) -> str:
    return str(_survey()["cell_types"][model.name]["model"]) if model.kind == "pynn" else model.name


def nest_variable(model: NeuronModel, variable: str) -> str:
    return _PYNN_VARIABLES[variable] if model.kind == "pynn" else variable


def current_parameter(name: str) -> str | None:
    """The member through which a current reaches the model without a connection's delay."""
    found = re.search(r"\bdouble\s+(I_e_?);", header(name))
    return f"P_.{found[1]}" if found else None


def routes(name: str) -> dict[str, Route]:
    if ports := _survey()["neurons"][name]["receptors"]:
        return {
            port: Route(number, by_sign=True) for port, number in ports.items() if not port.endswith("_curr")
        }
    if "multisynapse" in name or name.startswith("glif_"):
        return {f"receptor_{k}": Route(k, by_sign="cond" in name) for k in range(1, _NUMBERED_RECEPTORS + 1)}
    by_sign = "delta" not in name and name != "izhikevich"
    excitatory = {"excitatory": Route(0, 1.0, by_sign)}
    ignores_inhibition = name in ("parrot_neuron", "iaf_chs_2007")
    return excitatory if ignores_inhibition else excitatory | {"inhibitory": Route(0, -1.0, by_sign)}


def _unit(model: str, variable: str) -> str | None:
    for family, exceptions in _FAMILIES.items():
        if re.fullmatch(family, model):
            patterns = {**exceptions, **_UNITS}
            return next((unit for pattern, unit in patterns.items() if re.fullmatch(pattern, variable)), None)
    return None


def _weight(model: str) -> Variable:
    if "delta" in model or model == "izhikevich":
        return Variable("mV")
    if model == "parrot_neuron":
        return Variable("")
    return Variable("pA" if "psc" in model else "nS" if "cond" in model else None)


def _neuron(name: str) -> NeuronModel:
    if why := _why_unusable(name):
        raise UsageError(f"NEST's {name} cannot be used: {why}")
    found = _survey()["neurons"][name]
    variables = {
        key: Variable("" if kind in ("boolean", "integer") else _unit(name, key), kind)
        for key, kind in sorted(found["entries"].items())
        if key not in _COUNTED
    }
    recordables = {key: Variable(_unit(name, key)) for key in found["recordables"]}
    if "multisynapse" in name:  # these come with their receptors
        stem, unit = ("g", "nS") if "cond" in name else ("I_syn", "pA")
        recordables |= {
            f"{stem}_{k}": Variable(unit)
            for k in range(1, _NUMBERED_RECEPTORS + 1)
            if f"{stem}_1" in recordables
        }
    return NeuronModel(
        name,
        "nest",
        parameters={key: variable for key, variable in variables.items() if key not in recordables},
        state={key: variable for key, variable in variables.items() if key in recordables},
        recordables=recordables,
        receptors=dict.fromkeys(routes(name), _weight(name)),
        currents={"I_stim": Variable("pA")} if "I_e" in variables and current_parameter(name) else {},
    )


def _cell_type(name: str, cell: Mapping[str, Any]) -> NeuronModel:
    if cell["model"] not in _survey()["neurons"]:
        raise UsageError(
            f"PyNN's {name} is not a neuron. For a population that fires on demand, give parrot_neuron an "
            "input with `poisson` or `spike_times`"
        )
    native = _neuron(cell["model"])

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
    initial = _survey()["cell_types"][model.name]["initial"] if model.kind == "pynn" else {}
    return {_PYNN_VARIABLES[key]: value for key, value in initial.items() if key in model.state}
