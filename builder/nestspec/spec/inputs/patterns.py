"""Reads `inputs` and `patterns` into trees of timed inputs. Loops and played patterns are not unrolled."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from nestspec import limits
from nestspec.diagnostics import AlreadyReported, error, unknown
from nestspec.spec.context import Context
from nestspec.spec.inputs import KINDS, with_kinds
from nestspec.spec.inputs.kind import InputReader
from nestspec.spec.inputs.timing import InputTree, fitted, grouped, in_sequence, triggered
from nestspec.spec.inputs.triggers import read_trigger
from nestspec.spec.keys import schema
from nestspec.spec.keys.section import Section
from nestspec.spec.loops import rounds
from nestspec.spec.syntax.nodes import Items, Node, Scalar, Table, as_scalar, describe
from nestspec.spec.values.parameters import Parameters, Scope

_TIMING = ("start", "duration", "repeat", "period")
_STRUCTURES = ("sequence", "together", "play", "pause")


@dataclass(frozen=True)
class Library:
    """The inputs and patterns as written, by dotted name, each with its component's prefix."""

    inputs: Mapping[str, tuple[Node, str]]
    patterns: Mapping[str, tuple[Node, str]]
    played: set[str] = field(default_factory=set)  # the patterns that something has named so far


class PatternReader:
    """Reads with one set of parameter values, and each named pattern only once."""

    def __init__(self, library: Library, parameters: Parameters, context: Context) -> None:
        self.library, self.parameters, self.context = library, parameters, context
        self._patterns: dict[str, InputTree | None] = {}
        self._inputs: tuple[InputTree, ...] | None = None
        self._pending: list[str] = []
        self._depth = 0
        self._input_keys = [key for key in with_kinds(schema.Input) if key not in _TIMING]
        self._used_defaults: set[Node] = set()

    def inputs(self) -> tuple[InputTree, ...]:
        if self._inputs is None:
            found = (self.context.diagnostics.attempt(self._input, name) for name in self.library.inputs)
            self._inputs = tuple(tree for tree in found if tree)
        return self._inputs

    def pattern(self, name: str) -> InputTree:
        if name not in self._patterns:
            node, prefix = self.library.patterns[name]
            self._pending.append(name)
            self._patterns[name] = self.context.diagnostics.attempt(
                self._tree, node, Scope(self.parameters, prefix), {}
            )
            self._pending.pop()
        tree = self._patterns[name]
        if tree is None:
            raise AlreadyReported()
        return tree

    def items(
        self, nodes: Sequence[Node], scopes: Sequence[Scope], defaults: Mapping[str, Node]
    ) -> tuple[InputTree, ...]:
        """All the nodes, once in each scope."""
        attempt = self.context.diagnostics.attempt
        found = [attempt(self._tree, node, scope, defaults) for scope in scopes for node in nodes]
        seen: Counter[str] = Counter()
        trees = []
        for tree in found:
            if tree is None:
                raise AlreadyReported()
            seen[tree.label] += 1
            suffix = f"#{seen[tree.label]}" if seen[tree.label] > 1 else ""
            trees.append(replace(tree, label=tree.label + suffix))
        return tuple(trees)

    def _input(self, name: str) -> InputTree:
        node, prefix = self.library.inputs[name]
        section = Section(node, with_kinds(schema.Input), self.context.diagnostics)
        return replace(self._timed(section, Scope(self.parameters, prefix), {}), label=name)

    def _tree(self, node: Node, scope: Scope, defaults: Mapping[str, Node]) -> InputTree:
        if self._depth >= limits.PATTERN_DEPTH:
            raise error(node.origin, f"patterns nest more deeply than the limit of {limits.PATTERN_DEPTH}")
        section = _section(node, self.context)
        self._depth += 1
        try:
            return self._timed(section, scope, defaults)
        finally:
            self._depth -= 1

    def _timed(self, section: Section, scope: Scope, defaults: Mapping[str, Node]) -> InputTree:
        attempt = self.context.diagnostics.attempt
        own = [key for key in (*KINDS, *_STRUCTURES) if key in section]
        inherited = [key for key in KINDS if key in defaults]
        choices = [key for key in (*KINDS, *_STRUCTURES) if key in section.fields]
        kind = inherited[0] if inherited and not own else section.one_of(choices)
        if kind == "pause":
            section.refuse((key for key in section.nodes if key != "pause"), 'does nothing beside "pause"')
            length = self.context.read(section, kind, scope)
            return InputTree(kind, None, (), section.origin, length, period=length)
        nodes = {key: node for key, node in {**defaults, **section.nodes}.items() if key in _TIMING}
        self._used_defaults.update(nodes.values())
        timing = {
            key: attempt(self.context.read_node, node, section.fields[key], scope)
            for key, node in nodes.items()
        }
        trigger = (
            attempt(read_trigger, section["trigger"], scope, self.context) if "trigger" in section else None
        )
        content = self._content(kind, section, scope, defaults)
        given = {key: value for key, value in timing.items() if value is not None}
        if len(given) < len(timing) or ("trigger" in section and not trigger):
            raise AlreadyReported()
        tree = fitted(content, given, nodes, self.context.dt or 0)
        return triggered(tree, trigger, section.keys["trigger"]) if trigger else tree

    def _content(self, kind: str, section: Section, scope: Scope, defaults: Mapping[str, Node]) -> InputTree:
        if kind not in ("sequence", "together"):
            section.refuse(["each"], 'gives defaults to the items of a "sequence" or "together"')
            section.refuse(["for"], 'goes through the items of a "sequence" or "together"')
        if kind in KINDS:
            keys = KINDS[kind].keys
            section.refuse([key for key in self._input_keys if key not in keys], f"does nothing for a {kind}")
            nodes = {key: node for key, node in {**defaults, **section.nodes}.items() if key in keys}
            self._used_defaults.update(nodes.values())
            found = InputReader(KINDS[kind], nodes, section.origin, scope, self.context).read(kind)
            label, length = f"{KINDS[kind].name} to {found.targets}", found.length
            return InputTree(
                label, found, (), section.origin, 1 if length is None else length, length is None
            )
        advice = "change it in the pattern that is played" if kind == "play" else 'put it under "each"'
        section.refuse(self._input_keys, f'does nothing beside "{kind}"; {advice}')
        if kind == "play":
            name = self._played_name(as_scalar(section[kind], "a pattern's name"), scope)
            return grouped(name, (replace(self.pattern(name), label=""),), section.origin)
        children = self._children(section, kind, scope, defaults)
        return grouped(kind, in_sequence(children) if kind == "sequence" else children, section.origin)

    def _children(
        self, section: Section, kind: str, scope: Scope, outer: Mapping[str, Node]
    ) -> tuple[InputTree, ...]:
        items = section[kind]
        if not isinstance(items, Items):
            raise error(items.origin, f'expected a list, with "- " before each item, got {describe(items)}')
        defaults = {key: node for key, node in outer.items() if key not in _TIMING}
        if "each" not in section:
            return self.items(items.items, self._scopes(section, scope), defaults)
        each = Section(section["each"], with_kinds(schema.Defaults), self.context.diagnostics)
        if any(key in each for key in KINDS):
            each.one_of(KINDS)
            defaults = {key: node for key, node in defaults.items() if key not in KINDS}
        children = self.items(items.items, self._scopes(section, scope), defaults | each.nodes)
        for key, node in each.nodes.items():
            if node not in self._used_defaults:
                self.context.diagnostics.warn(each.keys[key], "no item takes this default")
        return children

    def _scopes(self, section: Section, scope: Scope) -> list[Scope]:
        if "for" not in section:
            return [scope]
        for name, origin in section.table("for").keys.items():
            if scope.prefix + name in scope.parameters.definitions:  # patterns played by name would miss it
                raise error(
                    origin, f'"{name}" is a parameter, which only a phase can change; take a new name'
                )
        return [Scope(parameters, scope.prefix) for parameters in rounds(section["for"], scope, self.context)]

    def _played_name(self, node: Scalar, scope: Scope) -> str:
        name = scope.prefix + node.text
        if name not in self.library.patterns:
            if name in self.library.inputs:
                raise error(node.origin, f'"{node.text}" is an input, and always acts; move it to "patterns"')
            known = [
                key.removeprefix(scope.prefix)
                for key in self.library.patterns
                if key.startswith(scope.prefix)
            ]
            raise error(node.origin, unknown("pattern", node.text, known))
        if name in self._pending:
            cycle = " → ".join([*self._pending[self._pending.index(name) :], name])
            raise error(node.origin, f"patterns play each other: {cycle}")
        self.library.played.add(name)
        return name


def _section(node: Node, context: Context) -> Section:
    """A pattern's bare name is short for `{play: name}`."""
    if isinstance(node, Scalar) and node.value is not None:
        node = Table({"play": node}, {"play": node.origin}, node.origin)
    return Section(node, with_kinds(schema.Pattern), context.diagnostics)
