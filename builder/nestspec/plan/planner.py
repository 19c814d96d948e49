"""Makes the network plan of a checked spec."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from nestspec import limits
from nestspec.diagnostics import Diagnostics
from nestspec.errors import SpecError
from nestspec.plan.by_trial import PhaseTrials, settings_in
from nestspec.plan.formulas import TimeFormula
from nestspec.plan.inputs import inputs, place
from nestspec.plan.neurons import Numbering
from nestspec.plan.sampling import per_neuron, vector_item, vector_items
from nestspec.plan.spike_counters import SpikeCounters
from nestspec.plan.types import (
    Edges,
    Indices,
    Input,
    NetworkPlan,
    ParameterValue,
    Phase,
    Population,
    Projection,
    Recording,
    Until,
)
from nestspec.plan.wiring import ProjectionWiring
from nestspec.spec import (
    CheckedSpec,
    NeuronParams,
    ParamValues,
    PhaseSpec,
    PopulationSpec,
    ProjectionSpec,
    SavedWeights,
)
from nestspec.spec.values.selections import Selection
from nestspec.spec.values.settings import Setting

_LARGEST_TRIED_INDEGREE = 1e6
_TRIED_STEPS, _TRIED_TARGETS = 1009, 31


class Planner:
    """Notes in the diagnostics the mistakes that show only in drawn values."""

    def __init__(self, checked: CheckedSpec, numbering: Numbering, diagnostics: Diagnostics) -> None:
        self.checked, self.numbering, self.diagnostics = checked, numbering, diagnostics
        self.seed = checked.simulation.seed
        self.spike_counters = SpikeCounters(numbering)
        self.phases = [phase for phase, _ in checked.protocol.innermost()]
        self.counts = {phase.name: count for phase, count in checked.protocol.innermost()}
        self.usual = ParamValues(
            {population.name: population.params for population in checked.populations},
            {(p.name, key): rule.params for p in checked.projections for key, rule in p.rules.items()},
        )
        changed = [phase.params for phase in self.phases if phase.params]
        self.varied_neurons = _varied(self.usual.populations, [params.populations for params in changed])
        self.varied_rules = _varied(self.usual.rules, [params.rules for params in changed])

    def network(self) -> NetworkPlan:
        checked, simulation = self.checked, self.checked.simulation
        vectors = {
            v.name: self.diagnostics.attempt(vector_items, v, self.seed)
            for v in checked.vectors
            if not v.data
        }
        self.diagnostics.raise_errors()  # all that uses a vector would fail with it
        network_plan = NetworkPlan(
            dt=simulation.dt,
            seed=self.seed,
            method=simulation.method,
            engine=simulation.engine,
            populations=tuple(map(self._population, checked.populations)),
            projections=(projections := tuple(map(self._projection, checked.projections))),
            phases=tuple(map(self._phase, self.phases)),
            recording=self._recording(projections),
            origin=simulation.origin,
            tolerances=simulation.tolerances,
            method_given=simulation.method_given,
            vectors={name: values for name, values in vectors.items() if values is not None},
            data_sets=tuple(vector for vector in checked.vectors if vector.data),
        )
        for phase in network_plan.phases:
            for input_ in phase.inputs if not phase.until else ():  # it may end before a formula fails
                self.diagnostics.attempt(_try_formula, input_, phase, network_plan)
        return network_plan

    def _population(self, population: PopulationSpec) -> Population:
        neurons, given = self.numbering.population(population.name), {**population.params, **population.init}
        initial = {
            name: self.diagnostics.attempt(per_neuron, setting, neurons, self.seed, "init", name, 0)
            for name, setting in population.init.items()
        }
        return Population(
            name=population.name,
            model=population.model,
            first=population.first,
            size=population.size,
            groups=population.groups,
            params=self._drawn(population.name, population.params),
            origin=population.origin,
            initial={name: values for name, values in initial.items() if values is not None},
            origins=population.origins,
            drawn=frozenset(name for name, v in given.items() if isinstance(v, Setting) and v.is_random),
            positions=neurons.coordinates.T if population.space else None,
        )

    def _drawn(self, population: str, params: NeuronParams) -> dict[str, ParameterValue]:
        neurons = self.numbering.population(population)
        drawn = {
            name: self.diagnostics.attempt(per_neuron, value, neurons, self.seed, "params", name)
            if isinstance(value, Setting)
            else value
            for name, value in params.items()
        }
        return {name: value for name, value in drawn.items() if value is not None}

    def _projection(self, projection: ProjectionSpec) -> Projection:
        pre, post = self.numbering(projection.pre), self.numbering(projection.post)
        least_delay = 0 if self.checked.populations[0].model.kind == "rate" else 1
        wiring = ProjectionWiring(projection, pre, post, self.seed, self.checked.simulation.dt, least_delay)
        sample = self.diagnostics.attempt(_try_out, wiring)
        modulator = next((rule.modulator for rule in projection.rules.values() if rule.modulator), None)
        return Projection(
            name=projection.name,
            pre=pre.numbers,
            post=post.numbers,
            receptor=projection.receptor,
            weight_unit=projection.weight_unit,
            signed=projection.signed,
            wiring=wiring,
            plasticity=projection.rules.get("plasticity"),
            dynamics=projection.rules.get("dynamics"),
            origin=projection.origin,
            factors=projection.factors,
            modulators=self.numbering(modulator.neurons).numbers if modulator else None,
            sample=sample,
        )

    def _phase(self, phase: PhaseSpec) -> Phase:
        params = phase.params or self.usual
        rules: dict[str, dict[str, Mapping[str, float]]] = {"plasticity": {}, "dynamics": {}}
        for (projection, key), names in self.varied_rules.items():
            rules[key][projection] = {name: params.rules[projection, key][name] for name in names}
        items = phase.until.items if phase.until else {}
        values = {name: vector_item(item, self.seed) for name, item in items.items()}
        first = self.checked.start.state.numbers.get(phase.name, 0) if self.checked.start else 0
        return Phase(
            name=phase.name,
            steps=phase.steps,
            reset=phase.reset,
            kept=phase.kept,
            items=self._items(phase, first),
            learning=phase.learning,
            inputs=self.diagnostics.attempt(
                inputs,
                phase,
                self.numbering,
                self.spike_counters,
                self.seed,
                self.checked.simulation.dt,
                first,
            )
            or (),
            population_params={
                population: self._drawn(
                    population, {name: params.populations[population][name] for name in names}
                )
                for population, names in self.varied_neurons.items()
            },
            plasticity_params=rules["plasticity"],
            dynamics_params=rules["dynamics"],
            assigns=any(assignment.settings for assignment in phase.assignments),
            origin=phase.origin,
            count=self.counts[phase.name],
            until=Until(phase.until, values) if phase.until else None,
            clamped=phase.clamped,
            restore=phase.restore,
        )

    def _items(self, phase: PhaseSpec, first: int) -> dict[str, Indices]:
        """Checks all that follows the trials, of which this phase's first has the number `first`."""
        trials = PhaseTrials(first, self.counts[phase.name], self.seed)
        sources = (placed.tree.input for placed in place(phase) if placed.first_step < phase.steps)
        for source in filter(None, sources):
            for setting, bounded in settings_in(source):
                self.diagnostics.attempt(trials.check, setting, self.numbering(source.targets), bounded)
        states = {population.name: population.model.state for population in self.checked.populations}
        for each in phase.assignments:
            for setting, _ in settings_in(each.settings):
                neurons = self.numbering(Selection((each.span,)))
                known = setting.variables.isdisjoint(states[each.span.population])  # before the run
                self.diagnostics.attempt(trials.check, setting, neurons, known)
        return trials.items

    def _recording(self, projections: tuple[Projection, ...]) -> Recording:
        record = self.checked.record
        spikes = np.sort(self.numbering(record.spikes or Selection(())).numbers)
        expected = {projection.name: projection.wiring.expected_count for projection in projections}
        for each in record.synapses:
            if each.sample is None and expected[each.projection] > limits.RECORDED_SYNAPSES:
                self.diagnostics.add(
                    each.origin,
                    f"about {expected[each.projection]:,.0f} synapses exceed the limit of "
                    f'{limits.RECORDED_SYNAPSES:,} that can be recorded over time; draw some with "sample"',
                )
        return Recording(
            spikes, record.signals, record.weights, record.weights_after, record.spike_phases, record.synapses
        )


