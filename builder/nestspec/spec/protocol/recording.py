"""Reads `record`."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from nestspec.diagnostics import AlreadyReported, error, unknown
from nestspec.errors import Origin
from nestspec.spec.context import Context, covers
from nestspec.spec.equations import WEIGHT
from nestspec.spec.keys import schema
from nestspec.spec.keys.section import Section
from nestspec.spec.network.plasticity import with_weight_unit
from nestspec.spec.network.projections import ProjectionSpec
from nestspec.spec.syntax.nodes import Node, Table, as_list, as_scalar
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.selections import Selection, Span


@dataclass(frozen=True)
class SignalSpec:
    """One variable of some neurons. It is sampled at `every * dt` into a trial, at twice that, and so on."""

    selection: str  # as written
    span: Span
    variable: str
    unit: str
    every: int  # steps
    origin: Origin
    phases: tuple[str, ...] | None = None  # in which it is sampled, inner ones included; None for all

    @property
    def population(self) -> str:
        return self.span.population

    @cached_property
    def indices(self) -> NDArray[np.int64]:
        """Within the population."""
        return np.arange(self.span.start, self.span.stop)

    def covers(self, phase: str) -> bool:
        return self.phases is None or phase in self.phases


@dataclass(frozen=True)
class RecordedSynapses:
    """Variables of a projection's synapses, sampled at the multiples of `every` on the run's clock."""

    projection: str
    units: Mapping[str, str]  # by variable
    every: int  # steps
    sample: int | None  # how many synapses are drawn; None for all
    phases: tuple[str, ...] | None  # as for a signal
    origin: Origin

    def covers(self, phase: str) -> bool:
        return self.phases is None or phase in self.phases


@dataclass(frozen=True)
class RecordSpec:
    spikes: Selection | None  # None if it has a mistake
    signals: tuple[SignalSpec, ...] = ()
    weights: tuple[str, ...] = ()
    weights_after: tuple[str, ...] = ()  # phases; none stands for all
    spike_phases: tuple[str, ...] | None = None  # as for a signal
    synapses: tuple[RecordedSynapses, ...] = ()


def read_record(
    node: Node,
    projections: Mapping[str, ProjectionSpec | None],
    phases: Collection[str],
    scope: Scope,
    context: Context,
) -> RecordSpec:
    attempt = context.diagnostics.attempt
    section = Section(node, schema.Record, context.diagnostics)
    spikes: Selection | None = Selection(())
    spike_phases = None
    if "spikes" in section and (isinstance(section["spikes"], Table) or as_list(section["spikes"])):
        spikes, spike_phases = attempt(_spikes, section["spikes"], phases, scope, context) or (None, None)
        if context.rates:
            section.refuse(["spikes"], 'cannot be recorded from rate units; use "signals"')
    signals: list[SignalSpec] = []
    table = section.table("signals")
    for text, entry in table.entries.items():
        for item in as_list(entry):
            signals += attempt(_signals, text, table.keys[text], item, phases, scope, context) or ()
    weights = _names(section, "weights", "projection", projections)
    after = _names(section, "weights_after", "phase", phases)
    if "weights_after" in section and not ("weights" in section and as_list(section["weights_after"])):
        section.refuse(["weights_after"], 'needs at least one phase, and "weights" beside it')
    synapses = []
    table = section.table("synapses")
    for name, entry in table.entries.items():
        if name not in projections:
            context.diagnostics.add(table.keys[name], unknown("projection", name, projections))
        elif found := attempt(_synapses, projections[name], entry, phases, scope, context):
            synapses.append(found)
    return RecordSpec(spikes, tuple(signals), weights, after, spike_phases, tuple(synapses))


def _spikes(
    node: Node, phases: Collection[str], scope: Scope, context: Context
) -> tuple[Selection, tuple[str, ...] | None]:
    if not isinstance(node, Table):
        return context.selection(node, scope), None
    if "of" not in node.entries:
        raise error(node.origin, "expected a selection, or a mapping such as {of: exc, phases: [test]}")
    section = Section(node, schema.RecordedSpikes, context.diagnostics)
    chosen = _phases(section, phases)
    return context.selection(section["of"], scope), chosen


def _synapses(
    projection: ProjectionSpec | None, node: Node, phases: Collection[str], scope: Scope, context: Context
) -> RecordedSynapses:
    section = Section(node, schema.RecordedSynapses, context.diagnostics)
    every, sample = (context.optional(section, key, scope) for key in ("every", "sample"))
    chosen = _phases(section, phases)
    if projection is None or every is None:
        raise AlreadyReported()
    known, shared = {WEIGHT: projection.weight_unit}, set()
    for rule in projection.rules.values():
        shared |= known.keys() & rule.model.recordables.keys()
        for name, variable in rule.model.recordables.items():
            known[name] = with_weight_unit(variable.unit or "", projection.weight_unit)
    if not as_list(section["variables"]):
        raise error(section["variables"].origin, "needs at least one variable")
    where = f'of projection "{projection.name}"'
    names = _names(section, "variables", "variable", known, where) if "variables" in section else (WEIGHT,)
    for name in shared.intersection(names):
        raise error(section["variables"].origin, f'both rules {where} have a variable "{name}"; rename one')
    units = {name: known[name] for name in names}
    return RecordedSynapses(projection.name, units, every, sample, chosen, section.origin)


def _names(section: Section, key: str, what: str, known: Collection[str], where: str = "") -> tuple[str, ...]:
    """Those under a key that have no mistake."""
    names: list[str] = []
    for item in as_list(section[key]) if key in section else ():
        name = section.diagnostics.attempt(_known_name, item, what, known, where)
        if name in names:
            section.diagnostics.add(item.origin, f'"{name}" is listed twice')
        elif name:
            names.append(name)
    return tuple(names)


def _known_name(node: Node, what: str, known: Collection[str], where: str = "") -> str:
    name = as_scalar(node, f"a {what}'s name").text
    if name not in known:
        raise error(node.origin, unknown(what, name, known, where))
    return name


def _signals(
    text: str, origin: Origin, node: Node, phases: Collection[str], scope: Scope, context: Context
) -> list[SignalSpec]:
    section = Section(node, schema.Signal, context.diagnostics)
    every = context.optional(section, "every", scope) or 1
    selection = context.selection_key(text, origin, scope)
    models = context.models_of(selection)
    if not as_list(section["variables"]):
        raise error(section["variables"].origin, "needs at least one variable")
    sampled = _phases(section, phases)
    signals = []
    for span in selection.spans:
        model = models[span.population]
        for name in _names(section, "variables", "variable", model.recordables, f"of {model.name}"):
            unit = model.recordables[name].unit or ""
            signals.append(SignalSpec(text, span, name, unit, every, origin, sampled))
    return signals


def _phases(section: Section, phases: Collection[str]) -> tuple[str, ...] | None:
    if "phases" not in section:
        return None
    chosen = [_known_name(item, "phase", phases) for item in as_list(section["phases"])]
    return tuple(phase for phase in phases if any(covers(outer, phase) for outer in chosen))
