"""What is legal on NEST but probably not meant, as far as it takes the models themselves to tell."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from nestspec.backends.nest.checks import accuracy, conditions
from nestspec.backends.nest.checks.values import values_of
from nestspec.backends.nest.lookup import route, source_of, targets_of
from nestspec.backends.nest.models.nestml import variables_in
from nestspec.backends.nest.worker import STREAM
from nestspec.backends.setups import Setup, first_of_each
from nestspec.errors import Problem
from nestspec.paths import NEST_MODELS
from nestspec.plan.start_weights import weight_range
from nestspec.plan.types import NetworkPlan, Population, Projection

_ROUNDING = 1e-9  # of a weight, relative to its bound
# What NEST, PyNN, NESTML's own models and the bundled ones call the pause after a spike.
_REFRACTORY = ("t_ref", "t_ref_tot", "tau_refrac", "refr_T", "dead_time", "burst_interval")
_REST_AND_THRESHOLD = (("E_L", "V_th"), ("E_L", "V_T"), ("v_rest", "v_thresh"))


def lint(network_plan: NetworkPlan, setups: Sequence[Setup]) -> tuple[Problem, ...]:
    found = list(accuracy.unchosen_method(network_plan))
    found += first_of_each(setups, lambda setup: accuracy.short_time_constant(setup, network_plan))
    for source in dict.fromkeys(filter(None, (source_of(setup.model) for setup in setups))):
        found += conditions.unchecked(source)
    for projection in network_plan.projections:
        found += [*_beyond_bounds(projection, network_plan), *_wrong_receptor(projection, network_plan)]
    return (*found, *_clock_under_reset(network_plan))


def rate_limits(network_plan: NetworkPlan, setups: Sequence[Setup]) -> dict[str, float]:
    """By population, in Hz: the mean rate of its neurons if each fired as often as it can."""
    limits: dict[str, float] = {}
    for setup in (setup for setup in setups if isinstance(setup.part, Population)):
        name = next((name for name in _REFRACTORY if name in setup.model.parameters), "")
        values = setup.given if not name or name in setup.given else values_of(setup, network_plan.dt)
        pause = np.maximum(values.get(name, 0.0), 0.0)
        limit = float(np.mean(1000 / (pause + network_plan.dt)))
        limits[setup.owner.name] = max(limit, limits.get(setup.owner.name, 0.0))
    return limits


def self_firing(network_plan: NetworkPlan, setups: Sequence[Setup]) -> frozenset[str]:
    """The populations in which, in some phase, the spec makes a neuron rest at or above its threshold."""
    found = set()
    for setup in (setup for setup in setups if isinstance(setup.part, Population)):
        for rest, threshold in _REST_AND_THRESHOLD:
            if rest in setup.given or threshold in setup.given:
                values = values_of(setup, network_plan.dt)
                if np.any(values.get(rest, -np.inf) >= values.get(threshold, np.inf)):
                    found.add(setup.owner.name)
    return frozenset(found)


def _beyond_bounds(projection: Projection, network_plan: NetworkPlan) -> Iterator[Problem]:
    """Only the bounds of the phase in which the rule first learns meet the weights as they start."""
    rule = projection.plasticity
    phase = next((p for p in network_plan.phases if p.count and projection.name in p.learning), None)
    if not (rule and phase):
        return
    bounds = [name for name in rule.model.parameters if re.fullmatch(r"w_?(min|max)", name, re.IGNORECASE)]
    if not bounds or rule.varied or not (weights := weight_range(projection)):
        return
    setup = Setup(
        rule, projection, phase, {**rule.params, **phase.plasticity_params.get(projection.name, {})}
    )
    values = values_of(setup, network_plan.dt)
    for name in (name for name in bounds if name in values):
        is_upper, bound = name.lower().endswith("max"), float(values[name])
        weight = weights.high if is_upper else weights.low
        if (weight - bound if is_upper else bound - weight) > _ROUNDING * abs(bound):
            yield Problem(
                weights.origin,
                f"a start weight of {setup.in_words(name, weight)} lies {'above' if is_upper else 'below'} "
                f"{name} of {rule.model.name}, which is {setup.in_words(name, bound)}"
                f"{' by default' * (name not in setup.given)}, and the rule will bring it within that bound",
            )


def _wrong_receptor(projection: Projection, network_plan: NetworkPlan) -> Iterator[Problem]:
    rule = projection.plasticity
    if not rule or rule.model.file != NEST_MODELS / "inhibitory_stdp.nestml" or projection.signed:
        return
    if any(
        "excitatory" in target.model.receptors
        and route(target, "excitatory") in (route(target, receptor) for receptor in projection.receptors)
        for target in targets_of(network_plan, projection.post)
    ):
        yield Problem(
            rule.origin,
            "inhibitory_stdp strengthens the synapses onto a neuron that fires too fast, but these excite "
            'it, and so drive it from its target rate; add "receptor: inhibitory"',
        )


def _clock_under_reset(network_plan: NetworkPlan) -> Iterator[Problem]:
    phases = [phase for phase in network_plan.phases if phase.count]
    # A reset before the run's first trial finds the clock at zero.
    phase = next((p for k, p in enumerate(phases) if p.reset and (k or p.count > 1)), None)
    for source in dict.fromkeys(filter(None, (source_of(p.model) for p in network_plan.populations))):
        code = [source.program[part] for part in ("inlines", "odes", "update", "receive", "conditions")]
        read = list(variables_in(code))
        if phase and read.count("t") > read.count(STREAM):  # each random number reads both
            yield Problem(
                phase.origin,
                f'{source.name} reads t, which is the run\'s clock and which "reset" does not set back, so '
                "trials may differ. For the time since the reset, give the model a state variable "
                "`clock ms = 0 ms` with the equation `clock' = 1`",
            )
