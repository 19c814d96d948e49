"""Reads a whole document: checks and evaluates every section, and gathers all the mistakes in it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from nestspec.diagnostics import Diagnostics
from nestspec.errors import Origin, Problem
from nestspec.spec.catalog import Catalog
from nestspec.spec.components import Component, components, entries, read_model
from nestspec.spec.compose.comparing import Facts
from nestspec.spec.context import BaseContext, Context
from nestspec.spec.families import Families
from nestspec.spec.inputs.patterns import Library, PatternReader
from nestspec.spec.keys import schema
from nestspec.spec.keys.section import Section
from nestspec.spec.measures import Measurable, MeasureSpec, read_measure
from nestspec.spec.models import Models
from nestspec.spec.network.populations import PopulationReader, PopulationSpec
from nestspec.spec.network.projections import ProjectionSpec, read_projection
from nestspec.spec.network.vectors import read_vector
from nestspec.spec.protocol.phases import PhaseBlock, ProtocolReader
from nestspec.spec.protocol.recording import RecordSpec, read_record
from nestspec.spec.protocol.simulation import SimulationSpec, fitted, read_simulation
from nestspec.spec.protocol.start import Start, read_start, simulation_facts
from nestspec.spec.resolving import Written, network_facts
from nestspec.spec.syntax.data_files import DATA_SUFFIXES, DataFile
from nestspec.spec.syntax.nodes import Node, Scalar, Table
from nestspec.spec.unrolling.entries import Unrolled, unroll
from nestspec.spec.values.parameters import Parameters, Scope
from nestspec.spec.values.selections import Selection
from nestspec.spec.values.settings import Vector

T = TypeVar("T")


@dataclass(frozen=True)
class CheckedSpec:
    """All that a spec says, in numbers. Nothing is drawn yet."""

    simulation: SimulationSpec
    populations: tuple[PopulationSpec, ...]
    projections: tuple[ProjectionSpec, ...]
    vectors: tuple[Vector, ...]
    protocol: PhaseBlock
    record: RecordSpec
    measures: tuple[MeasureSpec, ...]
    data_files: Mapping[Node, list[DataFile]]  # by the value that names them
    unrolled: Unrolled
    warnings: tuple[Problem, ...]
    origin: Origin
    written: Mapping[str, Mapping[str, Written]]  # by section, its entries under their dotted names
    scope: Scope
    start: Start | None = None

    @cached_property
    def network(self) -> Facts:
        """What a run that goes on from this one must share with it."""
        return simulation_facts(self.simulation, self.scope) | network_facts(self.written, self.data_files)

    @property
    def rates(self) -> bool:
        """Whether the network is of rate units, and not of spiking neurons."""
        return self.populations[0].model.kind == "rate"


def check_document(
    document: Table, catalog: Catalog, families: Families, diagnostics: Diagnostics
) -> CheckedSpec:
    """Raises `SpecError` with all mistakes, those already in the diagnostics too."""
    base, attempt = BaseContext(catalog=catalog, diagnostics=diagnostics), diagnostics.attempt
    unrolled = unroll(document, base)
    root = Section(unrolled.document, schema.Document, diagnostics)
    parts = attempt(components, root, diagnostics)
    if parts is None:
        diagnostics.raise_errors()
    assert parts
    parameters = Parameters({k: v for part in parts for k, v in part.parameters.items()}, base.usage)
    scope = Scope(parameters)
    settings = Section(root.table("simulation"), schema.Simulation, diagnostics)
    simulation = read_simulation(settings, scope, base)

    def read_each(key: str, read: Callable[..., T], *context: object) -> dict[str, T | None]:
        """A section's entries in all components; None for each with a mistake."""
        return {
            name: attempt(read, name, node, Scope(parameters, prefix), *context)
            for name, node, _, prefix in entries(parts, key)
        }

    models = Models(read_each("models", read_model, base), catalog, diagnostics)
    vectors = read_each("vectors", read_vector, base)
    neurons = PopulationReader(models, vectors, base)
    populations = read_each("populations", neurons.read)
    context = Context(
        **vars(base),
        dt=simulation.dt or None,
        models=models,
        vectors=vectors,
        layout=neurons.layout,
        unsized=neurons.unsized,
        neuron_models=neurons.neuron_models,
    )
    if not context.layout and not context.unsized:
        diagnostics.add(root.origin, 'the spec has no neurons; add "populations"')
    if context.neuron_models:
        simulation = fitted(simulation, settings, context.rates)
    projections = read_each("projections", read_projection, context, families.connection_rules)

    inputs, patterns = (
        {n: (node, p) for n, node, _, p in entries(parts, key)} for key in ("inputs", "patterns")
    )
    library = Library(inputs, patterns)
    pattern_reader = PatternReader(library, parameters, context)
    protocol_reader = ProtocolReader(neurons, projections, library, context)
    protocol = attempt(protocol_reader.read, root, pattern_reader)
    pattern_reader.inputs()
    for name in patterns:
        if name not in library.played:
            attempt(pattern_reader.pattern, name)

    record = RecordSpec(Selection(()))
    if "record" in root:
        record = attempt(
            read_record, root["record"], projections, protocol_reader.names, scope, context
        ) or RecordSpec(None)
    measurable = Measurable(protocol_reader.names, record, projections, pattern_reader)
    measures = [
        attempt(read_measure, name, node, families.measures, measurable, scope, context)
        for name, node, _ in root.named("measures")
    ]

    _warn_of_unused(parts, library.played, context)
    for values, name in [*((parameters, name) for name in parameters.definitions), *protocol_reader.changes]:
        attempt(_check_parameter, values, name)
    diagnostics.raise_errors()
    assert protocol
    written = {
        key: {name: Written(node, Scope(parameters, prefix)) for name, node, _, prefix in entries(parts, key)}
        for key in ("models", "vectors", "populations", "projections", "inputs", "patterns")
    }
    checked = CheckedSpec(
        simulation=simulation,
        populations=tuple(population for population in populations.values() if population),
        projections=tuple(projection for projection in projections.values() if projection),
        vectors=tuple(vector for vector in context.vectors.values() if vector),
        protocol=protocol,
        record=record,
        measures=tuple(measure for measure in measures if measure),
        data_files=context.data_files,
        unrolled=unrolled,
        warnings=tuple(dict.fromkeys(diagnostics.warnings)),
        origin=Origin(document.origin.file),
        written=written,
        scope=scope,
    )
    if "start_from" in settings:
        return replace(checked, start=read_start(settings, context, checked.network))
    return checked


def _check_parameter(parameters: Parameters, name: str) -> None:
    """Even one that nothing reads. A path, a list or a mapping has no meaning until it is used."""
    node, scope = parameters.lookup(name)
    is_path = Scope(parameters).word(name, ()).lower().endswith(DATA_SUFFIXES)
    if isinstance(scope.follow(node)[0], Scalar) and not is_path:
        parameters.value(name)


def _warn_of_unused(parts: list[Component], played: set[str], context: Context) -> None:
    """Of what a component declares: only if none of its uses needs it."""
    declared = {
        "this parameter is never used": (
            [(name, origin) for part in parts for name, origin in part.declared.items()],
            context.usage.read,
        ),
        "nothing reads this name, so all rounds are alike": (context.loops.names, context.usage.read),
        "this pattern is never played": ([(n, o) for n, _, o, _ in entries(parts, "patterns")], played),
        "this model is never used": (
            [(n, o) for n, _, o, _ in entries(parts, "models")],
            context.models.used,
        ),
    }
    for message, (names, used) in declared.items():
        needed = {origin for name, origin in names if name in used}
        for _, origin in names:
            if origin not in needed:
                context.diagnostics.warn(origin, message)
