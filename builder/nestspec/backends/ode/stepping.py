"""The compiled loops, which are the same for every network. They call its functions by their addresses."""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

from nestspec.backends.ode.cache import cached
from nestspec.backends.ode.functions import Decorator
from nestspec.backends.ode.system import CLOCK, STAGE, STEP, TAKEN
from nestspec.plan.types import Floats, Indices

DONE, MET, FAILED = range(3)
STAGES = 4  # of a Runge–Kutta step
HALVINGS = 32  # of a step, to find the instant at which a condition turns true
# They allocate nothing, and counting references would cost more than a small network's step.
_compiled: Decorator = cached(njit, error_model="numpy", _nrt=False)


class Program(NamedTuple):
    """The addresses of the functions that `source` describes, and their data."""

    derive: int
    move: int
    confine: int
    test: int
    c: Floats
    links: Indices
    whole_steps: bool  # no step may be shortened, since delays count them


class Tape(NamedTuple):
    """Takes samples, row after row."""

    signals: (
        Indices  # for each: the steps between samples, its range in `places`, and its next place in `values`
    )
    places: Indices  # in `y`, or beyond its length in `c`
    values: Floats


@intrinsic
def _call_at(_: Any, address: Any, t: Any, y: Any, out: Any, c: Any, links: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        arrays = zip(signature.args[2:], arguments[2:], strict=True)
        values = [arguments[1], *(context.make_array(kind)(context, builder, a).data for kind, a in arrays)]
        prototype = ir.FunctionType(ir.DoubleType(), [value.type for value in values])
        return builder.call(builder.inttoptr(arguments[0], prototype.as_pointer()), values)

    return types.float64(types.int64, types.float64, y, out, c, links), generate


_call: Any = _call_at


@_compiled
def call(address: int, t: float, y: Floats, out: Floats, c: Floats, links: Indices) -> Any:
    return _call(address, t, y, out, c, links)


@_compiled
def _holds(program: Program, until: bool, t: float, y: Floats) -> Any:
    """Derives the values that go with `y`, and tests the condition if there is one."""
    _call(program.derive, t, y, y, program.c, program.links)
    return until and _call(program.test, t, y, y, program.c, program.links) != 0


@_compiled
def sample(tape: Tape, step: int, y: Floats, c: Floats) -> None:
    for k in range(len(tape.signals)):
        if step % tape.signals[k, 0] == 0:
            for column in range(tape.signals[k, 1], tape.signals[k, 2]):
                place = tape.places[column]
                tape.values[tape.signals[k, 3]] = y[place] if place < len(y) else c[place - len(y)]
                tape.signals[k, 3] += 1


@_compiled
def is_finite(values: Floats) -> bool:
    count = 0
    for i in range(len(values)):
        count += np.isfinite(values[i])
    return count == len(values)


@_compiled
def _copy(source: Floats, target: Floats) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@_compiled
def _swap(a: Floats, b: Floats) -> None:
    for i in range(len(a)):
        a[i], b[i] = b[i], a[i]


@_compiled
def _step(program: Program, stages: Floats, t: float, h: float, y: Floats, new: Floats) -> None:
    """From `y`, whose values are derived, to `new`. Euler has no `stages`."""
    c, links = program.c, program.links
    if not len(stages):
        c[STEP] = h
        _call(program.move, t, y, new, c, links)
        return
    slope, total = stages[0], stages[1]
    _call(program.move, t, y, slope, c, links)
    _copy(slope, total)
    for share, weight in ((0.5, 2.0), (0.5, 2.0), (1.0, 1.0)):
        for i in range(len(y)):
            new[i] = y[i] + share * h * slope[i]
        _call(program.confine, t, new, new, c, links)
        links[STAGE] += 1
        _call(program.derive, t + share * h, new, new, c, links)
        _call(program.move, t + share * h, new, slope, c, links)
        for i in range(len(y)):
            total[i] += weight * slope[i]
    links[STAGE] = 0
    for i in range(len(y)):
        new[i] = y[i] + h / 6 * total[i]
    if is_finite(new):  # a bound would hide an infinity
        _call(program.confine, t, new, new, c, links)


@_compiled
def _locate(program: Program, stages: Floats, t: float, dt: float, y: Floats, new: Floats) -> None:
    """Shortens a step that made the condition true, until it only just does."""
    short, long = 0.0, dt
    for halving in range(HALVINGS + 1):
        h = (short + long) / 2 if halving < HALVINGS else long
        _holds(program, False, t, y)
        _step(program, stages, t, h, y, new)
        if _holds(program, True, t + h, new):
            long = h
        else:
            short = h


@_compiled
def take_steps(
    program: Program,
    tape: Tape,
    state: Floats,
    spare: Floats,
    stages: Floats,
    noise: Floats,
    noise_places: Indices,
    driven: bool,
    until: bool,
    careful: bool,
    dt: float,
    first: int,
    last: int,
) -> tuple[int, int]:
    """From step `first` of a trial to `last`, with a row of `noise` for each.

    If `driven`, those rows hold inputs too, from which the derived values follow.

    Gives the step reached, and why. If `careful`, it stops before a step whose result is not finite, and
    leaves that result in `spare`.
    """
    if _holds(program, until, first * dt, state):
        sample(tape, first + 1, state, program.c)
        return first + 1, MET
    _copy(state, spare)
    y, new, swapped = state, spare, False
    step, outcome = first, DONE
    while step < last and outcome == DONE:
        for k in range(len(noise_places)):
            program.c[noise_places[k]] = noise[step - first, k]
        if driven and step > first and _holds(program, until, step * dt, y):
            step, outcome = step + 1, MET
            sample(tape, step, y, program.c)
            break
        _step(program, stages, step * dt, dt, y, new)
        if careful and not is_finite(new):
            outcome = FAILED
            break
        program.links[TAKEN] += 1
        if _holds(program, until, (step + 1) * dt, new):
            if not program.whole_steps:
                _locate(program, stages, step * dt, dt, y, new)
            outcome = MET
        y, new, swapped = new, y, not swapped
        step += 1
        sample(tape, step, y, program.c)
    if swapped:
        _swap(state, spare)
    return step, outcome


@_compiled
def take_updates(
    program: Program,
    tape: Tape,
    state: Floats,
    spare: Floats,
    stages: Floats,
    noise: Floats,
    noise_places: Indices,
    driven: bool,
    until: bool,
    careful: bool,
    dt: float,
    first: int,
    last: int,
) -> tuple[int, int]:
    """Likewise in discrete time, where `move` works in place and no step can be shortened."""
    if _holds(program, until, first * dt, state):
        sample(tape, first + 1, state, program.c)
        return first + 1, MET
    for step in range(first, last):
        for k in range(len(noise_places)):
            program.c[noise_places[k]] = noise[step - first, k]
        if driven and step > first and _holds(program, until, step * dt, state):
            sample(tape, step + 1, state, program.c)
            return step + 1, MET
        if careful:
            _copy(state, spare)
        _step(program, stages, step * dt, dt, state, state)
        if careful and not is_finite(state):
            _swap(state, spare)
            return step, FAILED
        program.links[CLOCK] += 1
        program.links[TAKEN] += 1
        met = _holds(program, until, (step + 1) * dt, state)
        sample(tape, step + 1, state, program.c)
        if met:
            return step + 1, MET
    return last, DONE


@_compiled
def scan(
    program: Program,
    tape: Tape,
    y: Floats,
    moving: Indices,
    rows: Floats,
    steps: Indices,
    until: bool,
    dt: float,
) -> int:
    """Samples a solver's `rows` of `y[moving]` at these steps, up to the first that meets the condition."""
    for k in range(len(steps)):
        for i in range(len(moving)):
            y[moving[i]] = rows[k, i]
        _call(program.confine, 0.0, y, y, program.c, program.links)
        if _holds(program, until, steps[k] * dt, y):
            return k
        sample(tape, steps[k], y, program.c)
    return len(steps)