def _varied(
    usual: Mapping[Any, Mapping[str, Any]], others: list[Mapping[Any, Mapping[str, Any]]]
) -> dict[Any, list[str]]:
    """By owner, the parameters to which some phase gives another value."""
    found = {
        owner: [
            name for name, value in params.items() if any(other[owner][name] != value for other in others)
        ]
        for owner, params in usual.items()
    }
    return {owner: names for owner, names in found.items() if names}


def _try_out(wiring: ProjectionWiring) -> Edges | None:
    """Draw a few targets, so that a check finds most bad formulas and ill-fitting weights without a build.

    Gives some of their synapses, if those have parameters of their own.
    """
    projection, sample = wiring.projection, None
    varied = (setting for rule in projection.rules.values() for setting in rule.varied.values())
    values = (projection.weight, projection.delay, *projection.connect.arguments.values(), *varied)
    if projection.connect.arguments.get("within") or any(
        isinstance(v, SavedWeights) or (isinstance(v, Setting) and not isinstance(v.value, float))
        for v in values
    ):
        is_cheap = wiring.expected_count < wiring.post.size * _LARGEST_TRIED_INDEGREE
        for edges in wiring.draw(wiring.rule.sample_targets()) if is_cheap else ():
            sample = sample or (edges if edges.params else None)
    return sample


def _try_formula(input_: Input, phase: Phase, network_plan: NetworkPlan) -> None:
    """At some times and for some targets, so that a check finds most bad values. A run looks at all."""
    if not input_.formula:
        return
    steps = min(input_.duration, phase.steps - input_.start)
    times = _spread(steps, _TRIED_STEPS) * network_plan.dt
    targets = _spread(len(input_.targets), _TRIED_TARGETS)
    for spec in filter(None, (input_.formula.spec.sd, input_.formula.spec)):
        formula = TimeFormula(spec, input_.formula.terms)
        values = formula.compute(times, targets)
        for row, column in np.argwhere(~formula.admit(values))[:1]:
            neuron = network_plan.neuron_name(input_.targets[targets[column]])
            raise SpecError([formula.problem(values[row, column], neuron, times[row])])


def _spread(count: int, most: int) -> Indices:
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)
