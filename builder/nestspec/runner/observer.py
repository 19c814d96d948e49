"""How a run tells of its progress."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from nestspec.plan import Trial


class Observer:
    """Shows nothing but warnings. Under MPI only the root's observer is called."""

    def say(self, text: str) -> None:
        pass

    def warn(self, text: str) -> None:
        warnings.warn(text, stacklevel=_callers_level())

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


def _callers_level() -> int:
    """The `stacklevel` of the nearest code outside this package, so that a warning shows the user's line."""
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "nestspec":
        frame, level = frame.f_back, level + 1
    return level
