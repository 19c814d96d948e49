"""The synapses of one projection, on either engine."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from nestspec.backends.nest.builtin import DEFAULT_TAU_MINUS, Route
from nestspec.backends.nest.cells import Cells, PooledCells
from nestspec.backends.nest.kernel import Kernel, integers, reals
from nestspec.backends.nest.libraries import Library
from nestspec.backends.nest.lookup import populations_of, route, rule_of, source_of
from nestspec.backends.nest.simulator import located, nest
from nestspec.backends.nest.vector.execution import declared_values
from nestspec.plan.parts import Blueprint, Edges, Floats, Indices, Normalization, Projection, Rule

_MODES = ("subtractive", "divisive", "competition")  # as in nest_models/kernel/normalizer.h


@dataclass(frozen=True)
class Segment:
    """The part of a projection whose targets take their spikes in the same way."""

    number: int  # in the kernel
    sign: float
    library: Library | None  # of a NESTML rule
    nest_model: str | None  # None for a table of the vector engine


def _normalization(given: Normalization | None) -> tuple[int, int, int, int, float, float]:
    """The last arguments of the kernel's `add_rule_table`."""
    if given is None:
        return 0, 0, 0, 0, 0.0, 0.0
    sums = int(given.sums != "outgoing"), int(given.sums != "incoming")
    return given.every, _MODES.index(given.mode), *sums, float(given.limit), float(given.gain)


