"""Prepares the tape on which compiled code takes samples, and cuts it into the recording's signals."""

import numpy as np

from nestspec.backends.network import Samples
from nestspec.backends.ode.machine import Machine
from nestspec.backends.ode.stepping import Tape
from nestspec.plan.types import Phase


class Sampler:
    def __init__(self, machine: Machine) -> None:
        self._signals = machine.system.network_plan.recording.signals
        self._blocks = [machine.system.units[s.population].blocks[s.variable] for s in self._signals]
        places = [
            block.start + signal.indices + len(machine.y) * (block.array == "c")
            for signal, block in zip(self._signals, self._blocks, strict=True)
        ]
        self._places = np.concatenate([np.empty(0, np.int64), *places])
        self._borders = np.cumsum([0, *map(len, places)]).tolist()
        self._active: list[int] = []

    def enter(self, phase: Phase) -> None:
        self._active = [k for k, s in enumerate(self._signals) if s.covers(phase.name)]

    def tape(self, first: int, last: int) -> Tape:
        """With room for the samples after step `first` of a trial, up to `last`."""
        rows, size = [], 0
        for k in self._active:
            signal = self._signals[k]
            rows.append((signal.every, self._borders[k], self._borders[k + 1], size))
            size += (last // signal.every - first // signal.every) * len(signal.indices)
        return Tape(np.array(rows, np.int64).reshape(-1, 4), self._places, np.empty(size))

    def samples(self, tape: Tape, first: int, reached: int) -> tuple[Samples, ...]:
        ends = dict(zip(self._active, tape.signals[:, 3].tolist(), strict=True))
        found = []
        for k, (signal, block) in enumerate(zip(self._signals, self._blocks, strict=True)):
            width, end = len(signal.indices), ends.get(k, 0)
            count = reached // signal.every - first // signal.every if k in ends else 0
            values = tape.values[end - count * width : end].reshape(count, width)
            found.append(Samples(np.arange(width), values / block.scale))
        return tuple(found)
