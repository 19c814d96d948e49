"""How a run tells of its progress."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from nestspec.plan import Trial


class Observer:
    """Shows nothing but warnings. Under MPI only the root's observer is called."""

    def say(self, text: str) -> None:
        pass

    def warn(self, text: str) -> None:
        warnings.warn(text, stacklevel=2)

    def remark(self, text: str) -> None:
        """A warning that belongs with the results."""
        self.warn(text)

    @contextmanager
    def simulating(self, step: int, total_steps: int, dt: float) -> Iterator[None]:
        """Encloses the calls of `reached`."""
        yield

    def reached(self, step: int, trial: Trial) -> None:
        pass


class Silent(Observer):
    def warn(self, text: str) -> None:
        pass
