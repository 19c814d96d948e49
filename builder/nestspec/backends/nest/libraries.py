"""The compiled code of a network: the kernel, and one library for each model on each engine."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from nestspec.backends.nest import builtin, compiler, worker
from nestspec.backends.nest.cache import digest
from nestspec.backends.nest.compiler import Say
from nestspec.backends.nest.nestml import Nestml
from nestspec.backends.nest.vector.execution import UnsupportedError
from nestspec.backends.nest.vector.neuron import neuron_code
from nestspec.backends.nest.vector.rule import rule_code
from nestspec.errors import Origin, Problem, SpecError

# Members that hold numbers; loggers and the solver's own objects do not.
_MEMBER = re.compile(
    r"^\s*((?:const\s+)?[\w:]+(?:\s+(?:int|long))?(?:<[^;(){}]*>)?)\s+(\w+)\s*(?:\[[^;]*\])?\s*;",
    re.MULTILINE,
)
_NUMBERS = re.compile(r"\b(double|long|int|size_t|bool|RingBuffer|MultiChannelInputBuffer)\b")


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
        source = compiler.render(
            "standard/rule.cpp.jinja2", name=answer["name"], target=target, state=_members(header, "State_")
        )
    else:
        current = "B_.continuous_inputs_grid_sum_[port]" if model.continuous_ports else None
        source = _node_access(name, header, current, generated=True)
    source = '#include "standard/integration.h"\n' + source
    return Library(_with_nest(source, model.name, model.origin(), say, answer["files"]), name)


def for_builtin_neuron(name: str, origin: Origin, say: Say) -> Library:
    source = _node_access(name, builtin.header(name), builtin.current_parameter(name), generated=False)
    return Library(_with_nest(source, f"access to {name}", origin, say, {}))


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


def _node_access(name: str, header: str, current: str | None, *, generated: bool) -> str:
    members = {"state": _members(header, "State_"), "buffers": _members(header, "Buffers_")}
    return compiler.render(
        "standard/neuron.cpp.jinja2", name=name, generated=generated, current=current, **members
    )


def _members(header: str, struct: str) -> list[str]:
    """The members that hold numbers, of one of the structs that all of NEST's models have."""
    code = re.sub(r"/\*.*?\*/|//[^\n]*", "", header, flags=re.DOTALL)
    start = re.search(rf"\bstruct {struct}\s*\{{", code)
    depth, own = 1, []
    for character in code[start.end() :] if start else "":
        depth += (character == "{") - (character == "}")
        if depth == 0:
            break
        own.append(character if depth == 1 and character != "}" else "\n")
    return [
        name
        for kind, name in _MEMBER.findall("".join(own))
        if _NUMBERS.search(kind) and not kind.startswith("const")
    ]
