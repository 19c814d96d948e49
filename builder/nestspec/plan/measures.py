"""The analyses that a spec asks for, with their arguments resolved."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from nestspec.errors import Origin
from nestspec.spec.expectation import Expectation


@dataclass(frozen=True, eq=False)
class Measure:
    """In `arguments`, selections are neuron numbers, times are in ms, and `phase` is a name or None."""

    name: str
    kind: str
    arguments: Mapping[str, Any]
    expect: Expectation | None
    origin: Origin
