"""One run among many, and what became of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from nestspec.api import Source, resolve
from nestspec.results import Outcome
from nestspec.spec import Given, Spec
from nestspec.wording import option


@dataclass(frozen=True, eq=False)
class Point:
    """One run for `run_points`: a spec, the overrides to apply to it, and the directory to run it into."""

    spec: Source
    overrides: Mapping[str, Any]
    directory: Path
    varied: bool = False  # its overrides come from a sweep's grid

    def resolved(self) -> Spec:
        """The spec with the overrides applied."""
        if not self.varied:
            return resolve(self.spec, self.overrides)
        return resolve(
            self.spec, {name: Given(value, option("vary")) for name, value in self.overrides.items()}
        )


@dataclass(frozen=True, eq=False)
class PointResult:
    """What became of a point. `nestspec.open_run(result.point.directory)` gives its data."""

    point: Point
    status: Literal["pending", "finished", "failed"]
    outcomes: Mapping[str, Outcome] = field(default_factory=dict)
    error: str = ""
    reused: bool = False  # it was finished already
    fingerprint: str = ""  # of the spec that a finished point was run with
