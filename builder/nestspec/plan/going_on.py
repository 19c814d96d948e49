"""What a plan takes from the run that it goes on from, and what it leaves for the next."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from nestspec.io.final_states import Changes, LastPhase
from nestspec.plan.types import NetworkPlan, Phase
from nestspec.spec import BY_NOISE, Start

_KINDS = ("population_params", "plasticity_params", "dynamics_params")
Params = Mapping[str, Mapping[str, Any]]  # by population or projection


def last_phase(network_plan: NetworkPlan, phase: Phase) -> LastPhase:
    def changes(kind: str) -> Changes:
        usual = _usual(network_plan, kind)
        found = {
            owner: {
                name: np.asarray(value).tolist()
                for name, value in values.items()
                if not np.array_equal(value, usual[owner][name])
            }
            for owner, values in getattr(phase, kind).items()
        }
        return {owner: values for owner, values in found.items() if values}

    return LastPhase(phase.name, sorted(phase.learning), phase.restore, *map(changes, _KINDS))


def spike_counters(network_plan: NetworkPlan) -> str:
    """Equal for two plans whose triggers count the same spikes."""
    triggers = (trigger for phase in network_plan.phases for trigger in phase.triggers)
    counters = dict.fromkeys(trigger.spike_counter for trigger in triggers)
    counted = [(counter.window, [group.tolist() for group in counter.groups]) for counter in counters]
    return hashlib.sha256(repr(counted).encode()).hexdigest()[:16] if counted else ""


def fitted(network_plan: NetworkPlan, start: Start) -> NetworkPlan:
    """On the models that made the state, and with phases that undo the `with` under which it was made."""
    state = start.state

    def widened(phase: Phase) -> Phase:
        params: dict[str, Any] = {kind: dict(getattr(phase, kind)) for kind in _KINDS}
        for kind, own in params.items():
            usual = _usual(network_plan, kind)
            for owner, names in getattr(state.phase, kind).items():
                own[owner] = {name: usual[owner][name] for name in names} | dict(own.get(owner, {}))
        return replace(phase, **params)

    follows = network_plan.engine == "auto" and state.engine in ("vector", "standard")
    # One run of both protocols would keep to the method of noise also in the phases that have none.
    had_noise = network_plan.method == BY_NOISE and state.method == "euler_maruyama"
    return replace(
        network_plan,
        method=state.method if had_noise else network_plan.method,
        engine=state.engine if follows else network_plan.engine,
        twins=tuple(state.twins),
        phases=tuple(map(widened, network_plan.phases)),
    )


def earlier_phase(network_plan: NetworkPlan, first: Phase, last: LastPhase) -> Phase:
    """The phase in which the state was saved, as far as a network can tell; `first` itself if that goes on.

    Entering a phase brings lazy weights up to date, which rounds. So it must happen exactly where it would
    in a single run.
    """
    if last_phase(network_plan, first) == last:
        return first
    params: dict[str, Any] = {}
    for kind in _KINDS:
        usual, changes = _usual(network_plan, kind), getattr(last, kind)
        params[kind] = {
            owner: {name: _like(usual[owner][name], changes.get(owner, {}).get(name)) for name in values}
            for owner, values in getattr(first, kind).items()
        }
    return replace(first, learning=frozenset(last.learning), **params)


def _like(usual: Any, changed: Any) -> Any:
    if isinstance(changed, list):
        return tuple(changed) if isinstance(usual, tuple) else np.array(changed)
    return usual if changed is None else changed


def _usual(network_plan: NetworkPlan, kind: str) -> Params:
    if kind == "population_params":
        return {population.name: population.params for population in network_plan.populations}
    rules = {p.name: getattr(p, kind.removesuffix("_params")) for p in network_plan.projections}
    return {name: rule.params for name, rule in rules.items() if rule}
