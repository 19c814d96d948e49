"""This rank's synapses of one projection, on either engine."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from nestspec.backends.nest.checks import conditions, widths
from nestspec.backends.nest.kernel import Kernel, integers, reals
from nestspec.backends.nest.libraries import Library
from nestspec.backends.nest.lookup import populations_of, route, rule_of, source_of
from nestspec.backends.nest.models import tables
from nestspec.backends.nest.models.builtin import Route
from nestspec.backends.nest.models.synapses import FROZEN, IN_TARGET, IN_TWIN
from nestspec.backends.nest.populations import LocalPopulation, Pool
from nestspec.backends.nest.simulator import located, nest
from nestspec.backends.nest.vector.execution import declared_values
from nestspec.backends.nest.vector.rule_formulas import table_variables
from nestspec.backends.network import ChosenSynapses
from nestspec.errors import SpecError
from nestspec.plan import seeds
from nestspec.plan.streams import streams, uniforms
from nestspec.plan.types import Edges, Floats, Indices, NetworkPlan, Projection
from nestspec.spec.equations import WEIGHT

_NO_NORMALIZATION = {
    "every": 0,
    "sums": "incoming",
    "mode": "subtractive",
    "limit": 0.0,
    "gain": 0.0,
    "total": np.nan,
}


@dataclass(frozen=True)
class Segment:
    """The part of a projection whose targets take their spikes in the same way."""

    number: int  # in the kernel
    sign: float
    library: Library | None  # of a rule
    nest_model: str | None  # None for a table of the vector engine
    relayed: bool = False  # a table that reaches its targets through kernel/relay.h


@dataclass(frozen=True)
class Outlet:
    """A receptor of one population, to which a relay passes what a table delivers."""

    population: int
    port: int
    factor: float  # with the sign that the port expects


def _outlets(
    network_plan: NetworkPlan, projection: Projection, populations: Sequence[LocalPopulation]
) -> list[Outlet]:
    """Empty if the projection can do without a relay."""
    targets = [(k, population) for k, population, _ in populations_of(network_plan, projection.post)]
    pooled = all(isinstance(populations[k], Pool) for k, _ in targets)
    if not tables.why_table(projection) or (pooled and not projection.factors):
        return []
    return [
        Outlet(k, (way := route(population, receptor)).port, way.sign * factor)
        for k, population in targets
        for receptor, factor in projection.receptors.items()
    ]


def _own_parameters(projection: Projection, edges: Edges, seed: int) -> Iterator[Floats]:
    """In the order of the table's `varied`. A rule with random numbers has a stream for each synapse."""
    for key, rule in projection.rules.items():
        yield from edges.params.get(key, {}).values()
        if (source := source_of(rule.model)) and source.draws:
            of_targets = streams(seeds.key(seed, "model's draws", projection.name, key), edges.post)
            yield uniforms(of_targets, np.arange(len(edges.post)) - edges.post.searchsorted(edges.post))


