"""Reads `measures`. Each kind declares its own arguments, in its file in `analysis/`."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from pydantic import create_model

from nestspec.diagnostics import AlreadyReported, error, listing, located, unknown
from nestspec.errors import Origin
from nestspec.spec.context import Context, covers
from nestspec.spec.expectation import Expectation
from nestspec.spec.families import KeyReader, cached, fields_of
from nestspec.spec.inputs.patterns import PatternReader
from nestspec.spec.keys import schema
from nestspec.spec.keys.section import Section
from nestspec.spec.network.projections import ProjectionSpec
from nestspec.spec.protocol.recording import RecordSpec, SignalSpec
from nestspec.spec.syntax.nodes import Node, Scalar, as_pair, as_scalar, as_table
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.selections import Selection


class MeasureKind:
    """The half of a kind of measure that reading a spec needs; `analysis.Measure` adds the other."""

    kind: ClassVar[str]  # what a spec calls it
    unit = ""  # of its value
    least, most = -math.inf, math.inf  # what its value can be; an `expect` outside that is a mistake

    @classmethod
    def read_unit(cls, reader: "MeasureReader") -> str:
        """To be replaced where the unit depends on the arguments."""
        return cls.unit


Kinds = Mapping[str, type[MeasureKind]]


@cached
def measure_form(kind: type[MeasureKind]) -> type[schema.Measure]:
    fields = {"kind": (Literal[kind.kind], schema.key("The analysis.", ...)), **fields_of(kind)}
    return create_model(kind.__name__, __base__=schema.Measure, __doc__=kind.__doc__, **fields)


@dataclass(frozen=True)
class MeasureSpec:
    name: str
    kind: type[MeasureKind]
    arguments: Mapping[str, Any]
    unit: str
    expect: Expectation | None
    origin: Origin


@dataclass(frozen=True)
class Measurable:
    """The parts of a spec that a measure can name."""

    phases: Collection[str]
    record: RecordSpec
    projections: Mapping[str, ProjectionSpec | None]  # None for one with a mistake
    patterns: PatternReader


class MeasureReader(KeyReader):
    def __init__(self, section: Section, scope: Scope, context: Context, measurable: Measurable) -> None:
        super().__init__(section, scope, context)
        self.measurable = measurable

    def phase(self, node: Node) -> str:
        name = as_scalar(node, "a phase's name").text
        if name not in self.measurable.phases:
            raise error(node.origin, unknown("phase", name, self.measurable.phases))
        return name

    def innermost_phases(self, key: str = "phase") -> list[str]:
        """Those within the phase that a key names, or all if it is left out."""
        outer = as_scalar(self.section[key], "a phase's name").text if key in self.section else ""
        phases = self.measurable.phases
        innermost = set(phases) - {name.rpartition(".")[0] for name in phases}
        return sorted(name for name in innermost if not outer or covers(outer, name))

    def spiking(self, node: Node) -> Selection:
        """Neurons whose spikes the measure needs."""
        selection = self.context.selection(node, self.scope)
        if self.context.rates:
            raise error(node.origin, "this measure needs spikes, and rate units have none")
        recorded = self.measurable.record.spikes  # None if a mistake hides them
        if recorded is not None and (missing := selection.size - selection.shared_with(recorded)):
            share = (
                "these neurons"
                if missing == selection.size
                else f"{missing} of these {selection.size} neurons"
            )
            raise error(node.origin, f'the spikes of {share} are not recorded; add them to "record.spikes"')
        self.require_spikes(node)
        return selection

    def require_spikes(self, node: Node) -> None:
        """They must be kept in every phase that the measure reads."""
        kept = self.measurable.record.spike_phases
        for name in self.innermost_phases():
            if kept is not None and name not in kept:
                advice = 'add it to "record.spikes.phases", or give the measure another "phase"'
                raise error(node.origin, f'no spikes are recorded in phase "{name}"; {advice}')

    def signal(self, node: Node, phase_key: str = "phase") -> SignalSpec:
        """A variable such as `exc.x`, which must be sampled in a whole population and in a whole phase."""
        text = as_scalar(node, 'a population\'s variable, such as "exc.x"').text
        record = self.measurable.record
        whole: dict[str, list[SignalSpec]] = {}
        for signal in record.signals:
            if signal.span.size == self.context.layout[signal.population].size:
                whole.setdefault(f"{signal.population}.{signal.variable}", []).append(signal)
        if text not in whole:
            if record.spikes is None:
                raise AlreadyReported()
            advice = 'a measure needs a whole population under "record.signals"'
            raise error(node.origin, f"{unknown('recorded signal', text, whole)} ({advice})")
        for name in self.innermost_phases(phase_key):
            if not any(signal.covers(name) for signal in whole[text]):
                raise error(
                    node.origin, f'"{text}" is not sampled in phase "{name}", which this measure reads'
                )
        return whole[text][0]

    def recorded(self, node: Node) -> ProjectionSpec:
        """A projection whose weights the measure needs."""
        name, known = as_scalar(node, "a projection's name").text, self.measurable.projections
        if name not in known:
            raise error(node.origin, unknown("projection", name, known))
        if name not in self.measurable.record.weights:
            raise error(node.origin, f'the weights of "{name}" are not recorded; add it to "record.weights"')
        if (projection := known[name]) is None:
            raise AlreadyReported()
        return projection


def read_measure(
    name: str, node: Node, kinds: Kinds, measurable: Measurable, scope: Scope, context: Context
) -> MeasureSpec:
    table, attempt = as_table(node, "a mapping such as {kind: rate, of: exc}"), context.diagnostics.attempt
    if "kind" not in table.entries:
        raise error(table.origin, f'"kind" is missing: {listing(kinds, "or")}')
    named = table.entries["kind"]
    with located(named.origin):  # listing the kinds is slow, as it loads all that are installed
        kind = kinds[as_scalar(named, "" if isinstance(named, Scalar) else listing(kinds, "or")).text]
        section = Section(table, measure_form(kind), context.diagnostics)
    reader = MeasureReader(section, scope, context, measurable)
    arguments = {name: reader.get(field.alias or name) for name, (_, field) in fields_of(kind).items()}
    arguments["phase"] = attempt(reader.phase, section["phase"]) if "phase" in section else None
    unit, expect = attempt(kind.read_unit, reader), None
    if "expect" in section and unit is not None:
        with located(section["expect"].origin):  # a user's kind may have a unit that we do not know
            expect = attempt(_expectation, section["expect"], unit, (kind.least, kind.most), scope, context)
    return MeasureSpec(name, kind, arguments, unit or "", expect, section.origin)


def _expectation(
    node: Node, unit: str, values: tuple[float, float], scope: Scope, context: Context
) -> Expectation:
    section = Section(node, schema.Expect, context.diagnostics)
    if not section.nodes and not section.has_unknown_keys:
        raise error(section.origin, f"needs one of {listing(section.fields, 'or')}")
    limits = {key: context.read(section, key, scope, unit) for key in section.nodes if key != "between"}
    between = None
    if "between" in section:
        field, ends = section.fields["between"], as_pair(section["between"])
        between = tuple(context.read_node(end, field, scope, unit) for end in ends)
    expect = Expectation(between, **limits, unit=unit)
    lows, highs = zip(values, between or values, strict=True)
    low = max(*lows, *(limits[key] for key in ("above", "equals") if key in limits))
    high = min(*highs, *(limits[key] for key in ("below", "equals") if key in limits))
    if low > high:
        possible = f"from {values[0]:g} to {values[1]:g}"
        raise error(section.origin, f"no value can be {expect}; this measure runs {possible}")
    return expect
