"""A live network on NEST."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nestspec.backends.nest import scripting
from nestspec.backends.nest.checks.accuracy import advice_on_nan
from nestspec.backends.nest.inputs import Inputs
from nestspec.backends.nest.kernel import Kernel, integers, reals
from nestspec.backends.nest.models import builtin, tables
from nestspec.backends.nest.populations import LocalPopulation, NodePopulation
from nestspec.backends.nest.projections import LocalProjection
from nestspec.backends.nest.simulator import located
from nestspec.backends.network import TRIGGERS, Activity, ChosenSynapses, Samples, SavedState, StatePart
from nestspec.errors import Problem, RunError
from nestspec.plan.types import Edges, Floats, Indices, NetworkPlan, Phase, Values

# Saved beside the step since 2. Before, the neurons held the sums of the static tables' spikes in flight.
_STATE_VERSION = 2


class NestNetwork:
    """See `backends.network.Network`. `populations` and `projections` are PyNN's, for scripts."""

    def __init__(
        self,
        network_plan: NetworkPlan,
        engine: str,
        kernel: Kernel,
        populations: Sequence[LocalPopulation],
        projections: Sequence[LocalProjection],
        inputs: Inputs,
    ) -> None:
        self.engine = engine
        self.local: NDArray[np.bool_] = np.concatenate([each.holds for each in populations])
        self._network_plan, self._kernel = network_plan, kernel
        self._populations = {each.population.name: each for each in populations}
        self._projections = {each.projection.name: each for each in projections}
        self._inputs = inputs

    @functools.cached_property
    def populations(self) -> dict[str, Any]:
        return {name: scripting.Population(local) for name, local in self._populations.items()}

    @functools.cached_property
    def projections(self) -> dict[str, Any]:
        populations = list(self.populations.values())
        return {
            name: scripting.Projection(each, self._network_plan, populations)
            for name, each in self._projections.items()
        }

    @property
    def step(self) -> int:
        return int(self._kernel.read_clock().step)

    def enter(self, phase: Phase) -> None:
        self._kernel.settle_step()
        for name, local in self._projections.items():
            learning = local.projection.plasticity is None or name in phase.learning
            local.configure(tables.given_in(local.projection, phase), learning)
        for name, population in self._populations.items():
            population.configure(phase.population_params.get(name, {}))

    def reset(self, initial: Mapping[str, Mapping[str, Values]]) -> None:
        self._kernel.reset_state()
        for name, local in self._populations.items():
            local.initialize(initial.get(name, {}))

    def read(self, population: str, variable: str) -> Floats:
        local = self._populations[population]
        return local.get(builtin.nest_variable(local.population.model, variable))

    def write(self, population: str, variable: str, indices: Indices, values: Values) -> None:
        local = self._populations[population]
        with located(local.population.origin):
            local.set(indices, {builtin.nest_variable(local.population.model, variable): values})

    def start_trial(self, phase: Phase, start: int, steps: int) -> None:
        self._kernel.start_trial(start=start, steps=steps)
        self._inputs.start_trial(phase, start)

    def sample(self) -> tuple[Samples, ...]:
        signals = self._network_plan.recording.signals
        if any(isinstance(self._populations[signal.population], NodePopulation) for signal in signals):
            self._prepare()  # a recordable may depend on what a node derives from its parameters
        found = []
        for signal in signals:
            local = self._populations[signal.population]
            values = local.read(builtin.nest_variable(local.population.model, signal.variable))
            columns = np.flatnonzero(local.holds[signal.indices])
            found.append(Samples(columns, values[np.newaxis, signal.indices[columns]]))
        return tuple(found)

    def advance(self, steps: int) -> Activity:
        try:
            self._kernel.advance(steps=steps)
        except RunError as error:
            raise RunError(f"NEST stopped the simulation: {error}") from error
        self._inputs.check()
        taken = self._kernel.take_activity()
        signals = tuple(self._samples(k) for k in range(len(self._network_plan.recording.signals)))
        if taken.broken.size:
            raise self._breakdown(int(taken.broken.min()))
        onsets = self._inputs.named(taken.onsets.trigger, taken.onsets.step)
        return Activity(taken.spikes.neuron, taken.spikes.stamp, signals, onsets=onsets)

    def _samples(self, signal: int) -> Samples:
        taken = self._kernel.take_samples(signal=signal)
        width = taken.columns.size
        return Samples(taken.columns, taken.samples.reshape(-1 if width else 0, width))

    def _breakdown(self, neuron: int) -> RunError:
        population = [p for p in self._network_plan.populations if p.first <= neuron][-1]
        index = neuron - population.first
        lost = [name for name in population.model.state if np.isnan(self.read(population.name, name)[index])]
        advice = advice_on_nan(population, self._network_plan.method)
        message = (
            f"{', '.join(lost) or 'the state'} of {population.name}[{index}] is no longer a number, "
            f"at or before {self.step * self._network_plan.dt:.10g} ms. Look for a division by zero "
            f"(two equal time constants can cause one), {advice}"
        )
        return RunError(str(Problem(population.origin, message)))

    def edges(self, projection: str, start: int, stop: int) -> Edges:
        return self._projections[projection].edges(start, stop)

    def sample_synapses(self, projection: str, variable: str, synapses: ChosenSynapses) -> Floats:
        return self._projections[projection].sample(variable, synapses)

    def _parts(self, version: int = _STATE_VERSION) -> Iterator[tuple[str, str, int]]:
        """Each part of the state: its name, its kind, and its number in the kernel."""
        for k, name in enumerate(self._populations):
            yield f"neurons of {name}", "population", k
        bypasses = {
            f"{name}, bypass": local.bypass
            for name, local in self._projections.items()
            if local.bypass is not None
        }
        for name, local in (self._projections | bypasses).items():
            for k, segment in enumerate(local.segments):
                if segment.relayed:
                    yield f"relay of {name}", "relay", segment.number
                if local.rule:
                    yield f"synapses of {name}, part {k}", "projection", segment.number
                elif not segment.nest_model and version > 1:
                    yield f"spikes in {name}, part {k}", "projection", segment.number
        if self._inputs.spike_counters:
            yield TRIGGERS, "triggers", 0

    def save_state(self) -> Iterator[StatePart]:
        self._prepare()
        yield StatePart("step", integers([self.step, _STATE_VERSION]))
        for name, kind, number in self._parts():
            saved = self._kernel.save_part(kind=kind, number=number)
            yield StatePart(f"{name}, shared", saved.shared)
            yield StatePart(name, saved.owned.value, saved.owned.owner)

    def load_state(self, state: SavedState) -> None:
        step, *version = state.read("step").tolist()
        self._kernel.move_clock(step=step)
        self._prepare()
        for name, kind, number in self._parts(version[0] if version else 1):
            if name == TRIGGERS and not state.has(name):
                continue
            shared = reals(state.read(f"{name}, shared"))
            owned = {"value": reals(state.read(name)), "owner": integers(state.owners(name))}
            self._kernel.load_part(kind=kind, number=number, shared=shared, owned=owned)

    def _prepare(self) -> None:
        """Has NEST give its nodes their buffers."""
        self._kernel.advance(steps=0)
