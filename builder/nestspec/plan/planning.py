"""`make_plan`, and the `Plan` that it gives."""

from collections.abc import Callable, Collection, Iterator, Mapping

from nestspec.diagnostics import Diagnostics
from nestspec.errors import Problem
from nestspec.plan import going_on, timeline
from nestspec.plan.lint import lint
from nestspec.plan.measures import make_measure
from nestspec.plan.neurons import Numbering
from nestspec.plan.planner import Planner
from nestspec.plan.sampling import per_neuron
from nestspec.plan.timeline import Trial
from nestspec.plan.types import Floats, Indices, NetworkPlan, Values
from nestspec.spec import Spec
from nestspec.spec.values.selections import PopulationLayout, Selection


class Plan:
    """A spec as numbers: the network, and the trials that it goes through."""

    def __init__(self, spec: Spec) -> None:
        self._checked = checked = spec.checked
        self._seed = spec.seed
        layout = {p.name: PopulationLayout(p.first, p.size, p.groups, p.space) for p in checked.populations}
        self._numbering = Numbering(layout, checked.origin, spec.seed)
        self._assignments = {phase.name: phase.assignments for phase, _ in checked.protocol.innermost()}
        diagnostics = Diagnostics()
        self.network: NetworkPlan = Planner(checked, self._numbering, diagnostics).network()
        diagnostics.raise_errors()
        self.start = checked.start
        self.earlier_steps = self.start.state.step if self.start else 0
        self.earlier_trials = self.start.state.trials if self.start else 0
        self.earlier_numbers = self.start.state.numbers if self.start else {}
        if self.start:
            self.network = going_on.fitted(self.network, self.start)
        self.measures = tuple(make_measure(m, self._numbering) for m in checked.measures)
        self.trial_count: int = checked.protocol.trial_count
        self.total_steps: int = checked.protocol.total_steps

    def trials(self) -> Iterator[Trial]:
        phases = {phase.name: phase for phase in self.network.phases}
        return timeline.trials(self._checked.protocol, phases, self.earlier_numbers)

    def initial_state(self, trial_index: int) -> Mapping[str, Mapping[str, Values]]:
        """By population and variable, what a reset before this trial assigns. 0 is also the build."""
        state, trial_index = {}, trial_index + self.earlier_trials
        for population in self._checked.populations:
            neurons = self._numbering.population(population.name)
            state[population.name] = {
                name: per_neuron(setting, neurons, self._seed, "init", name, int(trial_index))
                for name, setting in population.init.items()
            }
        return state

    def assignments(
        self, trial: Trial, read: Callable[[str, str], Floats]
    ) -> Iterator[tuple[str, str, Indices, Values]]:
        """The phase's `set`, as population, variable, indices within the population, and values.

        Write each before taking the next: a later selection reads what an earlier one assigned.
        """
        index = trial.index + self.earlier_trials
        for assignment in self._assignments[trial.phase.name]:
            span, settings = assignment.span, assignment.settings
            neurons = self._numbering(Selection((span,))).in_trial(trial.number)
            state = next(p.model.state for p in self.network.populations if p.name == span.population)
            needed = sorted(
                {name for setting in settings.values() for name in setting.variables if name in state}
            )
            old = {name: read(span.population, name)[neurons.index] for name in needed}
            for name, setting in settings.items():
                values = per_neuron(setting, neurons, self._seed, "set", name, index, old=old)
                yield span.population, name, neurons.index, values

    def warnings(self, self_firing: Collection[str] = ()) -> list[Problem]:
        """What is legal but probably not meant, and the values whose units cannot be checked.

        The populations in `self_firing` need no input.
        """
        return lint(self._checked, self.network, self_firing)


def make_plan(spec: Spec) -> Plan:
    """Raises `SpecError` if a drawn or computed value is out of bounds."""
    return Plan(spec)
