"""What the runner is told of a backend."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

from nestspec.backends.network import Network
from nestspec.backends.sheets import Sheet, blank_sheet
from nestspec.errors import Problem
from nestspec.plan.types import NetworkPlan
from nestspec.spec.catalog import Model


class Preflight(Protocol):
    """What a backend can say of a network without building it."""

    @property
    def engine(self) -> str: ...

    @property
    def method(self) -> str:
        """What integrates the equations."""

    @property
    def twins(self) -> tuple[str, ...]:
        """As in `NetworkPlan.twins`: the parts that run as twins."""

    @property
    def notes(self) -> tuple[str, ...]: ...

    @property
    def warnings(self) -> tuple[Problem, ...]:
        """What is legal but probably not meant, and takes the models themselves to find."""

    @property
    def rate_limits(self) -> Mapping[str, float]:
        """By population, the highest rate that its neurons can keep up, in Hz."""

    @property
    def self_firing(self) -> frozenset[str]:
        """The populations in which some neurons rest above their threshold, and so need no input."""

    @property
    def resume_notes(self) -> tuple[str, ...]:
        """What a resumed run cannot restore."""

    @property
    def memory(self) -> float:
        """Estimated bytes, over all ranks."""


class Build(Protocol):
    def __call__(self, network_plan: NetworkPlan, *, threads: int, say: Callable[[str], None]) -> Network: ...


@dataclass(frozen=True)
class Backend:
    preflight: Callable[[NetworkPlan], Preflight]
    build: Build
    versions: Callable[[], dict[str, str]]
    has_mpi: Callable[[], bool]
    sheet: Callable[[Model], Sheet] = blank_sheet
