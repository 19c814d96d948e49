"""What cannot work with what. docs/engines.md has the table."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from nestspec.backends.nest.formulas import TOO_MANY_SPIKES, brings_too_many_spikes
from nestspec.backends.nest.lookup import route, rule_of, source_of, targets_of
from nestspec.backends.nest.models.builtin import receptor_parameter, routes
from nestspec.backends.nest.models.nestml import Nestml
from nestspec.backends.nest.models.synapses import IN_TARGET
from nestspec.backends.nest.models.tables import why_table
from nestspec.backends.nest.vector import expression, linear
from nestspec.backends.nest.vector.execution import UnsupportedError, with_parameters
from nestspec.backends.nest.vector.rule import rule_code
from nestspec.errors import Problem
from nestspec.plan.types import Input, NetworkPlan, Population, Projection, Rule


def against_any_engine(network_plan: NetworkPlan) -> Iterator[Problem]:
    if abs(network_plan.dt * 1000 - round(network_plan.dt * 1000)) > 1e-9 or network_plan.dt < 0.001:
        yield Problem(network_plan.origin, "NEST needs a dt that is a whole number of microseconds")
    for input_ in (input_ for phase in network_plan.phases for input_ in phase.inputs):
        if input_.signed and input_.delivery != "current":
            yield from _signed(input_, input_.receptor, targets_of(network_plan, input_.targets))
        if brings_too_many_spikes(input_, network_plan.dt):
            yield Problem(input_.origin, TOO_MANY_SPIKES)
    for projection in network_plan.projections:
        targets = targets_of(network_plan, projection.post)
        for receptor in projection.receptors if projection.signed else ():
            yield from _signed(projection, receptor, targets)
        for rule in projection.rules.values():
            yield from _rule(projection, rule, targets)
            if source := source_of(rule.model):
                yield from _targets_of_rule(rule, source, targets, in_table=bool(why_table(projection)))
    for name in IN_TARGET:
        yield from _shared_trace(network_plan, name)
    yield from _delayed_variables(network_plan)
    for population in network_plan.populations:
        if population.model.kind == "nest":
            yield from dict.fromkeys(_builtin_neurons(network_plan, population))


def _builtin_neurons(network_plan: NetworkPlan, population: Population) -> Iterator[Problem]:
    """Parameters that NEST's neurons take without a word, and then do not heed as one would expect."""
    name = population.model.name
    numbered = receptor_parameter(name)
    for k, phase in enumerate(network_plan.phases):
        changes = phase.population_params.get(population.name, {})
        given: dict[str, Any] = {**population.params, **changes}
        if numbered and numbered[0] in changes and len(given[numbered[0]]) != len(population.model.receptors):
            message = (
                f"`with` cannot change the length of {numbered[0]}, which counts the receptors of {name}"
            )
            yield Problem(phase.origin, message)
        if not np.array_equal(given.get("ignore_and_spike", 0), population.params.get("ignore_and_spike", 0)):
            yield Problem(
                phase.origin, "`with` cannot switch ignore_and_spike, whose countdown would be lost"
            )
        if "gsl_error_tol" in changes and k and not phase.reset:
            message = "NEST reads gsl_error_tol only at a reset, so `with` needs `reset: true` to change it"
            yield Problem(phase.origin, message)
        if np.any(given.get("V_noise", 0)) and 0 < len(given.get("noise", ())) < phase.steps:
            message = (
                f'{name} takes a value of noise in each step, and "{phase.name}" has {phase.steps:,} steps'
            )
            yield Problem(population.origin, f"{message} for {len(given['noise']):,} values")
        if name == "aeif_psc_delta" and np.any(given.get("refractory_input", 0) * given.get("t_ref", 0)):
            message = "NEST's aeif_psc_delta overflows at its first spike if refractory_input is true"
            yield Problem(population.origin, f"{message}; iaf_psc_delta does not")
        if name == "izhikevich" and _takes_spikes(network_plan, population):
            takes_potentials = population.model.receptors["excitatory"].unit == "mV"
            if np.any(np.not_equal(given.get("consistent_integration", True), takes_potentials)):
                yield Problem(
                    population.origin,
                    "izhikevich takes weights in mV with consistent_integration, and in pA without, so it "
                    "must be one value, `true` or `false`, for the whole population and all phases",
                )


def _takes_spikes(network_plan: NetworkPlan, population: Population) -> bool:
    inputs = (
        input_ for phase in network_plan.phases for input_ in phase.inputs if input_.delivery != "current"
    )
    reached = [p.post for p in network_plan.projections] + [input_.targets for input_ in inputs]
    return any(population in targets_of(network_plan, neurons) for neurons in reached)


def _delayed_variables(network_plan: NetworkPlan) -> Iterator[Problem]:
    resetting = next((phase for phase in network_plan.phases if phase.reset), None)
    for source in filter(None, (source_of(population.model) for population in network_plan.populations)):
        if resetting and any("delayed" in what for _, what in source.unsupported):
            yield Problem(
                resetting.origin, f"`reset` cannot clear the past of {source.name}'s delayed variables"
            )


