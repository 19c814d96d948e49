"""Which networks NEST's own loop must run, step by step. The kernel's loop runs all others in slices."""

from collections.abc import Iterator

from nestspec.backends.nest.checks.engines import Choice
from nestspec.backends.nest.lookup import rule_of, source_of
from nestspec.backends.nest.models import builtin
from nestspec.plan.types import Population, Rule

_RANDOM_BUILTINS = ("gif_", "pp_")
# These size their arrays by the length of a slice, once and for all.
_FIXED_SLICES = ("hh_psc_alpha_gap", "hh_cond_beta_gap_traub", "aeif_cond_alpha_astro")


def needs_nests_loop(choice: Choice) -> bool:
    network_plan, nodes = choice.network_plan, choice.nodes
    if nodes and network_plan.scripted:  # a script may change their connections' delays, or freeze them
        return True
    builtins = (builtin.nest_name(p.model) for p in nodes if not source_of(p.model))
    # The neurons of a thread share its random numbers, so that the order of their steps matters.
    return any(name in _FIXED_SLICES for name in builtins) or any(drawing_from_nest(choice))


def drawing_from_nest(choice: Choice) -> Iterator[str]:
    """The names of the models that use NEST's own random numbers."""
    network_plan = choice.network_plan
    parts: list[Population | Rule] = [*choice.nodes, *filter(None, map(rule_of, choice.connected))]
    for part in parts:
        if source := source_of(part.model):
            draws = source.draws_from_nest
        else:
            changes = (phase.population_params for phase in network_plan.phases)
            later = (each.get(part.name, {}) for each in changes if isinstance(part, Population))
            noisy = any("delta" in params for params in (part.params, *later))  # iaf_psc_exp's escape noise
            draws = noisy or part.model.name.lower().startswith(_RANDOM_BUILTINS)
        if draws:
            yield part.model.name
