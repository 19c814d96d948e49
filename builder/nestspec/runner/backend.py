"""What the runner is told of a backend."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from nestspec.backends.network import Network
from nestspec.plan.parts import Blueprint


class Review(Protocol):
    """What a backend can say of a network without building it."""

    @property
    def engine(self) -> str: ...

    @property
    def notes(self) -> tuple[str, ...]: ...

    @property
    def resume_notes(self) -> tuple[str, ...]:
        """What a resumed run cannot restore."""

    @property
    def memory(self) -> float:
        """Estimated bytes, over all ranks."""


class Build(Protocol):
    def __call__(self, blueprint: Blueprint, *, threads: int, say: Callable[[str], None]) -> Network: ...


@dataclass(frozen=True)
class Backend:
    review: Callable[[Blueprint], Review]
    build: Build
    versions: Callable[[], dict[str, str]]
    has_mpi: Callable[[], bool]
