"""A NESTML model that has passed its checks."""

import functools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nestspec.backends.nest import worker
from nestspec.diagnostics import Mistake
from nestspec.errors import Origin, Problem, SpecError
from nestspec.text import read_text

Tree = list[Any]  # an expression or a statement; see worker/program.py
_LARGEST_FILE = 1 << 20  # bytes


@dataclass(frozen=True)
class SpikePort:
    name: str
    sense: str | None  # excitatory or inhibitory
    unit: str  # of its weights
    line: int


@dataclass(frozen=True, eq=False)
class Nestml:
    file: Path
    text: str
    name: str
    line: int
    plain: str  # the text without units
    program: Mapping[str, Any]
    # Each with its `unit`, `type` and `per_weight`.
    parameters: Mapping[str, Mapping[str, Any]]
    state: Mapping[str, Mapping[str, Any]]
    observables: Mapping[str, Mapping[str, Any]]  # recordable inline expressions
    continuous_ports: Mapping[str, Mapping[str, Any]]
    spike_ports: tuple[SpikePort, ...]
    assigned: list[str]  # the variables that its code or its equations change
    emits_weight: bool  # true of a synapse model
    unsupported: list[tuple[int, str]]  # by the vector engine: line, and what stands there
    conditions: list[Mapping[str, Any]]  # each `[[…]]`, which `plain` lacks: its `line`, `text` and `tree`
    kernels: Mapping[str, Mapping[str, Tree]]  # `functions` of time, and `slopes`, by variable
    varied: tuple[str, ...] = ()  # in a table, the parameters that differ between synapses

    def origin(self, line: int = 0) -> Origin:
        return _origin(self.file, self.text, line or self.line)

    @property
    def draws(self) -> bool:
        """Whether its program has random numbers, for which each neuron or synapse needs a stream."""
        return any(name.endswith(worker.STREAM) for name in self.program["parameters"])

    @property
    def draws_from_nest(self) -> bool:
        """Whether its code for the standard engine uses NEST's generators."""
        return re.search(r"(?m)^[^#\n]*\brandom_(normal|uniform|poisson) *\(", self.plain) is not None

    def checked(self, answer: Mapping[str, Any]) -> Mapping[str, Any]:
        return _checked(self.file, self.text, answer)

    # Of a synapse model

    @property
    def weight(self) -> str:
        return "w" if "w" in self.state or "w" in self.parameters else "weight"

    @property
    def postsynaptic_port(self) -> str | None:
        return next((port.name for port in self.spike_ports if "post" in port.name.lower()), None)

    @property
    def modulator_port(self) -> str | None:
        """The source's port comes first: if there is no other, its name may have `mod` in it too."""
        others = [port.name for port in self.spike_ports if port.name != self.postsynaptic_port]
        named = [name for name in others if "mod" in name.lower()]
        return named[0] if len(others) > 1 and len(named) == 1 else None

    @property
    def presynaptic_port(self) -> str:
        others = (self.postsynaptic_port, self.modulator_port)
        return next(port.name for port in self.spike_ports if port.name not in others)

    @property
    def presynaptic_first(self) -> bool:
        """Whether the source's handler runs before the target's, when both spikes fall on one step."""
        priorities = {block["port"]: block["priority"] for block in self.program["receive"]}
        pre, post = priorities.get(self.presynaptic_port), priorities.get(self.postsynaptic_port)
        return pre is not None and post is not None and int(pre) < int(post)

    @property
    def watched(self) -> list[str]:
        """The target's variable behind each continuous port: `post_V_m` and `V_m_post` stand for `V_m`."""
        return [re.sub(r"^post_|_post$", "", port) for port in self.continuous_ports]


def variables_in(tree: Any) -> Iterator[str]:
    """Those that an expression reads, or any part of a program."""
    match tree:
        case ["variable", str(name)]:
            yield name
        case list():
            for part in tree:
                yield from variables_in(part)
        case dict():
            yield from variables_in(list(tree.values()))


def _origin(file: Path, text: str, line: int, column: int = 0) -> Origin:
    lines = text.split("\n")
    return Origin(str(file), line, column, text=lines[line - 1] if 0 < line <= len(lines) else "")


def _checked(file: Path, text: str, answer: Mapping[str, Any]) -> Mapping[str, Any]:
    if "mistakes" in answer:
        raise SpecError(
            Problem(_origin(file, text, line, column), why) for line, column, why in answer["mistakes"]
        )
    return answer


def read(file: Path) -> Nestml:
    """Raises `SpecError`, pointing into the file, for a mistake in it."""
    try:
        text = read_text(file, _LARGEST_FILE)
    except Mistake as mistake:
        raise SpecError([Problem(Origin(str(file)), str(mistake))]) from None
    return _described(file, text.rstrip("\n") + "\n")


@functools.lru_cache(maxsize=256)
def _described(file: Path, text: str) -> Nestml:
    answer = dict(_checked(file, text, worker.ask("describe", text=text)))
    answer["spike_ports"] = tuple(SpikePort(**port) for port in answer["spike_ports"])
    if answer["emits_weight"] and worker.STREAM in answer["program"]["parameters"]:
        answer["varied"] = (worker.STREAM,)
    return Nestml(file, text, **answer)
