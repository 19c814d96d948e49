"""One run among many, and what became of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from nestspec.api import Source
from nestspec.results import Outcome


@dataclass(frozen=True, eq=False)
class Point:
    spec: Source
    overrides: Mapping[str, Any]
    directory: Path


@dataclass(frozen=True, eq=False)
class PointResult:
    point: Point
    status: Literal["pending", "finished", "failed"]
    outcomes: Mapping[str, Outcome] = field(default_factory=dict)
    error: str = ""
    reused: bool = False  # it was finished already
    fingerprint: str = ""  # of the spec that a finished point was run with
