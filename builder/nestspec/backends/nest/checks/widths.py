"""The limits that follow from the few bits into which NEST packs a connection (its nest_types.h)."""

from collections.abc import Iterator, Sequence

from nestspec.backends.nest.lookup import populations_of, route
from nestspec.backends.nest.models.tables import why_table
from nestspec.errors import Problem, SpecError, UsageError
from nestspec.plan.types import NetworkPlan, Population, Projection

LONGEST_DELAY = 2**21 - 1  # steps; NEST drops the higher bits without a word
MOST_CONNECTIONS = 2**27 - 2  # of one synapse model, on one thread
MOST_THREADS = 2**9  # in one rank; NEST does not check this either
MOST_RANKS = 2**18
# Each way of reaching a receptor needs a synapse model. NEST numbers them with 9 bits, and has its own too.
MOST_SYNAPSE_MODELS = 400

_HERE = "NEST's own connections, which end on its built-in neurons and on those of the standard engine,"


def too_long(projection: Projection, steps: int, dt: float) -> Problem:
    return Problem(
        projection.origin,
        f"a delay of {steps * dt:.10g} ms is too long: {_HERE} hold at most {LONGEST_DELAY:,} steps, "
        f"or {LONGEST_DELAY * dt:.10g} ms",
    )


def against_widths(network_plan: NetworkPlan, nodes: Sequence[Population]) -> Iterator[Problem]:
    """`nodes` are the populations that NEST's own connections end on."""
    models = 0
    for projection in (p for p in network_plan.projections if not why_table(p)):
        targets = [
            target for _, target, _ in populations_of(network_plan, projection.post) if target in nodes
        ]
        if targets and (longest := projection.wiring.longest_delay or 0) > LONGEST_DELAY:
            yield too_long(projection, longest, network_plan.dt)
        ways = (route(target, projection.receptor) for target in targets)
        before, models = models, models + len({(way.port, way.sign) for way in ways})
        if before <= MOST_SYNAPSE_MODELS < models:
            message = (
                f"at most {MOST_SYNAPSE_MODELS} projections can end outside the vector engine; one whose "
                "targets take its weights at different ports or with different signs counts once for each"
            )
            yield Problem(projection.origin, message)


def crowded(network_plan: NetworkPlan, nodes: Sequence[Population], processes: int) -> Iterator[Problem]:
    """The projections that need more than this number of threads, over all ranks."""
    for projection in (p for p in network_plan.projections if not why_table(p)):
        counts: dict[tuple[int, float], float] = {}
        for _, target, positions in populations_of(network_plan, projection.post):
            if target in nodes:
                way = route(target, projection.receptor)
                share = projection.wiring.expected_count * len(positions) / len(projection.post)
                counts[way.port, way.sign] = counts.get((way.port, way.sign), 0) + share
        if (count := round(max(counts.values(), default=0))) > processes * MOST_CONNECTIONS:
            yield Problem(
                projection.origin,
                f'"{projection.name}" has about {count:,} synapses, and {_HERE} number at most '
                f"{MOST_CONNECTIONS:,} for each projection and thread. Run it on at least "
                f"{-(-count // MOST_CONNECTIONS)} threads or ranks, or split it",
            )


def require_room(network_plan: NetworkPlan, nodes: Sequence[Population], threads: int, ranks: int) -> None:
    if threads > MOST_THREADS or ranks > MOST_RANKS:
        raise UsageError(f"NEST can number at most {MOST_RANKS:,} ranks, of {MOST_THREADS} threads each")
    if problems := list(crowded(network_plan, nodes, threads * ranks)):
        raise SpecError(problems)
