"""Reads a rate or a current that follows data: an array file, or the spectrogram of a sound."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nestspec import limits
from nestspec.diagnostics import AlreadyReported, Mistake, error, located
from nestspec.io.arrays import read_frames
from nestspec.io.sounds import Sound, open_sound
from nestspec.io.spectrograms import Grid, magnitudes
from nestspec.spec.context import Context
from nestspec.spec.keys import schema
from nestspec.spec.keys.key_types import Real
from nestspec.spec.keys.section import Section
from nestspec.spec.syntax.data_files import DATA_SUFFIXES
from nestspec.spec.syntax.nodes import Node, Scalar, Table, as_pair
from nestspec.spec.values.parameters import Scope
from nestspec.spec.values.quantities import in_ms, number, on_grid
from nestspec.spec.values.value_reader import ValueReader
from nestspec.units import Quantity, Unit, product

Values = NDArray[np.float64]

_SOUND_KEYS = schema.keys_of(schema.Spectrogram).keys() - schema.keys_of(schema.ArrayFile).keys()
_SILENT, _FAINT = 1e-10, 1e-3  # of full scale
_LEAST_WINDOW = 8  # samples


@dataclass(frozen=True, eq=False)
class TimeSeriesSpec:
    columns: Values  # (frames, targets), or one column for all
    every: int  # steps
    steps: int  # in all; the last frame may be shorter than the others

    def within(self, duration: int) -> Values:
        """The frames that begin within so many steps."""
        return self.columns[: -(-duration // self.every)]


def is_time_series(node: Node, scope: Scope) -> bool:
    node, _ = scope.follow(node)
    if isinstance(node, Scalar):
        return node.text.lower().endswith(DATA_SUFFIXES)
    keys = {*_SOUND_KEYS, *schema.keys_of(schema.ArrayFile)}
    return isinstance(node, Table) and not keys.isdisjoint(node.entries)


def read_time_series(
    node: Node, amount: ValueReader, targets: int, scope: Scope, context: Context
) -> TimeSeriesSpec:
    """`amount` knows the unit and the bounds of the values."""
    node, scope = scope.follow(node)
    if not isinstance(node, Table):
        choices = "{file: …, every: …} or {spectrogram: …, frequencies: …, peak: …}"
        raise error(node.origin, f"to take values from a file, write {choices}")
    is_array = _SOUND_KEYS.isdisjoint(node.entries)
    section = Section(node, schema.ArrayFile if is_array else schema.Spectrogram, context.diagnostics)
    reader = _Reader(section, amount, targets, scope, context)
    return reader.array() if is_array else reader.spectrogram()


@dataclass(frozen=True)
class _Reader:
    section: Section
    amount: ValueReader
    targets: int
    scope: Scope
    context: Context

    def array(self) -> TimeSeriesSpec:
        attempt, section = self.context.diagnostics.attempt, self.section
        file = attempt(self.context.data_file, section["file"], self.scope)
        every = attempt(self._read, "every")
        scale = self.scope.quantity(section["scale"], 'a quantity such as "1 Hz"')
        if not (file and every):
            raise AlreadyReported()
        with located(section["file"].origin):
            values = self._once((file, scale), lambda: self._array_values(file, scale))
        return TimeSeriesSpec(values, every, every * len(values))

    def spectrogram(self) -> TimeSeriesSpec:
        attempt, section = self.context.diagnostics.attempt, self.section
        file = attempt(self.context.data_file, section["spectrogram"], self.scope)
        every, floor = attempt(self._read, "every"), attempt(self._read, "floor")
        peak = attempt(lambda: self.amount.constant(section["peak"], self.scope))
        if file is None:
            raise AlreadyReported()
        with located(section["spectrogram"].origin):
            sound = open_sound(file)
        frequencies, window = attempt(self._frequencies, sound), attempt(self._window, sound)
        if not (every and floor and frequencies and window and self.context.dt) or peak is None:
            raise AlreadyReported()
        excerpt, steps = self._excerpt(sound, window, self.context.dt)
        grid = Grid(excerpt, -(-steps // every), every * self.context.dt, window, frequencies, self.targets)
        if grid.every > window * (1 + 1e-9):
            self.context.diagnostics.warn(
                section["every"].origin, 'is longer than "window", so sound is skipped'
            )
        with located(section["spectrogram"].origin):
            values = self._once((file, grid, floor, peak), lambda: self._levels(sound, grid, floor, peak))
        return TimeSeriesSpec(values, every, steps)

    def _once(self, source: Hashable, compute: Callable[[], Values]) -> Values:
        """A pattern is read again for each `with` and each round of a loop; its file is not."""
        known, key = self.context.frames, (source, self.amount.variable, self.amount.bounds, self.targets)
        if key not in known:
            known[key] = None
            known[key] = compute()
        if (values := known[key]) is None:
            raise AlreadyReported()
        values.flags.writeable = False
        return values

    def _check_room(self, frames: int, columns: int, advice: str) -> None:
        taken = sum(values.size for values in self.context.frames.values() if values is not None)
        if taken + frames * columns > limits.FRAME_VALUES:
            limit = f"the limit of {limits.FRAME_VALUES:,} values for all inputs from data"
            raise Mistake(f"{frames:,} frames of {columns:,} values exceed {limit}; {advice}")

    def _read(self, key: str) -> Any:
        return self.context.read(self.section, key, self.scope)

    def _array_values(self, file: Path, scale: Quantity) -> Values:
        def factor(unit: Unit) -> float:
            one = unit.quantity(1.0)
            scaled = Quantity(one.magnitude * scale.magnitude, product(one.dimension, scale.dimension))
            try:
                return converter.cell(scaled, "", self.section.origin)
            except Mistake as mistake:
                symbol = converter.variable.unit
                advice = f'give the unit once: in the file, or as in "scale: 1 {symbol}"'
                problem = str(mistake).partition(";")[0]
                raise Mistake(f"for a 1 in {file.name}, {problem}; {advice}" if symbol else problem) from None

        def check_shape(frames: int, columns: int) -> None:
            if columns not in (1, self.targets):
                advice = "transpose it" if frames == self.targets else "it needs one for each, or one for all"
                raise Mistake(f"{file.name} has {columns:,} columns for {self.targets:,} targets; {advice}")
            self._check_room(frames, columns, "take fewer, longer frames")

        converter = ValueReader(self.amount.variable, self.context.diagnostics)
        frames, bounds = read_frames(file, factor, check_shape), self.amount.bounds
        self.context.diagnostics.warnings += frames.warnings
        values = frames.values
        if not (good := np.isfinite(values) & (values >= bounds.low)).all():
            frame, column = divmod(int(good.argmin()), values.shape[1])
            value, unit = float(values[frame, column]), converter.variable.unit or ""
            complaint = bounds.complaint(value, unit) if math.isfinite(value) else f"{value} is not finite"
            place = f"at [{frame}, {column}]: " if frames.lines is None else ""
            raise error(frames.origin(frame), place + complaint)
        return values

    def _range(self, key: str) -> tuple[float, float]:
        real = schema.type_of(self.section.fields[key])
        assert isinstance(real, Real)
        ends, scope = self.scope.follow(self.section[key])
        low, high = (number(end, scope, real.unit) for end in as_pair(ends, "a list of two ends"))
        if not (real.admits(low) and low < high):
            got = f"{low:g} to {high:g} {real.unit}"
            raise error(ends.origin, f"must rise from {real.least:g} {real.unit} or more, got {got}")
        return low, high

    def _frequencies(self, sound: Sound) -> tuple[float, float]:
        low, high = self._range("frequencies")
        if high > sound.rate / 2:
            reason = f"is sampled at {sound.rate} Hz, so it holds nothing above {sound.rate / 2:g} Hz"
            raise error(
                self.section["frequencies"].origin, f"reach {high:g} Hz, but {sound.file.name} {reason}"
            )
        return low, high

    def _window(self, sound: Sound) -> float:
        window: float = self._read("window")
        if not _LEAST_WINDOW <= window * sound.rate / 1000 <= limits.WINDOW_SAMPLES:
            least, most = (1000 * count / sound.rate for count in (_LEAST_WINDOW, limits.WINDOW_SAMPLES))
            reason = f"{_LEAST_WINDOW} to {limits.WINDOW_SAMPLES:,} samples of {sound.file.name}"
            raise error(self.section["window"].origin, f"must be from {least:.3g} to {most:.5g} ms: {reason}")
        return window

    def _excerpt(self, sound: Sound, window: float, dt: float) -> tuple[tuple[float, float], int]:
        """Its ends in ms, and its length in steps."""
        origin = self.section["excerpt" if "excerpt" in self.section else "spectrogram"].origin
        lasts = f"{sound.file.name} lasts only {sound.duration:.8g} ms"
        if "excerpt" not in self.section:
            if sound.duration < max(window, dt):
                raise error(origin, f"{lasts}, less than one {'window' if window > dt else 'step'}")
            return (0, sound.duration), math.floor(sound.duration / dt + 1e-6)
        start, end = self._range("excerpt")
        if end >= sound.duration + 1000 / sound.rate:
            raise error(origin, f"ends at {in_ms(end)}, but {lasts}")
        if end - start < window:
            raise error(origin, f"is shorter than the window, {in_ms(window)}")
        with located(origin):
            return (start, end), on_grid(round(end - start, 8), dt, 1)

    def _levels(self, sound: Sound, grid: Grid, floor: float, peak: float) -> Values:
        self._check_room(grid.frames, grid.bands, 'take a shorter "excerpt", or a longer "every"')
        values = magnitudes(sound, grid)
        loudest, what = values.max(), f"{'this excerpt of ' * ('excerpt' in self.section)}{sound.file.name}"
        if not np.isfinite(loudest):
            raise Mistake(f"{what} is damaged: its samples are too large")
        if loudest < _SILENT:
            raise Mistake(f"{what} is silent{', or its channels cancel' * (sound.channels > 1)}")
        if loudest < _FAINT:
            level = f"{-20 * math.log10(loudest):.0f} dB below full scale"
            message = f'in these bands {what} stays {level}, so noise may be what is scaled up to "peak"'
            self.context.diagnostics.warn(self.section["spectrogram"].origin, message)
        # In place, as there may be many: peak * log(magnitude / least) / log(loudest / least).
        values /= loudest
        np.log(np.maximum(values, floor, out=values), out=values)
        values /= -np.log(floor)
        values += 1
        values.clip(0, 1, out=values)
        values *= peak
        return values
