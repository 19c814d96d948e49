"""Reads `protocol`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from nestspec import limits
from nestspec.diagnostics import AlreadyReported, error, unknown
from nestspec.errors import Origin
from nestspec.spec.context import Context
from nestspec.spec.inputs.patterns import Library, PatternReader
from nestspec.spec.inputs.timing import InputTree
from nestspec.spec.keys import schema
from nestspec.spec.keys.section import Section
from nestspec.spec.loops import rounds
from nestspec.spec.network.plasticity import read_rule_params
from nestspec.spec.network.populations import NeuronParams, PopulationReader
from nestspec.spec.network.projections import ProjectionSpec
from nestspec.spec.protocol.assignments import AssignmentSpec, read_assignments
from nestspec.spec.protocol.conditions import Condition, Probe, read_clamp, read_until
from nestspec.spec.protocol.resets import Reset, read_reset
from nestspec.spec.syntax.nodes import Node, Scalar, Table, as_list, as_scalar
from nestspec.spec.values.parameters import Definition, Parameters, Scope
from nestspec.spec.values.quantities import flag

_OF_RATES = ("until", "clamp", "restore")
_INHERITED = ("duration", "reset", "set", "plasticity", "play", *_OF_RATES)


@dataclass(frozen=True)
class ParamValues:
    """The `params` of all neurons and rules under one set of parameter values."""

    populations: Mapping[str, NeuronParams]
    rules: Mapping[tuple[str, str], Mapping[str, float]]  # by projection, and "plasticity" or "dynamics"


@dataclass(frozen=True)
class PhaseSpec:
    name: str
    repeat: int
    steps: int
    reset: bool
    learning: frozenset[str]
    inputs: tuple[InputTree, ...]
    played: tuple[InputTree, ...]
    assignments: tuple[AssignmentSpec, ...]
    params: ParamValues | None  # None outside any `with`
    until: Condition | None
    clamped: tuple[Probe, ...]
    restore: bool
    origin: Origin
    kept: tuple[tuple[str, str], ...] = ()  # the populations' variables that survive its reset

    @property
    def trial_count(self) -> int:
        return self.repeat

    @property
    def total_steps(self) -> int:
        return self.repeat * self.steps


@dataclass(frozen=True)
class PhaseBlock:
    """Phases that are repeated together."""

    repeat: int
    phases: tuple["PhaseBlock | PhaseSpec", ...]

    @property
    def trial_count(self) -> int:
        return self.repeat * sum(phase.trial_count for phase in self.phases)

    @property
    def total_steps(self) -> int:
        return self.repeat * sum(phase.total_steps for phase in self.phases)

    def innermost(self, rounds: int = 1) -> Iterator[tuple[PhaseSpec, int]]:
        """Each phase, with the number of its trials in the run."""
        for phase in self.phases:
            if isinstance(phase, PhaseBlock):
                yield from phase.innermost(rounds * self.repeat)
            else:
                yield phase, rounds * self.repeat * phase.repeat


@dataclass(frozen=True)
class _Around:
    """What a phase takes over from those that hold it."""

    defaults: Mapping[str, Node]
    patterns: PatternReader  # with the parameter values that hold there
    params: ParamValues | None = None  # None outside any `with` or `for`


class ProtocolReader:
    def __init__(
        self,
        populations: PopulationReader,
        projections: Mapping[str, ProjectionSpec | None],  # None for one with a mistake
        library: Library,
        context: Context,
    ) -> None:
        self.populations, self.projections = populations, projections
        self.library, self.context = library, context
        self.names: list[str] = []  # of all phases, the outer ones too
        self.changes: list[tuple[Parameters, str]] = []  # every parameter that a `with` sets
        self._inputs = 0

    def read(self, document: Section, patterns: PatternReader) -> PhaseBlock:
        protocol = PhaseBlock(1, self._phases(document, "protocol", "", _Around({}, patterns)))
        if protocol.total_steps > limits.WHOLE_NUMBER:
            raise error(
                document["protocol"].origin, f"longer than the limit of {limits.WHOLE_NUMBER:.1e} steps"
            )
        return protocol

    def _phases(
        self, holder: Section, key: str, prefix: str, around: _Around
    ) -> tuple[PhaseBlock | PhaseSpec, ...]:
        attempt = self.context.diagnostics.attempt
        found = (attempt(self._phase, prefix + name, node, around) for name, node, _ in holder.named(key))
        return tuple(phase for phase in found if phase)

    def _phase(self, name: str, node: Node, around: _Around) -> PhaseBlock | PhaseSpec:
        section = Section(node, schema.Phase, self.context.diagnostics)
        if self.context.neuron_models and not self.context.rates:
            section.refuse(_OF_RATES, "goes with rate units, and these neurons spike")
        if "for" not in section:
            return self._round(name, section, around, repeats=True)
        self.names.append(name)
        scope = Scope(around.patterns.parameters)
        for key, origin in section.table("for").keys.items():
            self._may_change(key, origin)
        phases = tuple(
            self._round(f"{name}.{k}", section, self._under(parameters, around), repeats=False)
            for k, parameters in enumerate(rounds(section["for"], scope, self.context))
        )
        return PhaseBlock(self.context.read(section, "repeat", scope), phases)

    def _round(self, name: str, section: Section, around: _Around, repeats: bool) -> PhaseBlock | PhaseSpec:
        """A phase, or one round of its `for`."""
        context, attempt = self.context, self.context.diagnostics.attempt
        self.names.append(name)
        if "with" in section:
            around = self._under(self._changed(section.table("with"), around.patterns.parameters), around)
        patterns = around.patterns
        scope = Scope(patterns.parameters)
        repeat = (context.optional(section, "repeat", scope) or 0) if repeats else 1
        section.nodes = {**around.defaults, **section.nodes}
        if "phases" in section:
            if not section.table("phases").entries:
                raise error(section.keys["phases"], "needs at least one phase")
            inner = replace(around, defaults={key: section[key] for key in _INHERITED if key in section})
            return PhaseBlock(repeat, self._phases(section, "phases", f"{name}.", inner))
        given = {key for key in _OF_RATES if key in section and context.rates}
        reset = attempt(read_reset, section["reset"], scope, context) or Reset()
        return PhaseSpec(
            name=name,
            repeat=repeat,
            steps=attempt(context.read, section, "duration", scope) or 0,
            reset=reset.happens,
            kept=reset.kept,
            learning=attempt(self._learning, section["plasticity"], scope) or frozenset(),
            inputs=patterns.inputs(),
            played=attempt(self._play, section, scope, patterns) or (),
            assignments=("set" in section and attempt(read_assignments, section["set"], scope, context))
            or (),
            params=around.params,
            until=attempt(read_until, section["until"], scope, context) if "until" in given else None,
            clamped=("clamp" in given and attempt(read_clamp, section["clamp"], scope, context)) or (),
            restore=bool(context.optional(section, "restore", scope)),
            origin=section.origin,
        )

    def _changed(self, table: Table, parameters: Parameters) -> Parameters:
        values = {}
        for name, node in table.entries.items():
            if name not in parameters.definitions:
                self.context.diagnostics.add(
                    table.keys[name], unknown("parameter", name, parameters.definitions)
                )
            elif self._may_change(name, table.keys[name]):
                values[name] = Definition(node, "", parameters)
        changed = parameters.defining(values)
        self.changes += [(changed, name) for name in values]
        return changed

    def _may_change(self, name: str, origin: Origin) -> bool:
        if purpose := self.context.usage.fixed.get(name):
            reason = f"it reaches {purpose}, which is settled when the network is built"
            self.context.diagnostics.add(origin, f'a phase cannot change "{name}": {reason}')
        return not purpose

    def _under(self, parameters: Parameters, around: _Around) -> _Around:
        """With all that depends on parameters read again, for other values of them."""
        populations, rules = self.populations.params(parameters), {}
        for name, projection in self.projections.items():
            if projection:
                unit, scope = projection.weight_unit, Scope(parameters, projection.prefix)
                for key, rule in projection.rules.items():
                    rules[name, key] = read_rule_params(rule, unit, scope, self.context)
        patterns = PatternReader(self.library, parameters, self.context)
        return _Around(around.defaults, patterns, ParamValues(populations, rules))

    def _play(self, section: Section, scope: Scope, patterns: PatternReader) -> tuple[InputTree, ...]:
        played: tuple[InputTree, ...] = ()
        if "play" in section:
            node = section["play"]
            if not (isinstance(node, Scalar) and node.text in self.library.patterns):
                node, scope = scope.follow(node)
            played = patterns.items(as_list(node), [scope], {})
        within = self._inputs <= limits.INPUTS
        self._inputs += sum(tree.count for tree in (*patterns.inputs(), *played))
        if within and self._inputs > limits.INPUTS:
            limit = f"the limit of {limits.INPUTS:,} inputs"
            raise error(
                section.origin, f'the phases together play more than {limit}; use "repeat" for what recurs'
            )
        return played

    def _learning(self, node: Node, scope: Scope) -> frozenset[str]:
        plastic = [name for name, found in self.projections.items() if found and "plasticity" in found.rules]
        if not (isinstance(node, Scalar) and node.text in self.projections):
            node, scope = scope.follow(node)
            if isinstance(node, Scalar) and _is_condition(node, scope):
                return frozenset(plastic if flag(node, scope) else ())
        names = [self.context.diagnostics.attempt(self._plastic, item, plastic) for item in as_list(node)]
        return frozenset(name for name in names if name)

    def _plastic(self, node: Node, plastic: list[str]) -> str:
        name = as_scalar(node, "true, false or a projection's name").text
        if name not in self.projections:
            raise error(node.origin, unknown("projection", name, plastic or self.projections))
        projection = self.projections[name]
        if projection is None:
            raise AlreadyReported()
        if name not in plastic:
            raise error(node.origin, f'"{name}" has no "plasticity", so it cannot learn')
        return name


def _is_condition(node: Scalar, scope: Scope) -> bool:
    """As against the misspelt name of a projection."""
    is_name = node.text.replace(".", "_").isidentifier() and not isinstance(node.value, bool)
    return not is_name or node.text in scope.parameters.definitions or node.text in ("yes", "no", "on", "off")
