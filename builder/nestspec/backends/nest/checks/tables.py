"""What cannot work in a projection that is a table on either engine, and the memory that it takes."""

from collections.abc import Iterator, Sequence

from nestspec.backends.nest.checks.compatibility import outside_the_subset
from nestspec.backends.nest.lookup import targets_of
from nestspec.backends.nest.models import tables
from nestspec.backends.nest.vector.rule import rule_code
from nestspec.errors import Problem
from nestspec.plan.types import NetworkPlan, Population, Projection

_BYTES_PER_SYNAPSE = (12, 20)  # static, and with a rule that has only the weight


def against_table(
    projection: Projection, network_plan: NetworkPlan, nodes: Sequence[Population]
) -> Iterator[Problem]:
    """`nodes` are the populations that are ordinary NEST nodes."""
    subject = f"a projection with {tables.why_table(projection)}"
    targets, models = targets_of(network_plan, projection.post), tables.models_of(projection)
    for name in (target.name for target in targets if target.model.name == "parrot_neuron"):
        reason = f'it delivers sums of weights, and the parrots of "{name}" count spikes'
        yield Problem(projection.origin, f"{subject} cannot end on parrot_neuron: {reason}. Use spike_source")
    for rule, model in zip(projection.rules.values(), models, strict=True):
        for name in sorted({*rule.params, *rule.varied} - model.parameters.keys()):
            yield Problem(rule.origin, f"{subject} runs the twin of {model.name}, which has no {name}")
        if model.watched and any(target in nodes for target in targets):
            follows = f"{model.name} follows its target's {model.watched[0]} at every step"
            yield Problem(rule.origin, f"{follows}, which only the vector engine can do")
    if (
        len(models) > 1
        and models[1].postsynaptic_port
        and models[0].presynaptic_first != models[1].presynaptic_first
    ):
        disagree = (
            f"{models[0].name} and {models[1].name} disagree on which of two spikes in one step is first"
        )
        yield Problem(projection.origin, f"{disagree}; give their handlers the same priorities")
    outside = [problem for model in models for problem in outside_the_subset(model)]
    if len(models) > 1 and not outside and (both := tables.model_of(projection)):
        outside = [Problem(projection.origin, problem.message) for problem in outside_the_subset(both)]
    for problem in outside:
        yield Problem(
            problem.origin,
            f"{subject} runs as the vector engine's synapses do, which cannot have {problem.message}",
        )


def memory(projection: Projection) -> float:
    """In bytes."""
    size = 0
    for part in filter(None, tables.split(projection)):
        model = tables.model_of(part)
        size += _BYTES_PER_SYNAPSE[model is not None]
        size += 8 * (rule_code(model).numbers - 1 + len(model.varied)) if model else 0
    return size * projection.wiring.expected_count
