"""What each reader of recorded spikes is asked for, and what it gives."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nestspec import limits
from nestspec.diagnostics import Mistake, listing, quoted, unknown
from nestspec.errors import Problem
from nestspec.expressions import parse_unit
from nestspec.units import UNITS, kind_of

Indices = NDArray[np.int64]
Floats = NDArray[np.float64]

# What files call their two columns, the likeliest first. The run's clock goes before that of a trial.
NEURON_NAMES = (
    *("neuron", "neurons", "neuron_id", "sender", "senders", "node_id", "node_ids", "gid", "gids"),
    *("unit_id", "unit", "units", "cell", "cells", "cluster", "id", "ids", "index", "indices", "i"),
)
TIME_NAMES = ("run_time", "run_times", "time", "times", "spike_time", "spike_times", "timestamps", "t")


@dataclass(frozen=True)
class Request:
    targets: int  # how many there are
    first: int | None = None  # the number that the file gives to the first
    unit: str | None = None  # of times, where the file names none
    population: str | None = None
    trial: int | None = None
    room: int = limits.GIVEN_SPIKES  # the spikes that may still be read

    def check_room(self, count: int) -> None:
        if count > self.room:
            raise Mistake(
                f"{count:,} spikes exceed the limit of {limits.GIVEN_SPIKES:,} for all inputs together"
            )

    def factor(self, own: str | None, file: Path) -> float:
        """The ms in one of the file's times. `own` is the unit that the file names."""
        factors = {in_ms(symbol) for symbol in (own, self.unit) if symbol}
        if len(factors) > 1:
            raise Mistake(f'{file.name} gives its times in {own}, and "unit" says {self.unit}; remove "unit"')
        return factors.pop() if factors else 1.0

    def among(self, populations: Collection[str], file: Path) -> str:
        if self.population is None and len(populations) == 1:
            return next(iter(populations))
        if self.population is None:
            names = listing(map(quoted, populations))
            raise Mistake(f'{file.name} holds the populations {names}; choose one with "of"')
        if self.population not in populations:
            raise Mistake(unknown("population", self.population, populations, f"in {file.name}"))
        return self.population

    def refuse(self, file: Path, *, population: bool = False, trial: bool = False) -> None:
        """The choices that a file does not offer."""
        if population and self.population is not None:
            raise Mistake(f'{file.name} names no populations; remove "of"')
        if trial and self.trial is not None:
            raise Mistake(f'{file.name} keeps no trials apart; in place of "trial", choose an "excerpt"')

    def admits(self, neurons: Any, times: Any) -> Any:
        """For one spike or for each of many."""
        first = self.first or 0
        known = (first <= neurons) & (neurons < first + self.targets)
        if np.asarray(neurons).dtype.kind == "f":
            known &= np.floor(neurons) == neurons
        return known & (times >= 0) & (times < np.inf)

    def complaint(self, neuron: float, time: float) -> str:
        """About a spike that is not admitted."""
        first, neuron = self.first or 0, float(neuron)
        if not neuron.is_integer():
            return f"neuron {neuron:.12g} is not a whole number; the neuron comes first, and then the time"
        if not first <= neuron < first + self.targets:
            known = f'"to" has {self.targets:,}, which count from {first} to {first + self.targets - 1}'
            from_one = self.first is None and neuron == self.targets
            return (
                f"there is no neuron {neuron:.0f}: {known}"
                + '; if the file counts from 1, add "first: 1"' * from_one
            )
        return f"the time {time:.12g} ms is {'negative' if time < 0 else 'not a finite number'}"


@dataclass(frozen=True, eq=False)
class Recording:
    """Spikes in the file's own order."""

    neurons: Indices  # positions along the targets
    times: Floats  # ms
    single: bool = False  # whether the times have been through single precision
    length: float | None = None  # ms, if the file says for how long it listened
    warnings: tuple[Problem, ...] = ()


def in_ms(symbol: str) -> float:
    """One of a unit of time. Raises `Mistake`."""
    unit = parse_unit({"sec": "s", "seconds": "s", "msec": "ms", "milliseconds": "ms"}.get(symbol, symbol))
    if unit.dimension != UNITS["ms"].dimension:
        raise Mistake(f"{quoted(symbol)} is the unit of {kind_of(unit.dimension)}, and not of a time")
    return float(UNITS["ms"].express(unit.quantity(1.0)))


def from_arrays(
    file: Path, neurons: Any, times: Any, factor: float, request: Request, place: Callable[[int], str]
) -> Recording:
    """`place` names a row in the file's own terms. Raises `Mistake`."""
    for name, values in (("neurons", neurons), ("times", times)):
        if values.dtype.kind not in "iuf":
            raise Mistake(f"the {name} in {file.name} are of type {values.dtype.name}, and not real numbers")
    if neurons.ndim != 1 or neurons.shape != times.shape:
        shapes = f"neurons of the shape {neurons.shape}, and times of the shape {times.shape}"
        raise Mistake(f"{file.name} has {shapes}; it needs one of each for every spike")
    request.check_room(len(times))
    with np.errstate(all="ignore"):
        scaled = np.multiply(times, factor, dtype=np.float64)
    if not (good := request.admits(neurons, scaled)).all():
        row = int(good.argmin())
        raise Mistake(f"{file.name}, {place(row)}: {request.complaint(neurons[row], scaled[row])}")
    return Recording(neurons.astype(np.int64) - (request.first or 0), scaled, is_single(times))


def is_single(times: Any) -> bool:
    """Whether they are all numbers of single precision, as far as text with ten digits would tell."""
    sample = np.asarray(times[:: len(times) // 1000 + 1], np.float64)
    with np.errstate(over="ignore"):
        rounded = sample.astype(np.float32)
    # Whole numbers and halves are exact in any precision.
    return bool(
        np.allclose(rounded, sample, rtol=1e-9, atol=0)
        and (times.dtype == np.float32 or (sample * 8 % 1).any())
    )
