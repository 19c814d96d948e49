"""Decisions that hang on wall time. Only the root makes them, and none changes a result."""

import time
from collections.abc import Callable

_CHUNK_SECONDS = 0.2  # how long a signal or the progress bar waits, about
_CHUNK_BYTES = 4 << 20
_FIRST_CHUNK = 10  # steps
_GROWTH = 4

_LEAST_INTERVAL = 60.0  # seconds between checkpoints
_SHARE = 0.01  # of the wall time that checkpoints may take
_FREE_PHASE_ENDS = 10


class ChunkSizes:
    """The number of steps to simulate at once. Each phase has its own, as one may be far busier."""

    def __init__(self) -> None:
        self._steps: dict[str, int] = {}

    def of(self, phase: str) -> int:
        return self._steps.get(phase, _FIRST_CHUNK)

    def set(self, phase: str, steps: int) -> None:
        self._steps[phase] = steps

    def suggest(self, phase: str, steps: int, seconds: float, size: int) -> int:
        """The next chunk, after one of `steps` took this long and gave `size` bytes."""
        room = min(_CHUNK_SECONDS / max(seconds, 1e-9), _CHUNK_BYTES / max(size, 1))
        current = self.of(phase)
        if steps < current and room >= 1:  # cut short by its trial's end, it is mostly overhead
            return current
        # Even if each call's fixed cost exceeds the aim, there is no gain in single steps.
        return max(int(steps * min(room, _GROWTH)), _FIRST_CHUNK if size <= _CHUNK_BYTES else 1)


class CheckpointTimes:
    def __init__(self, every: float | None, clock: Callable[[], float] = time.monotonic) -> None:
        """`every` is in seconds; by default it follows from what a checkpoint costs."""
        self._every = every
        self._clock = clock
        self._last = clock()
        self._cost = 0.0
        self._phase_ends = 0

    def due(self, phase_ended: bool) -> bool:
        waited = self._clock() - self._last
        affordable = waited * _SHARE >= self._cost
        if phase_ended:
            self._phase_ends += 1
            # A protocol of thousands of short phases would otherwise do little else.
            if self._phase_ends <= _FREE_PHASE_ENDS or affordable:
                return True
        return affordable and waited >= _LEAST_INTERVAL if self._every is None else waited >= self._every

    def saved(self, seconds: float) -> None:
        self._last, self._cost = self._clock(), seconds
