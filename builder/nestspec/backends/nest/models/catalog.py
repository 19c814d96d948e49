"""The models of the NEST backend, as the spec layer sees them."""

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from nestspec.backends.nest.models import builtin, nestml
from nestspec.backends.nest.models.builtin import Route
from nestspec.backends.nest.models.nestml import Nestml
from nestspec.errors import Problem, SpecError
from nestspec.paths import NEST_MODELS
from nestspec.spec.catalog import GIVEN, Model, NeuronModel, SynapseModel, Variable

_BOUND = re.compile(r"w_?(min|max)", re.IGNORECASE)
_SPIKE_SOURCE = NEST_MODELS / "spike_source.nestml"
_SENSES = ("excitatory", "inhibitory")


class NestCatalog:
    def __init__(self) -> None:
        self._bundled = {file.stem: file for file in sorted(NEST_MODELS.glob("*.nestml"))}

    def bundled(self) -> dict[str, str]:
        """Each bundled model's name, and the first line of its file."""
        return {
            name: file.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
            for name, file in self._bundled.items()
        }

    def names(self) -> Sequence[str]:
        return [*self._bundled, *builtin.names()]

    def find(self, name: str) -> Model | None:
        return self.read(self._bundled[name]) if name in self._bundled else builtin.find(name)

    def read(self, file: Path, weight_unit: str | None = None) -> Model:
        model = nestml.read(file)
        if file == _SPIKE_SOURCE:
            receptors = dict.fromkeys(_SENSES, Variable(None, free=True))
            return NeuronModel(model.name, "nestml", {}, {}, {}, receptors, file=file, is_source=True)
        return _synapse(model, weight_unit) if model.emits_weight else _neuron(model, weight_unit)


def routes(model: Nestml, weight_unit: str | None = None) -> dict[str, Route]:
    """A NESTML neuron's receptors: each port by its name, and `excitatory` and `inhibitory` where clear."""
    ports = model.spike_ports
    named = {port.name: Route(k + (len(ports) > 1)) for k, port in enumerate(ports)}
    if model.file == _SPIKE_SOURCE:
        return dict.fromkeys(_SENSES, named["ignored"]) | {GIVEN: named[GIVEN]}
    senses = {port.sense: named[port.name] for port in reversed(ports) if port.sense}
    if len(ports) == 1 and not senses:
        senses = {"excitatory": Route(0)}
        # A negative weight lowers a current or a voltage. A negative conductance is no inhibition.
        if (weight_unit or ports[0].unit) not in ("nS", "pF"):
            senses["inhibitory"] = Route(0, -1.0)
    return dict(sorted(senses.items())) | named


def _variables(entries: Mapping[str, Mapping[str, Any]]) -> dict[str, Variable]:
    return {name: Variable(entry["unit"], entry["type"]) for name, entry in entries.items()}


def _neuron(model: Nestml, weight_unit: str | None) -> NeuronModel:
    units = {
        k + (len(model.spike_ports) > 1): weight_unit or port.unit for k, port in enumerate(model.spike_ports)
    }
    state = {name: variable for name, variable in _variables(model.state).items() if variable.type != "array"}
    numbers = {name: variable for name, variable in state.items() if variable.type != "boolean"}
    return NeuronModel(
        model.name,
        "nestml",
        parameters=_variables(model.parameters),
        state=state,
        recordables=numbers | _variables(model.observables),
        receptors={name: Variable(units[route.port]) for name, route in routes(model, weight_unit).items()},
        currents=_variables(model.continuous_ports),
        file=model.file,
    )


def _synapse(model: Nestml, weight_unit: str | None) -> SynapseModel:
    weight = (dict(model.parameters) | dict(model.state)).get(model.weight)
    if weight is None:
        raise SpecError([Problem(model.origin(), "a synapse model must call its weight `w` or `weight`")])
    presynaptic = [
        port for port in model.spike_ports if port.name not in (model.postsynaptic_port, model.modulator_port)
    ]
    if len(presynaptic) != 1 or model.presynaptic_port not in (
        block["port"] for block in model.program["receive"]
    ):
        message = (
            "a synapse model needs one spike port, with an onReceive block, for its source. It may have one "
            'more, with "post" in its name, for its target, and one with "mod" in its name for a modulator'
        )
        raise SpecError([Problem(model.origin(presynaptic[-1].line if presynaptic else 0), message)])

    for name, tree in (
        model.program["parameters"] | model.program["internals"] | model.program["state"]
    ).items():
        if json.dumps(["variable", model.weight]) in json.dumps(tree):
            message = f"{name} is declared from the weight, but would get its default, not each synapse's"
            raise SpecError([Problem(model.origin(), message)])

    def parameter(name: str, entry: Mapping[str, Any]) -> Variable:
        if entry["per_weight"]:
            unit = entry["unit"]
            return Variable("weight" + (unit[1:] if unit.startswith("1/") else f"*{unit}" if unit else ""))
        if _BOUND.fullmatch(name) and not entry["unit"] and entry["type"] == "real":
            return Variable("weight", bare=True)
        return Variable(entry["unit"], entry["type"])

    parameters = {
        name: parameter(name, entry) for name, entry in model.parameters.items() if name != model.weight
    }
    return SynapseModel(
        model.name,
        "nestml",
        parameters,
        model.weight in model.assigned,
        weight_unit or weight["unit"] or None,
        model.file,
        recordables={
            name: parameter(name, entry)
            for name, entry in model.state.items()
            if name != model.weight and entry["type"] == "real"
        },
        modulated=model.modulator_port is not None,
    )