def _signed(part: Input | Projection, receptor: str, targets: list[Population]) -> Iterator[Problem]:
    for target in targets:
        # A twin takes only what NEST's own model does.
        if target.model.kind != "nestml" and routes(target.model)[receptor].by_sign:
            name = target.model.name
            if target.model.receptors[receptor].unit == "nS" or name == "ht_neuron":
                reason = f'whose "{receptor}" is a conductance, which cannot be negative'
            else:
                reason = f'which would not keep a negative weight on "{receptor}"'
            yield Problem(part.origin, f"`signed` cannot work on {name}, {reason}")


def _rule(projection: Projection, rule: Rule, targets: list[Population]) -> Iterator[Problem]:
    signs = {route(target, projection.receptor).sign for target in targets}
    if rule.normalize and rule.normalize.sums != "incoming" and len(signs) > 1 and not why_table(projection):
        reason = f'some of these targets take "{projection.receptor}" weights as negative, and others do not'
        yield Problem(rule.normalize.origin, f"outgoing sums cannot be taken: {reason}")
    if rule.model.kind == "nest" and rule.model.learns and projection.signed:
        yield Problem(rule.origin, f"NEST's {rule.model.name} cannot take `signed` weights")
    if rule.model.name == "stdp_pl_synapse_hom" and not source_of(rule.model) and -1 in signs:
        yield Problem(
            rule.origin,
            f"NEST's own {rule.model.name} cannot inhibit, as it sets a negative weight to zero. "
            "Its twin can, on the vector engine",
        )


def _targets_of_rule(
    rule: Rule, source: Nestml, targets: list[Population], in_table: bool
) -> Iterator[Problem]:
    for target in targets:
        own = source_of(target.model)
        if not own and not in_table and (rule.model.learns or source.postsynaptic_port or source.watched):
            yield Problem(
                rule.origin,
                f'a NESTML learning rule needs a NESTML target, and "{target.name}" is NEST\'s own '
                f"{target.model.name}. Use a NESTML neuron, a model that runs as its twin, or stdp_synapse",
            )
            continue
        for (port, entry), variable in zip(source.continuous_ports.items(), source.watched, strict=True):
            if not own or own.state.get(variable, {}).get("unit") != entry["unit"]:
                yield Problem(
                    rule.origin,
                    f"the port {port} of {source.name} needs a state variable {variable} in "
                    f'{entry["unit"] or "plain numbers"}, which "{target.name}" does not have',
                )


def _shared_trace(network_plan: NetworkPlan, name: str) -> Iterator[Problem]:
    """NEST's own rules keep their postsynaptic traces in the target. `name` is a trace's time constant."""
    found = []
    for projection in network_plan.projections:
        rule = projection.plasticity
        if rule and name in rule.model.parameters and not source_of(rule.model):
            own = rule.params.get(name, IN_TARGET[name])
            found.append((projection, rule, own))
            changes = (phase.plasticity_params.get(projection.name, {}) for phase in network_plan.phases)
            if any(change.get(name, own) != own for change in changes):
                yield Problem(rule.origin, f"NEST keeps {name} in the target, so `with` cannot change it")
    for (first, _, first_tau), (second, rule, tau) in itertools.combinations(found, 2):
        if tau != first_tau and np.intersect1d(first.post, second.post).size:
            yield Problem(
                rule.origin,
                f'NEST keeps {name} in the target, so it must equal that of "{first.name}". '
                "Neither a NESTML rule nor a twin has that limit",
            )


def against_vector_engine(network_plan: NetworkPlan) -> Iterator[Problem]:
    """Each message says what the vector engine cannot run."""
    sources = [source_of(population.model) for population in network_plan.populations]
    for projection in network_plan.projections:
        rule = None if why_table(projection) else rule_of(projection)
        if rule and any(source_of(target.model) for target in targets_of(network_plan, projection.post)):
            sources.append(source_of(rule.model))
            if not sources[-1]:
                yield Problem(rule.origin, f"NEST's own {rule.model.name} onto NESTML neurons")
    for source in dict.fromkeys(filter(None, sources)):
        yield from outside_the_subset(source)


def outside_the_subset(source: Nestml) -> Iterator[Problem]:
    for line, what in source.unsupported:
        yield Problem(source.origin(line), what)
    if source.emits_weight and not source.unsupported:
        try:
            rule_code(source)
        except UnsupportedError as error:
            yield Problem(source.origin(error.line), error.what)


def against_connections(rule: Rule) -> Iterator[Problem]:
    """What NEST's own connections cannot do, as they act only when a spike passes."""
    if rule.normalize:
        yield Problem(
            rule.normalize.origin,
            f"`{rule.normalize.key}` needs the vector engine, and targets that run on it",
        )
    if not (source := source_of(rule.model)):
        return
    if source.continuous_ports:
        follows = f"{source.name} follows its target's {source.watched[0]} at every step"
        yield Problem(rule.origin, f"{follows}, which only the vector engine can do")
        return
    for line in source.program["kernels"]:
        yield Problem(source.origin(line), "a synapse cannot have a kernel; write its trace as an equation")
    state = {name: expression.symbol(name) for name in source.program["state"]}
    for ode in source.program["odes"].values():
        try:
            parts = (
                expression.split(term)[1]
                for term in linear.terms(with_parameters(source.program, state).slope(ode["value"]))
            )
            is_linear = not any(part.operands for part in parts)
        except UnsupportedError:
            is_linear = False
        if not is_linear:
            message = "a synapse's equations must be linear, to be solved exactly from spike to spike"
            yield Problem(source.origin(ode["line"]), message)
