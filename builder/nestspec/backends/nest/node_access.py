"""The C++ through which the kernel reaches the state of ordinary NEST nodes. See nest_models/standard/."""

import re
from dataclasses import dataclass

from nestspec.backends.nest.models import builtin
from nestspec.backends.nest.toolchain import compiler

# Members that hold numbers; loggers and the solver's own objects do not.
_MEMBER = re.compile(
    r"^\s*((?:const\s+)?[\w:]+(?:\s+(?:int|long))?(?:<[^;(){}]*>)?)\s+(\w+)\s*(?:\[[^;]*\])?\s*;",
    re.MULTILINE,
)
_NUMBERS = re.compile(r"\b(double|long|int|size_t|bool|RingBuffer|MultiChannelInputBuffer)\b")


@dataclass(frozen=True)
class _Model:
    name: str
    state: list[str]
    buffers: list[str]
    current: str | None  # the member that takes a current
    current_is_parameter: bool = False


def to_generated(name: str, header: str, current: str | None) -> str:
    model = _Model(name, members(header, "State_"), members(header, "Buffers_"), current)
    return compiler.render("standard/neuron.cpp.jinja2", models=[model], generated=True)


def to_builtins() -> str:
    """One source serves them all, since reading NEST's headers takes most of the compiler's time."""
    models = []
    for name in builtin.neurons():
        header = builtin.header(name)
        state = [] if name == "ignore_and_fire" else members(header, "State_")  # see builtin_neurons.h
        parameter = builtin.current_parameter(name)
        current = parameter or builtin.current_buffer(name)
        models.append(_Model(name, state, members(header, "Buffers_"), current, parameter is not None))
    return compiler.render("standard/neuron.cpp.jinja2", models=models, generated=False)


def members(header: str, struct: str) -> list[str]:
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
