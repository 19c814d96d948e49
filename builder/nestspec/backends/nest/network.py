"""A live network on NEST."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nestspec.backends.nest import builtin, scripting
from nestspec.backends.nest.cells import Cells, NodeCells
from nestspec.backends.nest.drives import Drives
from nestspec.backends.nest.kernel import Kernel, integers, reals
from nestspec.backends.nest.simulator import located, nest
from nestspec.backends.nest.synapses import Synapses
from nestspec.backends.network import Activity, Samples, SavedState, StatePart
from nestspec.errors import Problem, RunError
from nestspec.plan.parts import Blueprint, Edges, Floats, Indices, Phase, Values

_SHARED = -1  # the owner of rows that every rank holds; see nest_models/kernel/archive.h
_POPULATION, _PROJECTION, _TRIGGERS = range(3)  # the kinds of part in a checkpoint; see api.cpp


class NestNetwork:
    """See `backends.network.Network`. `populations` and `projections` are PyNN's, for scripts."""

    def __init__(
        self,
        blueprint: Blueprint,
        engine: str,
        kernel: Kernel,
        cells: Sequence[Cells],
        synapses: Sequence[Synapses],
        drives: Drives,
    ) -> None:
        self.engine = engine
        self.local: NDArray[np.bool_] = np.concatenate([each.local for each in cells])
        self._blueprint, self._kernel = blueprint, kernel
        self._cells = {each.population.name: each for each in cells}
        self._synapses = {each.projection.name: each for each in synapses}
        self._drives = drives
        self._threads = nest.local_num_threads

    @functools.cached_property
    def populations(self) -> dict[str, Any]:
        return {name: scripting.Population(cells) for name, cells in self._cells.items()}

    @functools.cached_property
    def projections(self) -> dict[str, Any]:
        populations = list(self.populations.values())
        return {
            name: scripting.Projection(each, self._blueprint, populations)
            for name, each in self._synapses.items()
        }

    @property
    def step(self) -> int:
        self._kernel("read_step")
        return int(self._kernel.result(0)[0])

    def enter(self, phase: Phase) -> None:
        self._kernel("settle_step")
        for name, synapses in self._synapses.items():
            if rule := synapses.rule:
                learns = synapses.projection.plasticity is not None
                changes = (phase.plasticity_params if learns else phase.dynamics_params).get(name, {})
                synapses.configure({**rule.params, **changes}, not learns or name in phase.learning)
        for name, cells in self._cells.items():
            cells.configure(phase.population_params.get(name, {}))

    def reset(self, initial: Mapping[str, Mapping[str, Values]]) -> None:
        self._kernel("reset_state")
        for name, cells in self._cells.items():
            cells.initialize(initial.get(name, {}))

    def read(self, population: str, variable: str) -> Floats:
        cells = self._cells[population]
        return cells.get(builtin.nest_variable(cells.population.model, variable))

    def write(self, population: str, variable: str, indices: Indices, values: Values) -> None:
        cells = self._cells[population]
        with located(cells.population.origin):
            cells.set(indices, {builtin.nest_variable(cells.population.model, variable): values})

    def start_trial(self, phase: Phase, start: int, steps: int) -> None:
        self._kernel("start_trial", start, steps)
        self._drives.install(phase)

    def sample(self) -> tuple[Samples, ...]:
        signals = self._blueprint.recording.signals
        if any(isinstance(self._cells[signal.population], NodeCells) for signal in signals):
            self._prepare()  # a recordable may depend on what a node derives from its parameters
        found = []
        for signal in signals:
            cells = self._cells[signal.population]
            values = np.full(cells.population.size, np.nan)
            variable = builtin.nest_variable(cells.population.model, signal.variable)
            # Through the probes' own readers: a node's status is slow, and lacks some recordables.
            self._kernel("read_variable", list(self._cells).index(signal.population), variable, values)
            columns = np.flatnonzero(cells.local[signal.indices])
            found.append(Samples(columns, values[np.newaxis, signal.indices[columns]]))
        return tuple(found)

    def advance(self, steps: int) -> Activity:
        kernel = self._kernel
        try:
            kernel("advance", steps)
        except RunError as error:
            raise RunError(f"NEST stopped the simulation: {error}") from error
        kernel("take_activity")
        neurons, stamps, broken, onsets = (integers(kernel.result(k)) for k in range(4))
        results = iter(range(4, 4 + 2 * self._threads * len(self._blueprint.recording.signals)))
        signals = []
        for _ in self._blueprint.recording.signals:
            parts = [
                (kernel.result(next(results)), kernel.result(next(results))) for _ in range(self._threads)
            ]
            blocks = [samples.reshape(-1, columns.size) for columns, samples in parts if columns.size]
            columns = integers(np.concatenate([columns for columns, _ in parts]))
            signals.append(Samples(columns, np.hstack(blocks) if blocks else np.empty((0, 0))))
        if broken.size:
            raise self._breakdown(int(broken.min()))
        return Activity(neurons, stamps, tuple(signals), onsets=self._drives.named(onsets))

    def _breakdown(self, neuron: int) -> RunError:
        population = [p for p in self._blueprint.populations if p.first <= neuron][-1]
        index = neuron - population.first
        lost = [name for name in population.model.state if np.isnan(self.read(population.name, name)[index])]
        message = (
            f"{', '.join(lost) or 'the state'} of {population.name}[{index}] is no longer a number, "
            f"at or before {self.step * self._blueprint.dt:.10g} ms. Look for a division by zero "
            "(two equal time constants can cause one), or try a smaller dt"
        )
        return RunError(str(Problem(population.origin, message)))

    def edges(self, projection: str, start: int, stop: int) -> Edges:
        return self._synapses[projection].edges(start, stop)

    def _parts(self) -> Iterator[tuple[str, int, int]]:
        """Each part of the state: its name, its kind, and its number in the kernel."""
        for k, name in enumerate(self._cells):
            yield f"neurons of {name}", _POPULATION, k
        for name, synapses in self._synapses.items():
            for k, segment in enumerate(synapses.segments if synapses.rule else ()):
                yield f"synapses of {name}, part {k}", _PROJECTION, segment.number
        if self._drives.watches:
            yield "triggers", _TRIGGERS, 0

    def save_state(self) -> Iterator[StatePart]:
        self._prepare()
        yield StatePart("step", integers([self.step]))
        for name, kind, number in self._parts():
            self._kernel("save_part", kind, number)
            values, owners = self._kernel.result(0), integers(self._kernel.result(1))
            shared = int(np.count_nonzero(owners == _SHARED))  # they come first
            yield StatePart(f"{name}, shared", values[:shared])
            yield StatePart(name, values[shared:], owners[shared:])

    def load_state(self, state: SavedState) -> None:
        self._kernel("move_clock", int(state.read("step")[0]))
        self._prepare()
        for name, kind, number in self._parts():
            shared = state.read(f"{name}, shared")
            values = reals(np.concatenate([shared, state.read(name)]))
            owners = reals(np.concatenate([np.full(len(shared), _SHARED), state.owners(name)]))
            self._kernel("load_part", kind, number, values, owners, len(values))

    def _prepare(self) -> None:
        """Has NEST give its nodes their buffers."""
        self._kernel("advance", 0)
