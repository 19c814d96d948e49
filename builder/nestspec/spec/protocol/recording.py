"""Reads `record`."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from nestspec.diagnostics import error, unknown
from nestspec.errors import Origin
from nestspec.spec.context import Context, covers
from nestspec.spec.keys import schema
from nestspec.spec.keys.section import Section
from nestspec.spec.syntax.nodes import Node, as_list, as_scalar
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
class RecordSpec:
    spikes: Selection | None  # None if it has a mistake
    signals: tuple[SignalSpec, ...] = ()
    weights: tuple[str, ...] = ()
    weights_after: tuple[str, ...] = ()  # phases; none stands for all


def read_record(
    node: Node, projections: Collection[str], phases: Collection[str], scope: Scope, context: Context
) -> RecordSpec:
    attempt = context.diagnostics.attempt
    section = Section(node, schema.Record, context.diagnostics)
    spikes: Selection | None = Selection(())
    if "spikes" in section and as_list(section["spikes"]):
        spikes = attempt(context.selection, section["spikes"], scope)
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
    return RecordSpec(spikes, tuple(signals), weights, after)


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
    sampled = _phases(section, phases, context) if "phases" in section else None
    signals = []
    for span in selection.spans:
        model = models[span.population]
        for name in _names(section, "variables", "variable", model.recordables, f"of {model.name}"):
            unit = model.recordables[name].unit or ""
            signals.append(SignalSpec(text, span, name, unit, every, origin, sampled))
    return signals


def _phases(section: Section, phases: Collection[str], context: Context) -> tuple[str, ...]:
    if context.neuron_models and not context.rates:
        section.refuse(["phases"], "goes with rate units; spiking neurons are sampled in every phase")
    chosen = [_known_name(item, "phase", phases) for item in as_list(section["phases"])]
    return tuple(phase for phase in phases if any(covers(outer, phase) for outer in chosen))
