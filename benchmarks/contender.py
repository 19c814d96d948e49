"""A network that lives in a process of its own, and is simulated a turn at a time.

So contenders can take short turns, and still build only once. `Contender` is one end, and `serve` the other.
"""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any, Self

from benchmarks.measuring import ROOT

Advance = Callable[[float], float]  # simulates some ms, and gives the number of spikes for each neuron


def serve(build: Callable[[], Advance]) -> None:
    """Builds, and then simulates as many ms as each line of the input says."""

    def answer(start: float, spikes: float) -> None:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9  # GB
        print(
            json.dumps({"seconds": time.perf_counter() - start, "spikes": spikes, "peak": peak}), flush=True
        )

    start = time.perf_counter()
    advance = build()
    answer(start, 0)
    for line in sys.stdin:
        start = time.perf_counter()
        answer(start, advance(float(line)))


class Contender:
    def __init__(self, module: str, *arguments: object) -> None:
        self._command = [sys.executable, "-m", f"benchmarks.{module}", *map(str, arguments)]
        self.build = 0.0  # seconds
        self.peak = 0.0  # GB
        self.times: list[float] = []  # seconds for each simulated second, in each turn
        self.rates: list[float] = []  # Hz, likewise

    def __enter__(self) -> Self:
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(self._command, cwd=ROOT, stdin=pipe, stdout=pipe, text=True)
        self.build = self._answer()["seconds"]
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()  # NEST would take long to free its connections
        self._process.communicate()

    def simulate(self, duration: float) -> dict[str, Any]:
        print(duration, file=self._process.stdin, flush=True)
        return self._answer()

    def take_turn(self, duration: float) -> None:
        answer = self.simulate(duration)
        self.times.append(1000 * answer["seconds"] / duration)
        self.rates.append(1000 * answer["spikes"] / duration)

    def _answer(self) -> dict[str, Any]:
        for line in self._process.stdout or ():
            if line.startswith("{"):
                answer: dict[str, Any] = json.loads(line)
                self.peak = answer["peak"]
                return answer
        raise SystemExit(f"{' '.join(self._command[2:])} ended with status {self._process.wait()}")
