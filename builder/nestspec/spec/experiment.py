"""Reads a whole document: checks and evaluates every section, and gathers all the mistakes in it."""

from collections.abc import Mapping
from dataclasses import dataclass

from nestspec.errors import Origin, Problem
from nestspec.spec import forms
from nestspec.spec.attachments import Attachment
from nestspec.spec.catalog import Catalog
from nestspec.spec.components import Component, components, entries, read_model
from nestspec.spec.context import Context
from nestspec.spec.measures import MeasureSpec, read_measure
from nestspec.spec.measures.arguments import Measurable
from nestspec.spec.nodes import Node, Scalar, Table
from nestspec.spec.parameters import Parameters, Scope
from nestspec.spec.patterns import Library, PatternReader
from nestspec.spec.populations import PopulationSpec, read_population
from nestspec.spec.problems import Report, error
from nestspec.spec.projections import ProjectionSpec, read_projection
from nestspec.spec.protocol import Block, ProtocolReader
from nestspec.spec.quantities import in_ms, number, whole
from nestspec.spec.recording import RecordSpec, read_record
from nestspec.spec.section import Section
from nestspec.spec.selections import Selection


@dataclass(frozen=True)
class SimulationSpec:
    dt: float  # ms
    seed: int
    method: str
    engine: str
    origin: Origin


@dataclass(frozen=True)
class Experiment:
    """All that a spec says, in numbers. Nothing is drawn yet."""

    simulation: SimulationSpec
    populations: tuple[PopulationSpec, ...]
    projections: tuple[ProjectionSpec, ...]
    protocol: Block
    record: RecordSpec
    measures: tuple[MeasureSpec, ...]
    attachments: Mapping[Node, list[Attachment]]  # by the value that names them
    warnings: tuple[Problem, ...]
    origin: Origin


def read_experiment(document: Table, catalog: Catalog, report: Report) -> Experiment:
    """Raises `SpecError` with all mistakes, those already in the report too."""
    context, attempt = Context(catalog, report), report.attempt
    root = Section(document, forms.Document, report)
    parts = attempt(components, root, report)
    if parts is None:
        report.raise_errors()
    assert parts
    parameters = Parameters({k: v for part in parts for k, v in part.parameters.items()}, context.usage)
    scope = Scope(parameters)
    simulation = _simulation(root, scope, context)
    for name, node, _, _ in entries(parts, "models"):
        context.own_models[name] = attempt(read_model, node, context)

    populations, sections = [], {}
    for name, node, _, prefix in entries(parts, "populations"):
        if found := attempt(read_population, name, node, Scope(parameters, prefix), context):
            populations.append(found[0])
            sections[name] = found[1], prefix
    if not context.layout and not context.unsized:
        report.add(root.origin, 'the spec has no neurons; add "populations"')
    projections = {
        name: attempt(read_projection, name, node, Scope(parameters, prefix), context)
        for name, node, _, prefix in entries(parts, "projections")
    }

    inputs, patterns = (
        {n: (node, p) for n, node, _, p in entries(parts, key)} for key in ("inputs", "patterns")
    )
    library = Library(inputs, patterns)
    pattern_reader = PatternReader(library, parameters, context)
    protocol_reader = ProtocolReader(sections, projections, library, context)
    protocol = attempt(protocol_reader.read, root, pattern_reader)
    pattern_reader.inputs()
    for name in patterns:
        if name not in protocol_reader.played:
            attempt(pattern_reader.pattern, name)

    record = RecordSpec(Selection(()))
    if "record" in root:
        record = attempt(
            read_record, root["record"], projections, protocol_reader.names, scope, context
        ) or RecordSpec(None)
    measurable = Measurable(protocol_reader.names, record, projections, pattern_reader)
    measures = [
        attempt(read_measure, name, node, measurable, scope, context)
        for name, node, _ in root.named("measures")
    ]

    _warn_of_unused(parts, protocol_reader.played | pattern_reader.played, context)
    for values, name in [*((parameters, name) for name in parameters.definitions), *protocol_reader.changes]:
        attempt(_check_parameter, values, name)
    report.raise_errors()
    assert protocol
    return Experiment(
        simulation=simulation,
        populations=tuple(populations),
        projections=tuple(projection for projection in projections.values() if projection),
        protocol=protocol,
        record=record,
        measures=tuple(measure for measure in measures if measure),
        attachments=context.attachments,
        warnings=tuple(dict.fromkeys(report.warnings)),
        origin=Origin(document.origin.file),
    )


def _simulation(root: Section, scope: Scope, context: Context) -> SimulationSpec:
    attempt = context.report.attempt
    section = Section(root.table("simulation"), forms.Simulation, context.report)
    with context.usage.fixing('"simulation"'):
        context.dt = attempt(_dt, section["dt"], scope)
        seed = attempt(whole, section["seed"], scope, 0, 2**63 - 1)
    method, engine = (attempt(section.choice, key) or "" for key in ("method", "engine"))
    return SimulationSpec(context.dt or 0.0, seed or 0, method, engine, section.origin)


def _dt(node: Node, scope: Scope) -> float:
    dt = number(node, scope, "ms")
    if not 1e-9 <= dt <= 1e9:
        raise error(node.origin, f"must lie between 1e-9 ms and 1e9 ms, got {in_ms(dt)}")
    return dt


def _check_parameter(parameters: Parameters, name: str) -> None:
    """Even one that nothing reads. A list or a mapping has no meaning until it is used."""
    node, scope = parameters.lookup(name)
    if isinstance(scope.follow(node)[0], Scalar):
        parameters.value(name)


def _warn_of_unused(parts: list[Component], played: set[str], context: Context) -> None:
    """Of what a component declares: only if none of its uses needs it."""
    declared = {
        "this parameter is never used": (
            [(name, origin) for part in parts for name, origin in part.declared.items()],
            context.usage.read,
        ),
        "this pattern is never played": ([(n, o) for n, _, o, _ in entries(parts, "patterns")], played),
        "this model is never used": (
            [(n, o) for n, _, o, _ in entries(parts, "models")],
            context.used_models,
        ),
    }
    for message, (names, used) in declared.items():
        needed = {origin for name, origin in names if name in used}
        for _, origin in names:
            if origin not in needed:
                context.report.warn(origin, message)
