"""This rank's neurons of one population: their parameters and their state, on either engine."""

import abc
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from pyNN.parameters import Sequence

from nestspec.backends.nest.kernel import Kernel, integers, reals
from nestspec.backends.nest.libraries import Library
from nestspec.backends.nest.lookup import source_of
from nestspec.backends.nest.models import builtin
from nestspec.backends.nest.simulator import located, nest, pynn
from nestspec.backends.nest.vector.execution import declared_values
from nestspec.backends.nest.worker import STREAM
from nestspec.plan import seeds
from nestspec.plan.streams import streams, uniforms
from nestspec.plan.types import Floats, Indices, ParameterValue, Population, Values


class LocalPopulation(abc.ABC):
    """Variables go by NEST's names here, which differ from the spec's only for PyNN's cell types."""

    def __init__(
        self, kernel: Kernel, number: int, population: Population, library: Library, dt: float
    ) -> None:
        self.population = population
        self.source = source_of(population.model)
        self.nest_name = library.nest_name or builtin.nest_name(population.model)
        self.everyone = np.arange(population.size)
        self._kernel, self._number, self._library, self._dt = kernel, number, library, dt
        self._changes: Mapping[str, ParameterValue] | None = None
        with located(population.origin):
            self.nodes = nest.Create(self.nest_name, population.size)
            self.holds = (self.everyone + self.nodes[0].tolist()[0]) % nest.num_processes == nest.Rank()
            self._join_kernel()

    @abc.abstractmethod
    def _join_kernel(self) -> None: ...

    @abc.abstractmethod
    def get(self, name: str) -> Floats:
        """A parameter or variable of every neuron; NaN for those of other ranks."""

    @abc.abstractmethod
    def set(self, indices: Indices, values: Mapping[str, Any]) -> None:
        """Each value is one for all, or one for each index."""

    def give_streams(self, seed: int) -> None:
        """If the model has random numbers. A stream is a number whose bits are all that matters."""
        if self.source and self.source.draws:
            own = streams(seeds.key(seed, "model's draws", self.population.name), self.everyone)
            self.set(self.everyone, {STREAM: uniforms(own, np.zeros(1, np.int64))})

    def configure(self, changes: Mapping[str, ParameterValue]) -> None:
        """Set the spec's parameters, with a phase's changes."""
        before, self._changes = self._changes, changes
        same = before is not None and before.keys() == changes.keys()
        if same and all(np.array_equal(value, changes[name]) for name, value in (before or {}).items()):
            return
        given = {**self.population.params, **changes}
        if self.population.model.kind == "pynn":
            given = _translated(self.population, given)
        if self.source:
            declared = declared_values(self.source.program, given, self._dt)
            given = {name: value for name, value in declared.items() if name in self.source.parameters}
        with located(self.population.origin):
            self._set_parameters(given)

    def _set_parameters(self, given: Mapping[str, Any]) -> None:
        self.set(self.everyone, given)

    def initialize(self, initial: Mapping[str, Values]) -> None:
        """Follows the kernel's reset."""
        values = {
            builtin.nest_variable(self.population.model, name): value for name, value in initial.items()
        }
        if self.source:
            # NESTML itself would start from the values that follow from the default parameters.
            named = json.dumps([self.source.program["state"], self.source.program["internals"]])
            scalars = (name for name, entry in self.source.parameters.items() if entry["type"] != "array")
            parameters = {name: self.get(name) for name in scalars if json.dumps(name) in named}
            values = builtin.pynn_initial_values(self.population.model) | values
            declared = declared_values(self.source.program, parameters | values, self._dt)
            values = {name: value for name, value in declared.items() if name in self.source.state}
        with located(self.population.origin):
            self.set(self.everyone, values)

    def read(self, name: str) -> Floats:
        """As a signal is sampled. A node's status is slow, and lacks some recordables."""
        values: Floats = self._kernel.read_variable(population=self._number, variable=name).values
        return values