class Synapses:
    def __init__(
        self,
        kernel: Kernel,
        blueprint: Blueprint,
        projection: Projection,
        cells: Sequence[Cells],
        library_of: Callable[[Rule, bool], Library | None],
    ) -> None:
        """`library_of` gives a rule's library for pooled targets, or for nodes."""
        self.projection = projection
        self.rule = rule_of(projection)
        self.segments: list[Segment] = []
        self.learning = self.rule is not None
        self.given = dict(self.rule.params) if self.rule else {}
        self._configured = False
        self._kernel, self._dt = kernel, blueprint.dt
        self._source = source_of(self.rule.model) if self.rule else None

        ports = np.zeros(len(cells), dtype=np.int64)
        groups: dict[tuple[bool, Route], list[Indices]] = {}
        for k, population, positions in populations_of(blueprint, projection.post):
            way, pooled = route(population, projection.receptor), isinstance(cells[k], PooledCells)
            ports[k] = way.port
            indices = projection.post[positions] - population.first
            groups.setdefault((pooled, Route(0 if pooled else way.port, way.sign)), []).append(
                positions[cells[k].local[indices]]
            )
            if "tau_minus" in self.given and not self._source:
                cells[k].set(indices, {"tau_minus": self.given["tau_minus"]})
        for (pooled, way), targets in groups.items():
            library = library_of(self.rule, pooled) if self.rule else None
            with located(projection.origin):
                self._add_table(way, ports, library) if pooled else self._add_connections(way, library)
            for edges in projection.wiring.draw(np.sort(np.concatenate(targets))):
                arrays = integers(edges.pre), integers(edges.post), reals(edges.weight), integers(edges.delay)
                with located(projection.origin):
                    kernel("add_synapses", len(edges.pre), *arrays)
            kernel("finish_projection")
        self._apply()

    def _ends(self) -> tuple[Indices, int, Indices, int]:
        pre, post = self.projection.pre, self.projection.post
        return integers(pre), len(pre), integers(post), len(post)

    def _add_table(self, way: Route, ports: Indices, library: Library | None) -> None:
        if self.rule and self._source and library:
            watched, sums = "\n".join(self._source.watched), _normalization(self.rule.normalize)
            self._kernel("add_rule_table", *self._ends(), ports, library.model, watched, *sums)
        else:
            self._kernel("add_static_table", *self._ends(), ports, way.sign)
        self.segments.append(Segment(int(self._kernel.result(0)[0]), way.sign, library, None))

    def _add_connections(self, way: Route, library: Library | None) -> None:
        # A synapse model of its own keeps the projection's connections apart in NEST's tables.
        original = library.nest_name if library else self.rule.model.name if self.rule else "static_synapse"
        model = f"nestspec_{len(nest.synapse_models)}"
        nest.CopyModel(original, model, {"receptor_type": way.port})
        access = library.model if library else self._kernel.builtin_synapse(original)
        # A NESTML rule works on magnitudes, and applies the sign as it delivers.
        self._kernel("add_connections", *self._ends(), access, model, 1.0 if library else way.sign)
        self.segments.append(Segment(int(self._kernel.result(0)[0]), way.sign, library, model))
        self._set_defaults(self.segments[-1])

    @property
    def parameters(self) -> dict[str, float]:
        """The rule's, the defaults too."""
        if not self.rule:
            return {}
        if self._source:
            values = declared_values(self._source.program, self.given, self._dt)
        else:
            values = {"tau_minus": DEFAULT_TAU_MINUS} | nest.GetDefaults(self.rule.model.name) | self.given
            if self.rule.model.name == "tsodyks2_synapse":  # NEST would start from the default U
                values["u"] = self.given.get("u", values["U"])
        return {name: values[name] for name in self.rule.model.parameters if name in values}

    def configure(self, given: Mapping[str, float], learning: bool) -> None:
        """What has happened so far takes effect under the old settings."""
        if not self.rule or (self._configured and given == self.given and learning == self.learning):
            return
        for segment in self.segments if self._configured else ():
            self._kernel("catch_up", segment.number)
        self.given, self.learning, self._configured = dict(given), learning, True
        self._apply()

    def _apply(self) -> None:
        for segment in self.segments if self.rule else ():
            values: list[float] = []
            if segment.nest_model:
                self._set_defaults(segment)
            elif segment.library and self._source:
                declared = declared_values(self._source.program, self.given, self._dt)
                values = [*(declared[name] for name in segment.library.parameters), segment.sign]
            self._kernel("configure_rule", segment.number, reals(values), len(values), int(self.learning))

    def _set_defaults(self, segment: Segment) -> None:
        if not self.rule:
            return
        if self._source:
            values = declared_values(self._source.program, self.given, self._dt) | {
                "nestspec_sign": segment.sign
            }
            values.pop(self._source.weight, None)
        else:
            values = {name: value for name, value in self.parameters.items() if name != "tau_minus"}
            if "Wmax" in values:
                values |= {"Wmax": segment.sign * values["Wmax"], "weight": segment.sign}
        types = nest.GetDefaults(segment.nest_model)
        with located(self.rule.origin):
            nest.SetDefaults(
                segment.nest_model, {name: type(types[name])(value) for name, value in values.items()}
            )

    def __len__(self) -> int:
        """On this rank."""
        total = 0
        for segment in self.segments:
            self._kernel("count_synapses", segment.number)
            total += int(self._kernel.result(0)[0])
        return total

    def _read(self, start: int, stop: int) -> tuple[list[Floats], Indices, list[int]]:
        """The columns in the kernel's order, the order of `Edges`, and each segment's number of synapses."""
        parts = []
        for segment in self.segments:
            self._kernel("read_synapses", segment.number, start, min(stop, len(self.projection.post)))
            parts.append([self._kernel.result(k) for k in range(4)])
        columns = [np.concatenate([part[k] for part in parts] or [np.empty(0)]) for k in range(4)]
        pair = integers(columns[1]) * len(self.projection.pre) + integers(columns[0])
        uniform = not pair.size or np.ptp(columns[3]) == 0
        order = np.argsort(pair, kind="stable") if uniform else np.lexsort((columns[3], pair))
        return columns, order, [len(part[0]) for part in parts]

    def edges(self, start: int, stop: int) -> Edges:
        (pre, post, weight, delay), order, _ = self._read(start, stop)
        return Edges(integers(pre[order]), integers(post[order]), weight[order], integers(delay[order]))

    def set_weights(self, start: int, stop: int, weights: Floats) -> None:
        """In the order of `edges`."""
        _, order, sizes = self._read(start, stop)
        unsorted = np.empty(len(order))
        unsorted[order] = weights
        for segment, part in zip(self.segments, np.split(unsorted, np.cumsum(sizes)[:-1]), strict=True):
            self._kernel(
                "write_weights", segment.number, start, min(stop, len(self.projection.post)), reals(part)
            )
