"""The compiled code of a network: the kernel, and one library for each model on each engine."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from nestspec.backends.nest import node_access, worker
from nestspec.backends.nest.models.nestml import Nestml
from nestspec.backends.nest.toolchain import compiler
from nestspec.backends.nest.toolchain.cache import digest
from nestspec.backends.nest.toolchain.compiler import Say
from nestspec.backends.nest.vector.execution import UnsupportedError
from nestspec.backends.nest.vector.neuron import neuron_code
from nestspec.backends.nest.vector.rule import rule_code
from nestspec.errors import Origin, Problem, SpecError

_DRAWS = '#include "integration/draws.h"\n'


@dataclass(frozen=True)
class Library:
    file: Path
    nest_name: str = ""  # the model's name in NEST, if the library defines one
    parameters: tuple[str, ...] = ()  # on the vector engine, in the order of its arrays
    states: tuple[str, ...] = ()


def kernel(say: Say) -> Path:
    source = '#include "kernel/api.cpp"\n'
    return compiler.library(source, label="the kernel", origin=None, say=say, for_nest=True, for_cpu=True)


def for_vector_engine(model: Nestml, method: str, say: Say) -> Library:
    states: tuple[str, ...] = ()
    try:
        if model.emits_weight:
            rule = rule_code(model)
            source, parameters = rule.source, rule.parameters
        else:
            solved = worker.ask(
                "solve", plain=model.plain, method=method, on_start=lambda: say(f"Analysing {model.name}")
            )
            neuron = neuron_code(model, model.checked(solved)["program"])
            source, parameters, states = neuron.source, neuron.parameters, neuron.states
    except UnsupportedError as error:
        message = f"the vector engine cannot run {error.what}; use engine: standard"
        raise SpecError([Problem(model.origin(error.line), message)]) from None
    source = _DRAWS * model.draws + source
    file = compiler.library(
        source, label=model.name, origin=model.origin(), say=say, for_nest=False, for_cpu=True
    )
    return Library(file, f"pooled_{digest(source, *parameters, *states)}", parameters, states)


def for_standard_engine(model: Nestml, method: str, say: Say) -> Library:
    rule = None
    if model.emits_weight:
        method = "mixed"  # a synapse's traces decay exactly
        rule = {
            "weight": model.weight,
            "state": list(model.state),
            "presynaptic_port": model.presynaptic_port,
            "postsynaptic_port": model.postsynaptic_port,
        }
    name = f"nestml_{digest(model.plain, method)}"
    answer = model.checked(
        worker.ask(
            "generate",
            plain=model.plain,
            name=name,
            method=method,
            rule=rule,
            on_start=lambda: say(f"Generating C++ for {model.name}"),
        )
    )
    header = answer["files"][f"{answer['name']}.h"]
    if rule:
        target = f"target__with_{name}" if model.postsynaptic_port else None
        state = node_access.members(header, "State_")
        source = compiler.render("standard/rule.cpp.jinja2", name=answer["name"], target=target, state=state)
    else:
        current = "B_.continuous_inputs_grid_sum_[port]" if model.continuous_ports else None
        source = node_access.to_generated(name, header, current)
    source = '#include "standard/integration.h"\n' + _DRAWS * (model.draws and not rule) + source
    return Library(_with_nest(source, model.name, model.origin(), say, answer["files"]), name)


def for_builtin_neurons(origin: Origin, say: Say) -> Library:
    return Library(_with_nest(node_access.to_builtins(), "access to NEST's neurons", origin, say, {}))


def for_builtin_synapses(origin: Origin, say: Say) -> Library:
    source, label = '#include "standard/builtin_synapses.h"\n', "access to NEST's synapses"
    return Library(
        compiler.library(source, label=label, origin=origin, say=say, for_nest=True, for_cpu=False)
    )


def _with_nest(source: str, label: str, origin: Origin, say: Say, beside: Mapping[str, str]) -> Path:
    return compiler.library(
        source,
        label=label,
        origin=origin,
        say=say,
        for_nest=True,
        for_cpu=False,
        beside=beside,
        access_control=False,
    )