class LocalProjection:
    def __init__(
        self,
        kernel: Kernel,
        network_plan: NetworkPlan,
        projection: Projection,
        populations: Sequence[LocalPopulation],
        library_of: Callable[[Projection, bool], Library | None],
        threads: int,
    ) -> None:
        """`library_of` gives the library of a projection's rules, for a table or for NEST's connections."""
        projection, others = tables.split(projection)
        self.projection = projection
        self.rule = rule_of(projection)
        self.segments: list[Segment] = []
        self.learning = self.rule is not None
        self.given = tables.given_in(projection, None)
        self._configured = False
        self._kernel, self._dt = kernel, network_plan.dt
        self._source = tables.model_of(projection)

        ports = np.zeros(len(populations), dtype=np.int64)
        outlets = _outlets(network_plan, projection, populations)
        groups: dict[tuple[bool, Route], list[Indices]] = {}
        for k, population, positions in populations_of(network_plan, projection.post):
            way, pooled = route(population, projection.receptor), isinstance(populations[k], Pool)
            way, pooled = (Route(0), True) if outlets else (way, pooled)
            ports[k] = way.port
            indices = projection.post[positions] - population.first
            groups.setdefault((pooled, Route(0 if pooled else way.port, way.sign)), []).append(
                positions[populations[k].holds[indices]]
            )
            if in_target := {name: self.given[name] for name in self.given if self.is_in_target(name)}:
                populations[k].set(indices, in_target)
        for (pooled, way), targets in groups.items():
            library = library_of(projection, pooled) if self.rule else None
            with located(projection.origin):
                if pooled:
                    self._add_table(way, ports, outlets, library)
                else:
                    self._add_connections(way, library)
            number = self.segments[-1].number
            for edges in projection.wiring.draw(np.sort(np.concatenate(targets)), threads):
                if not pooled and (longest := int(edges.delay.max())) > widths.LONGEST_DELAY:
                    raise SpecError([widths.too_long(projection, longest, network_plan.dt)])
                columns = {name: integers(getattr(edges, name)) for name in ("pre", "post", "delay")}
                synapses = {**columns, "weight": reals(edges.weight)}
                with located(projection.origin):
                    kernel.add_synapses(projection=number, edges=synapses)
                if any(edges.params.get(key) for key in projection.rules):
                    conditions.require_of_synapses(network_plan, projection, edges)
                if pooled and (varied := list(_own_parameters(projection, edges, network_plan.seed))):
                    values = reals(np.column_stack(varied).ravel())
                    kernel.add_parameters(projection=number, edges=synapses, values=values)
            kernel.finish_projection(projection=number)
        self._apply()
        # The same synapses again, for the receptors that `dynamics` leaves alone. They learn alike.
        self.bypass: LocalProjection | None = None
        if others:
            self.bypass = LocalProjection(kernel, network_plan, others, populations, library_of, threads)

    def is_in_target(self, parameter: str) -> bool:
        """Whether NEST keeps this parameter of the rule in the target, where it is set once."""
        return parameter in IN_TARGET and not self._source

    def _ends(self) -> dict[str, Indices]:
        return {"pre": integers(self.projection.pre), "post": integers(self.projection.post)}

    def _add_table(
        self, way: Route, ports: Indices, outlets: Sequence[Outlet], library: Library | None
    ) -> None:
        relay = {
            "population": integers([outlet.population for outlet in outlets]),
            "port": integers([outlet.port for outlet in outlets]),
            "factor": reals([outlet.factor for outlet in outlets]),
        }
        if self.rule and self._source and library:
            normalization = (
                {key: getattr(self.rule.normalize, key) for key in _NO_NORMALIZATION}
                if self.rule.normalize
                else _NO_NORMALIZATION
            )
            added = self._kernel.add_rule_table(
                **self._ends(),
                ports=ports,
                outlets=relay,
                library=library.file,
                watched=list(self._source.watched),
                varied=integers([library.parameters.index(name) for name in self._source.varied]),
                normalization=normalization,
            )
            if self.rule.modulator:
                neurons, delay = integers(self.projection.modulators), self.rule.modulator.delay
                self._kernel.add_modulator(projection=added.projection, neurons=neurons, delay=delay)
        else:
            added = self._kernel.add_static_table(**self._ends(), ports=ports, outlets=relay, sign=way.sign)
        self.segments.append(Segment(added.projection, way.sign, library, None, bool(outlets)))

    def _add_connections(self, way: Route, library: Library | None) -> None:
        # A synapse model of its own keeps the projection's connections apart in NEST's tables.
        model = f"nestspec_{len(nest.synapse_models)}"
        builtin = self.rule.model.name if self.rule and not self._source else ""
        original = builtin or (library.nest_name if library else "static_synapse")
        nest.CopyModel(original, model, {"receptor_type": way.port})
        added = self._kernel.add_connections(
            **self._ends(),
            model=model,
            builtin=builtin,
            library=library.file if library else "",
            sign=1.0 if self._source else way.sign,  # a NESTML rule applies the sign as it delivers
        )
        self.segments.append(Segment(added.projection, way.sign, library, model))
        self._set_defaults(self.segments[-1])

    @property
    def parameters(self) -> dict[str, float]:
        """Those of the rules that all synapses share, the defaults too."""
        if not self.rule:
            return {}
        if self._source:
            values = declared_values(self._source.program, self.given, self._dt)
        else:
            values = {**IN_TARGET, **nest.GetDefaults(self.rule.model.name), **self.given}
            if self.rule.model.name == "tsodyks2_synapse":  # NEST would start from the default U
                values["u"] = self.given.get("u", values["U"])
        projection = self.projection
        named = (
            tables.name_in_table(projection, key, name)
            for key, rule in projection.rules.items()
            for name in rule.model.parameters
        )
        shared = self._source.program["parameters"].keys() - self._source.varied if self._source else values
        return {name: values[name] for name in named if name in values and name in shared}

    def configure(self, given: Mapping[str, float], learning: bool) -> None:
        """What has happened so far takes effect under the old settings."""
        if not self.rule or (self._configured and given == self.given and learning == self.learning):
            return
        for segment in self.segments if self._configured else ():
            self._kernel.catch_up(projection=segment.number)
        self.given, self.learning, self._configured = dict(given), learning, True
        self._apply()
        if self.bypass is not None:
            self.bypass.configure(given, learning)

    def _apply(self) -> None:
        for segment in self.segments if self.rule else ():
            values: list[float] = []
            if segment.nest_model:
                self._set_defaults(segment)
            elif segment.library and self._source:
                declared = declared_values(self._source.program, self.given, self._dt)
                if self.rule and self.rule.model.kind == "nest":  # a twin then keeps its bounds at all times
                    declared["normalized"] = self.rule.normalize is not None
                values = [*(declared[name] for name in segment.library.parameters), segment.sign]
            self._kernel.configure_rule(
                projection=segment.number, parameters=reals(values), learning=self.learning
            )

    def _set_defaults(self, segment: Segment) -> None:
        if not self.rule:
            return
        if self._source:
            declared = declared_values(self._source.program, self.given, self._dt)
            values = {name: value for name, value in declared.items() if not name.startswith("nestspec_")}
            values["nestspec_sign"] = segment.sign
            values.pop(self._source.weight, None)
        else:
            values = {name: value for name, value in self.parameters.items() if name not in IN_TARGET}
            if not self.learning:
                values |= {name: FROZEN[name] for name in values.keys() & FROZEN.keys()}
            if "Wmax" in values:
                values |= {"Wmax": segment.sign * values["Wmax"], "weight": segment.sign}
        types = nest.GetDefaults(segment.nest_model)
        with located(self.rule.origin):
            nest.SetDefaults(
                segment.nest_model, {name: type(types[name])(value) for name, value in values.items()}
            )

    def __len__(self) -> int:
        """On this rank."""
        return sum(self._kernel.count_synapses(projection=segment.number).count for segment in self.segments)

    def _read(self, start: int, stop: int) -> tuple[Edges, Indices, list[int]]:
        """The synapses in the kernel's order, the order that sorts them, and each segment's count."""
        stop = min(stop, len(self.projection.post))
        parts = [
            self._kernel.read_synapses(projection=segment.number, start=start, stop=stop).edges
            for segment in self.segments
        ]
        pre, post, weight, delay = (
            np.concatenate([getattr(part, name) for part in parts] or [np.empty(0)])
            for name in ("pre", "post", "weight", "delay")
        )
        found = Edges(integers(pre), integers(post), weight, integers(delay))
        pair = found.post * len(self.projection.pre) + found.pre
        uniform = not pair.size or np.ptp(delay) == 0
        order = np.argsort(pair, kind="stable") if uniform else np.lexsort((delay, pair))
        return found, order, [len(part.pre) for part in parts]

    def edges(self, start: int, stop: int) -> Edges:
        found, order, _ = self._read(start, stop)
        return Edges(found.pre[order], found.post[order], found.weight[order], found.delay[order])

    def sample(self, variable: str, synapses: ChosenSynapses) -> Floats:
        """The weight, or a variable of one of the rules."""
        name, number = "" if variable == WEIGHT else variable, 0
        for key, rule in self.projection.rules.items():
            if self._source and variable in rule.model.recordables:
                in_twin = IN_TWIN.get(rule.model.name, {}) if rule.model.kind == "nest" else {}
                name = tables.name_in_table(self.projection, key, in_twin.get(variable, variable))
        chosen = {"pre": synapses.pre, "post": synapses.post, "nth": synapses.nth}
        values = np.full(len(synapses.pre), np.nan)
        for segment in self.segments:  # each gives NaN for the synapses of the others
            if name and self._source and not segment.nest_model:
                number = table_variables(self._source).index(name)
            found = self._kernel.sample_synapses(
                projection=segment.number, name=name, number=number, synapses=chosen
            )
            values = np.fmax(values, found.values)
        return values

    def set_weights(self, start: int, stop: int, weights: Floats) -> None:
        """In the order of `edges`."""
        _, order, sizes = self._read(start, stop)
        unsorted = np.empty(len(order))
        unsorted[order] = weights
        stop = min(stop, len(self.projection.post))
        for segment, part in zip(self.segments, np.split(unsorted, np.cumsum(sizes)[:-1]), strict=True):
            self._kernel.write_weights(projection=segment.number, start=start, stop=stop, weights=part)
        if self.bypass is not None:
            self.bypass.set_weights(start, stop, weights)
