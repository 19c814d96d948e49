"""What can be said of a projection's weights at the start, without drawing them all."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from nestspec.errors import Origin, Problem, SpecError
from nestspec.plan.types import NetworkPlan, Projection
from nestspec.plan.wiring import ProjectionWiring
from nestspec.spec import SavedWeights
from nestspec.spec.values.settings import Setting, Uniform

_SAMPLE = 100_000  # synapses


@dataclass(frozen=True)
class WeightRange:
    low: float
    high: float
    origin: Origin


def constant_weight(projection: Projection) -> float | None:
    """If the spec gives one value for all synapses."""
    weight = projection.wiring.projection.weight if isinstance(projection.wiring, ProjectionWiring) else None
    return weight.value if isinstance(weight, Setting) and isinstance(weight.value, float) else None


def weight_range(projection: Projection) -> WeightRange | None:
    """Of a large projection whose weights are drawn or computed, that of a sample of its targets."""
    wiring = projection.wiring
    if not isinstance(wiring, ProjectionWiring) or not wiring.expected_count:
        return None
    weight = wiring.projection.weight
    origin = weight.origin if weight else wiring.projection.connect.origin
    match weight:
        case Setting(float(value)):
            return WeightRange(value, value, origin)
        case Setting(Uniform(low, high)):
            return WeightRange(low, high, origin)
    size = len(projection.post)
    count = min(size, int(_SAMPLE * size / wiring.expected_count))
    targets = np.unique(np.linspace(0, size - 1, count).round().astype(np.int64))
    with suppress(SpecError):  # the build says what is wrong
        if ends := [(edges.weight.min(), edges.weight.max()) for edges in wiring.draw(targets)]:
            return WeightRange(float(np.min(ends)), float(np.max(ends)), origin)
    return None


def repeated_noise(network_plan: NetworkPlan, noise: str) -> Iterator[Problem]:
    """A warning if some weights come from a run with this seed. `noise` says what would then repeat."""
    for wiring in (projection.wiring for projection in network_plan.projections):
        weight = wiring.projection.weight if isinstance(wiring, ProjectionWiring) else None
        if isinstance(weight, SavedWeights) and _seed_of(weight) == network_plan.seed:
            yield Problem(
                weight.origin,
                f"these weights come from a run with the same seed, {network_plan.seed}, so {noise} as "
                "there, under the same names. For an independent test, give this run another seed, and keep "
                'the synapses with "connect: saved"',
            )
            return


def _seed_of(weight: SavedWeights) -> object:
    with suppress(OSError, ValueError, KeyError, TypeError):  # a saved spec's copies have no record
        return json.loads((weight.header.path.parents[1] / "run.json").read_bytes())["seed"]
    return None
