"""A model's values in one setup: those that the spec gives, and the model's own for the rest."""

import functools
from collections.abc import Mapping
from typing import Any

from nestspec.backends.nest import worker
from nestspec.backends.nest.lookup import source_of
from nestspec.backends.nest.models.synapses import IN_TARGET
from nestspec.backends.nest.toolchain.installation import installation
from nestspec.backends.nest.vector.execution import declared_values
from nestspec.backends.setups import Setup


@functools.cache
def _defaults() -> Mapping[str, Mapping[str, float]]:
    answer: Mapping[str, Mapping[str, float]] = worker.ask("defaults", installation=installation().identity)
    return answer


def builtin_defaults(model: str) -> dict[str, Any]:
    """The numbers among those of a model of NEST or PyNN."""
    return {**IN_TARGET, **_defaults().get(model, {})}


def values_of(setup: Setup, dt: float) -> dict[str, Any]:
    if source := source_of(setup.model):
        return declared_values(source.program, setup.given, dt)
    return {**builtin_defaults(setup.model.name), **setup.given}