class Pool(LocalPopulation):
    def _join_kernel(self) -> None:
        assert self.source
        self._kernel.add_pool(
            first=self.population.first,
            size=self.population.size,
            library=self._library.file,
            parameters=self._library.parameters,
            states=self._library.states,
            observables=list(self.source.observables),
            spike_ports=len(self.source.spike_ports),
            current_ports=len(self.source.continuous_ports),
        )
        self.configure({})

    def get(self, name: str) -> Floats:
        return self.read(name)

    def set(self, indices: Indices, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            each = {"index": integers(indices), "value": reals(value, len(indices))}
            self._kernel.write_pool(population=self._number, variable=name, values=each)


class NodePopulation(LocalPopulation):
    def _join_kernel(self) -> None:
        self._first_id = self.nodes[0].tolist()[0]
        self._defaults = nest.GetDefaults(self.nest_name)
        self._types = {name: type(value) for name, value in self._defaults.items()}
        self._start_values: dict[str, Any] = {}
        self.configure({})
        # Some models keep their potential relative to a parameter, which a phase may change.
        self._at_rest: dict[str, Values] = (
            {} if self.source or "V_m" not in self._types else {"V_m": self._first_potentials()}
        )
        self._at_rest |= builtin.pynn_initial_values(self.population.model)
        self._kernel.add_node_population(
            first=self.population.first,
            size=self.population.size,
            library=self._library.file,
            model=self.nest_name,
        )

    def _first_potentials(self) -> Values:
        """Reading a node's status is slow, and one tells all if they have the same parameters."""
        if not self.holds.any() or any(isinstance(v, np.ndarray) for v in self.population.params.values()):
            return self.get("V_m")
        return float(self._local_nodes(self.everyone[self.holds][:1]).get("V_m"))

    def _set_parameters(self, given: Mapping[str, Any]) -> None:
        if not self.source:
            # Giving NEST a start value again would wipe the state that has come of it.
            before, self._start_values = self._start_values, builtin.start_values(given)
            given = {
                name: value
                for name, value in {**given, **self._start_values}.items()
                if name not in before or not np.array_equal(value, before[name])
            }
            # NEST would shift these by each change of E_L, and a resumed run skips the earlier roundings.
            if "E_L" in given:
                relative = self.population.model.parameters.keys() & builtin.RELATIVE_TO_REST
                given = {name: self._defaults[name] for name in relative} | given
        self.set(self.everyone, given)

    def _local_nodes(self, indices: Indices) -> Any:
        return nest.NodeCollection((indices + self._first_id).tolist())

    def get(self, name: str) -> Floats:
        if name not in self._types:
            return self.read(name)
        values = np.full(self.population.size, np.nan)
        if self.holds.any():
            values[self.holds] = self._local_nodes(self.everyone[self.holds]).get(name)
        return values

    def set(self, indices: Indices, values: Mapping[str, Any]) -> None:
        order = np.argsort(indices)
        order = order[self.holds[indices[order]]]
        if not values or not order.size:
            return
        common, columns = {}, {}
        for name, value in values.items():
            if isinstance(value, tuple):
                common[name] = list(value)
                continue
            kind = self._types[name] if self._types.get(name) in (int, bool) else float
            column = np.broadcast_to(value, indices.shape)[order].astype(kind).tolist()
            columns[name] = column
        # A list of dictionaries is the one form that works under MPI, and for arrays too.
        rows = [common | {name: column[k] for name, column in columns.items()} for k in range(order.size)]
        self._local_nodes(indices[order]).set(rows)

    def initialize(self, initial: Mapping[str, Values]) -> None:
        self.set(self.everyone, self._at_rest | self._start_values)
        super().initialize(initial)


def _translated(population: Population, given: Mapping[str, ParameterValue]) -> dict[str, Any]:
    """A PyNN cell type's parameters as NEST's."""
    cell_type = getattr(pynn, population.model.name)
    cell = cell_type(**{name: Sequence(v) if isinstance(v, tuple) else v for name, v in given.items()})
    cell.parameter_space.shape = (population.size,)
    native = cell.native_parameters
    native.shape = (population.size,)
    values = native.evaluate(simplify=True).as_dict() | cell.extra_parameters
    values.pop("UNSUPPORTED", None)
    return {name: tuple(value.value) if hasattr(value, "value") else value for name, value in values.items()}
