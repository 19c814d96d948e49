"""Reads a projection's `plasticity` and `dynamics`."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from nestspec.diagnostics import AlreadyReported, error, unknown
from nestspec.errors import Origin
from nestspec.spec.catalog import SynapseModel, Variable
from nestspec.spec.context import Context
from nestspec.spec.keys import schema
from nestspec.spec.keys.section import Section
from nestspec.spec.syntax.nodes import Node, Table, as_list, as_scalar
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.selections import Selection
from nestspec.spec.values.settings import Setting
from nestspec.spec.values.value_reader import ValueReader, declared
from nestspec.units import Unit


@dataclass(frozen=True)
class Normalization:
    """A rule's `normalize`, or its `competition`."""

    sums: str  # incoming, outgoing, or in competition both
    mode: str  # subtractive, divisive or competition
    every: int  # steps
    origin: Origin
    # In competition, each weight loses `gain` times what each of its sums has above `limit`.
    limit: float = 0.0
    gain: float = 0.0
    total: float = math.nan  # the sum that is restored; NaN for each neuron's first

    @property
    def key(self) -> str:
        return "competition" if self.mode == "competition" else "normalize"


@dataclass(frozen=True)
class Modulator:
    """The neurons whose spikes reach every synapse of a three-factor rule."""

    neurons: Selection
    delay: int  # steps


@dataclass(frozen=True, eq=False)
class Rule:
    """A projection's `plasticity` or `dynamics`."""

    model: SynapseModel
    params: dict[str, float]  # only those that the spec sets, to one value for all synapses
    normalize: Normalization | None
    origin: Origin
    written: Table  # `params`, for a phase's `with` to read again
    every: int = 1  # between rate units: it takes one Euler step of this many steps at a time
    varied: Mapping[str, Setting] = field(default_factory=dict)  # the parameters that differ between synapses
    modulator: Modulator | None = None
    receptors: tuple[str, ...] = ()  # those that `dynamics` acts on, if not on all

    @property
    def origins(self) -> dict[str, Origin]:
        return {name: node.origin for name, node in self.written.entries.items()}


@dataclass(frozen=True)
class Host:
    """What a rule's reader needs to know of its projection."""

    weight_unit: str | None  # None if a mistake hides it
    variables: Mapping[str, Unit]  # what formulas may read
    receptors: tuple[str, ...]  # empty if a mistake hides them


def read_rule(key: str, node: Node, host: Host, scope: Scope, context: Context) -> Rule:
    diagnostics, weight_unit = context.diagnostics, host.weight_unit
    section = Section(node, schema.Plasticity if key == "plasticity" else schema.Dynamics, diagnostics)
    normalize = None
    if "normalize" in section:
        with context.usage.fixing("a normalization"):
            normalize = diagnostics.attempt(_normalize, section["normalize"], weight_unit, scope, context)
    if "competition" in section:
        section.refuse(["normalize"], 'and "competition" exclude each other; keep one')
        with context.usage.fixing("a competition"):
            normalize = diagnostics.attempt(_competition, section["competition"], weight_unit, scope, context)
    model = context.models.find(section["model"], scope, SynapseModel)
    origin = section["model"].origin
    if context.neuron_models and context.rates != (model.kind == "rate"):
        own, here = ("spiking neurons", "rate units") if context.rates else ("rate units", "spiking neurons")
        raise error(origin, f"{model.name} is a synapse between {own}, but these are {here}")
    every = 1
    if context.rates:
        with context.usage.fixing("a rule's step"):
            every = context.read(section, "every", scope) if "every" in section else 1
        advice = "use sum_incoming(w) or sum_outgoing(w) in the rule's equations"
        section.refuse(["normalize", "competition"], f"goes with spiking neurons; {advice}")
    else:
        section.refuse(["every"], "goes with rate units; a rule for spiking neurons acts at each spike")
    if model.learns != (key == "plasticity"):
        kind, place = ("a learning rule", "plasticity") if model.learns else ("no learning rule", "dynamics")
        raise error(origin, f'{model.name} is {kind}; put it under "{place}"')
    if weight_unit is not None and model.weight_unit not in (None, weight_unit):
        own, given = (unit or "plain numbers" for unit in (model.weight_unit, weight_unit))
        raise error(origin, f"{model.name} works with weights in {own}, but the targets take {given}")
    table = section.table("params")
    params, varied = {}, {}
    for name, variable in _parameters(model, table, weight_unit, context):
        reader, value = ValueReader(variable, diagnostics, variables=host.variables), table.entries[name]
        setting = diagnostics.attempt(reader.read, value, scope)
        if setting and isinstance(setting.value, float):
            params[name] = setting.value
        elif setting:
            with context.usage.fixing(f'the values of "{name}" that differ between synapses'):
                varied[name] = reader.read(value, scope)
    with context.usage.fixing("a modulator"):
        modulator = _modulator(section, model, scope, context)
    receptors = _receptors(section, host.receptors, context) if "receptor" in section else ()
    return Rule(model, params, normalize, section.origin, table, every, varied, modulator, receptors)


