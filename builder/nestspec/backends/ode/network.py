"""A live network of rate units, behind the runner's interface."""

from collections.abc import Callable, Container, Iterator, Mapping

import numpy as np

from nestspec.backends.network import Activity, ChosenSynapses, Samples, SavedState, StatePart
from nestspec.backends.ode import stepping
from nestspec.backends.ode.conditions import require_of_synapses
from nestspec.backends.ode.fixed import FixedSteps
from nestspec.backends.ode.inputs import Inputs
from nestspec.backends.ode.machine import Breakdown, Integrator, Machine, Stretch
from nestspec.backends.ode.preflight import ENGINE, ONE_STAGE, preflight
from nestspec.backends.ode.sampling import Sampler
from nestspec.backends.ode.structure import rule_params, unit_params
from nestspec.backends.ode.system import CLOCK, TAKEN, System, VariableBlock
from nestspec.errors import Problem, RunError
from nestspec.plan.types import Edges, Floats, Indices, NetworkPlan, ParameterValue, Phase, Values
from nestspec.spec import FIXED_METHODS
from nestspec.spec.equations import Equations

_NO_SPIKES = np.empty(0, np.int64)


class OdeNetwork:
    engine = ENGINE

    def __init__(self, network_plan: NetworkPlan, say: Callable[[str], None]) -> None:
        method = preflight(network_plan).method
        one_stage = method in ONE_STAGE
        self.step = 0
        self.local = np.ones(sum(population.size for population in network_plan.populations), bool)
        self._system = system = System(network_plan, 1 if one_stage else stepping.STAGES)
        for synapses in system.synapses.values():
            require_of_synapses(network_plan, synapses.projection, synapses.edges)
        self._machine = machine = Machine(system, one_stage, say)
        self._inputs, self._sampler = Inputs(machine, method in FIXED_METHODS), Sampler(machine)
        self._integrator: Integrator
        if method in FIXED_METHODS:
            self._integrator = FixedSteps(machine, one_stage, self._inputs)
        else:
            from nestspec.backends.ode.adaptive import AdaptiveSteps  # SciPy is slow to import

            self._integrator = AdaptiveSteps(machine, method)
        owners = [owner for *_, owner in system.owners()]
        self._bounded = any(owner.equations.bounds for owner in owners)
        # All state but the weights, with the values that the models start it from.
        self._initial = [
            (owner.blocks[name], value.magnitude)
            for owner in owners
            for name, value in owner.equations.initial.items()
        ]
        self._before = np.empty(0)  # the state that the current phase's trials return to, if they do
        self._sampled: dict[ChosenSynapses, Indices] = {}  # their places in a block
        self._past_before = np.empty(0)  # likewise, what the delays hold
        self._phase: Phase | None = None
        self._start = self._steps = 0  # of the current trial

    def enter(self, phase: Phase) -> None:
        system, machine = self._system, self._machine
        self._phase = phase
        for units in system.units.values():
            self._assign(units.equations, units.blocks, unit_params(units.population, phase))
            for free in units.free.values():
                machine.view(free)[:] = 1
        for probe in phase.clamped:
            if held := system.units[probe.span.population].free.get(probe.variable):
                machine.view(held)[probe.span.start : probe.span.stop] = 0
        for synapses, key, rule in system.rules():
            given = rule_params(synapses.projection, key, phase)
            self._assign(rule.equations, rule.blocks, given, kept=rule.rule.varied)
            machine.view(synapses.learning)[:] = synapses.projection.name in phase.learning
        if phase.until:
            data = machine.source.tests[phase.name]
            machine.view(machine.source.test_block)[: len(data)] = data
        self._before = machine.y.copy() if phase.restore else np.empty(0)
        self._past_before = machine.past() if phase.restore else np.empty(0)
        self._sampler.enter(phase)
        self._integrator.enter(phase)

    def _assign(
        self,
        equations: Equations,
        blocks: Mapping[str, VariableBlock],
        given: Mapping[str, ParameterValue],
        kept: Container[str] = (),
    ) -> None:
        for name, default in equations.defaults.items():
            if name in kept:
                continue
            block = blocks[name]
            self._machine.view(block)[:] = (
                np.multiply(given[name], block.scale) if name in given else default.magnitude
            )

    def reset(self, initial: Mapping[str, Mapping[str, Values]]) -> None:
        self._machine.links[TAKEN] = 0
        for block, value in self._initial:
            self._machine.view(block)[:] = value
        for population, variables in initial.items():
            size = self._system.units[population].population.size
            for variable, values in variables.items():
                self.write(population, variable, np.arange(size), values)

    def read(self, population: str, variable: str) -> Floats:
        block = self._system.units[population].blocks[variable]
        return self._machine.view(block) / block.scale

    def write(self, population: str, variable: str, indices: Indices, values: Values) -> None:
        block = self._system.units[population].blocks[variable]
        self._machine.view(block)[indices] = values * block.scale

    def start_trial(self, phase: Phase, start: int, steps: int) -> None:
        self._start, self._steps = start, steps
        self._inputs.start(phase)
        if start == self.step:
            self._integrator.restart()
            if self._bounded:
                self._check_bounds(phase)

    def _check_bounds(self, phase: Phase) -> None:
        machine = self._machine
        moving, confined = machine.moving(), machine.y.copy()
        machine.call(machine.program.confine, 0.0, machine.y, confined)
        outside = ~np.isclose(machine.y[moving], confined[moving], rtol=1e-12, atol=0)
        for place in moving[outside][:1]:
            values = f"{machine.y[place]:.12g}, beyond its model's bound of {confined[place]:.12g}"
            raise RunError(str(Problem(phase.origin, f"{self._system.describe(place)} starts at {values}")))

    def sample(self) -> tuple[Samples, ...]:
        machine = self._machine
        tape = self._sampler.tape(-1, 0)
        if len(tape.values):
            self._inputs.apply(0)
            machine.links[CLOCK] = self.step
            machine.call(machine.program.derive, 0.0, machine.y, machine.y)
            stepping.sample(tape, 0, machine.y, machine.c)
        return self._sampler.samples(tape, -1, 0)

    def advance(self, steps: int) -> Activity:
        first = step = self.step - self._start
        last, met = first + steps, False
        tape = self._sampler.tape(first, last)
        while step < last and not met:
            horizon = int(min(self._inputs.apply(step), self._steps))
            try:
                step, met = self._integrator.run(
                    Stretch(step, min(last, horizon), horizon, self._start), tape
                )
            except Breakdown as breakdown:
                if step == first:
                    raise self._located(breakdown) from None
                break  # so that these samples are saved; the next call meets it again
        self.step = self._start + step
        if (met or step == self._steps) and len(self._before):
            for block, _ in self._initial:
                self._machine.view(block)[:] = self._before[block.slice]
            self._machine.set_past(self._past_before)
        return Activity(_NO_SPIKES, _NO_SPIKES, self._sampler.samples(tape, first, step), met)

    def _located(self, breakdown: Breakdown) -> RunError:
        assert self._phase
        clock = self._start * self._machine.dt + breakdown.time
        trial = f'a trial of phase "{self._phase.name}"'
        when = f"{breakdown.time:.10g} ms into {trial} ({clock:.10g} ms into the run)"
        return RunError(
            f"{breakdown.what}, {when}.\n{breakdown.advice}. What was recorded until then is kept."
        )

    def edges(self, projection: str, start: int, stop: int) -> Edges:
        synapses = self._system.synapses[projection]
        edges, block = synapses.edges, synapses.weight
        rows = slice(*np.searchsorted(edges.post, [start, stop]))
        weights = self._machine.view(block)[synapses.slots[rows]] / block.scale
        return Edges(edges.pre[rows], edges.post[rows], weights, edges.delay[rows])

    def sample_synapses(self, projection: str, variable: str, synapses: ChosenSynapses) -> Floats:
        held = self._system.synapses[projection]
        if synapses not in self._sampled:
            pairs, width = held.edges.post * held.shape[1] + held.edges.pre, held.shape[1]
            rows = np.searchsorted(pairs, synapses.post * width + synapses.pre) + synapses.nth
            self._sampled[synapses] = held.slots[rows]
        rule = next((rule for rule in held.rules.values() if variable in rule.equations.initial), None)
        block = rule.blocks[variable] if rule else held.weight
        values: Floats = self._machine.view(block)[self._sampled[synapses]] / block.scale
        return values

    def save_state(self) -> Iterator[StatePart]:
        yield StatePart("step", np.array([self.step]))
        yield StatePart("state", self._machine.y)
        yield StatePart("before", self._before)
        yield StatePart("integrator", self._integrator.save())
        if self._system.pasts():
            yield StatePart("past", self._machine.past())
            yield StatePart("past before", self._past_before)

    def load_state(self, state: SavedState) -> None:
        saved = state.read("state")
        past = state.read("past") if self._system.pasts() else np.empty(0)
        if saved.shape != self._machine.y.shape or past.shape != self._machine.past().shape:
            raise RunError(
                "the checkpoint does not fit the models; resume with the version of nestspec that made it"
            )
        self.step = int(state.read("step")[0])
        self._machine.y[:], self._before = saved, state.read("before")
        self._integrator.load(state.read("integrator"))
        if self._system.pasts():
            self._machine.set_past(past)
            self._past_before = state.read("past before")