def read_rule_params(rule: Rule, weight_unit: str, scope: Scope, context: Context) -> dict[str, float]:
    """Its `params` again, for other values of the spec's parameters."""
    params = {}
    for name, variable in _parameters(rule.model, rule.written, weight_unit, context):
        if name in rule.params:
            reader = ValueReader(variable, context.diagnostics)
            value = context.diagnostics.attempt(reader.constant, rule.written.entries[name], scope)
            if value is not None:
                params[name] = value
    return params


def _parameters(
    model: SynapseModel, table: Table, weight_unit: str | None, context: Context
) -> Iterator[tuple[str, Variable]]:
    """Those of the table that can be read, each with its unit for these weights."""
    for key in table.entries:
        variable = model.parameters.get(key)
        if variable is None:
            context.diagnostics.add(
                table.keys[key], unknown("parameter", key, model.parameters, f"of {model.name}")
            )
            continue
        if variable.type == "array":
            context.diagnostics.add(
                table.keys[key], f'"{key}" of {model.name} is an array, and cannot be set'
            )
            continue
        if variable.unit and "weight" in variable.unit:
            if weight_unit is None:
                continue
            variable = replace(variable, unit=with_weight_unit(variable.unit, weight_unit))
        yield key, variable


def _modulator(rule: Section, model: SynapseModel, scope: Scope, context: Context) -> Modulator | None:
    if "modulator" not in rule:
        if model.modulated and not model.learns:
            reason = 'only a rule under "plasticity", which changes its weight, can have one'
            raise error(rule["model"].origin, f"{model.name} has a port for a modulator, but {reason}")
        if model.modulated:
            example = "modulator: {from: dopamine}"
            raise error(rule["model"].origin, f'{model.name} needs a third factor; add "{example}" beside it')
        return None
    if not model.modulated:
        advice = 'Use stdp_dopamine_synapse, or a NESTML rule that has a spike port with "mod" in its name'
        if context.rates:
            advice = "A rule between rate units can read a third factor as a variable of its target"
        raise error(rule.keys["modulator"], f"{model.name} takes no modulator. {advice}")
    section = Section(rule["modulator"], schema.Modulator, context.diagnostics)
    delay = context.optional(section, "delay", scope)
    return Modulator(context.selection(section["from"], scope), delay or 1)


def _receptors(section: Section, known: tuple[str, ...], context: Context) -> tuple[str, ...]:
    named = [as_scalar(item, "a receptor's name") for item in as_list(section["receptor"])]
    if not known:
        raise AlreadyReported()
    if not named:
        raise error(section["receptor"].origin, "names no receptor")
    for item in named:
        if item.text not in known:
            raise error(item.origin, unknown("receptor", item.text, known, "of this projection"))
    chosen = tuple(name for name in known if any(item.text == name for item in named))
    return () if chosen == known else chosen


def with_weight_unit(unit: str, weight_unit: str) -> str:
    """A unit of a synapse model, such as "weight/ms", in one projection."""
    inner = weight_unit if re.fullmatch(r"\w*", weight_unit) else f"({weight_unit})"
    return unit.replace("weight", inner or "1")


def _normalize(node: Node, weight_unit: str | None, scope: Scope, context: Context) -> Normalization:
    section = Section(node, schema.Normalize, context.diagnostics)
    sums, mode = (context.diagnostics.attempt(section.choice, key) or "" for key in ("sums", "mode"))
    total = math.nan
    if "total" in section and weight_unit is not None:
        reader = declared(section.fields["total"], context.diagnostics, Variable(weight_unit))
        total = reader.constant(section["total"], scope)
    return Normalization(sums, mode, context.read(section, "every", scope), section.origin, total=total)


def _competition(node: Node, weight_unit: str | None, scope: Scope, context: Context) -> Normalization:
    section, attempt = Section(node, schema.Competition, context.diagnostics), context.diagnostics.attempt

    def amount(key: str, unit: str | None) -> float:
        if unit is None:
            raise AlreadyReported()
        return declared(section.fields[key], context.diagnostics, Variable(unit)).constant(
            section[key], scope
        )

    sums = attempt(section.choice, "sums") or ""
    limit, gain = attempt(amount, "limit", weight_unit) or 0.0, attempt(amount, "gain", "") or 0.0
    every = context.read(section, "every", scope)
    return Normalization(sums, "competition", every, section.origin, limit, gain)
