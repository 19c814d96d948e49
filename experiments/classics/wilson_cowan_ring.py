"""Wilson–Cowan units on a ring, against the roots of their characteristic equation and against SciPy."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from scipy.optimize import newton

from nestspec import Run
from nestspec.reproduction import Findings, Runs
from nestspec.reproduction.plots import panels

Floats = NDArray[np.float64]

# The spec's network, written again: by the offset along the ring, the weights and the delays in ms.
SIZE, TAU_EXC, TAU_INH, ONTO_ITSELF, INHIBITION, NUDGE = 24, 10.0, 5.0, 2.0, -8.0, 1e-5
APART = np.minimum(np.arange(SIZE), SIZE - np.arange(SIZE))
WEIGHTS, DELAYS = 2.2 * np.exp(-((APART / 1.5) ** 2) / 2), 3.0 + 2.0 * APART
GAIN = 0.25  # the sigmoid's slope at rest
MODES = range(4)  # waves around the ring
FITTED = slice(100, 200)  # samples: faster parts have died away, and the rates are still near rest


def root(mode: int) -> complex:
    """In 1/ms, the one with the largest real part."""

    def characteristic(z: complex) -> complex:
        around = np.sum(WEIGHTS * np.cos(2 * np.pi * mode * APART / SIZE) * np.exp(-z * DELAYS))
        return complex(
            (TAU_EXC * z + 1 - GAIN * ONTO_ITSELF) * (TAU_INH * z + 1) - GAIN**2 * INHIBITION * around
        )

    found = (newton(characteristic, 1j * start, tol=1e-13, disp=False) for start in (0.1, 0.2, 0.3))
    best = max((z for z in found if abs(characteristic(z)) < 1e-9), key=lambda z: z.real)
    return complex(best.real, abs(best.imag))


def fitted(rates: Floats, mode: int) -> complex:
    """The same from samples 1 ms apart, of which each follows from the two before it."""
    wave = ((rates - 0.5) @ np.cos(2 * np.pi * mode * np.arange(SIZE) / SIZE))[FITTED]
    first, second = np.linalg.lstsq(np.column_stack([wave[1:-1], wave[:-2]]), wave[2:], rcond=None)[0]
    z = max(np.log(np.roots([1, -first, -second]).astype(complex)), key=lambda z: z.real)
    return complex(z.real, abs(z.imag))


def by_scipy(duration: int) -> Floats:
    """(ms, unit). All delays are whole ms, so each ms is an ordinary equation, given those before."""
    start = np.r_[NUDGE, np.zeros(2 * SIZE - 1)]  # the rates less one half
    states, stretches = [start], list[Callable[[float], Floats]]()
    offsets = (np.arange(SIZE)[:, None] - np.arange(SIZE)) % SIZE  # (target, source)
    by_delay = {int(delay): WEIGHTS[offsets] * (DELAYS[offsets] == delay) for delay in set(DELAYS)}

    def slope(t: float, y: Floats) -> Floats:
        exc, inh = y[:SIZE], y[SIZE:]
        lateral = sum(
            weights @ (stretches[-delay](t) if delay <= len(stretches) else start)[:SIZE]
            for delay, weights in by_delay.items()
        )
        local = ONTO_ITSELF * exc + INHIBITION * inh
        return np.asarray(
            np.r_[(np.tanh(local / 2) / 2 - exc) / TAU_EXC, (np.tanh(lateral / 2) / 2 - inh) / TAU_INH]
        )

    for _ in range(duration):
        solved = solve_ivp(
            slope, (0, 1), states[-1], "DOP853", rtol=1e-10, atol=1e-16, first_step=1, dense_output=True
        )
        states.append(solved.y[:, -1])
        stretches.append(solved.sol)
    return np.asarray(0.5 + np.array(states)[1:, :SIZE])


def rates_of(run: Run) -> Floats:
    return next(run.traces("exc.r")).values


def analyse(runs: Runs) -> Findings:
    ours, instant = (rates_of(runs.of("ring", delays=case)[0]) for case in ("intact", "none"))
    times = np.arange(1.0, len(ours) + 1)
    reference = by_scipy(len(ours))
    roots, fits = np.array([root(k) for k in MODES]), np.array([fitted(ours, k) for k in MODES])

    figure, axes = panels(["AB"], width=9, height=3.2, width_ratios=[2, 1])
    axes["A"].plot(times, ours[:, 0], label="nestspec")
    axes["A"].plot(times[::3], reference[::3, 0], "k.", markersize=2, label="SciPy")
    axes["A"].plot(times, instant[:, 0], color="tab:orange", label="without delays")
    axes["A"].set(title="A  One excitatory unit", xlabel="time (ms)", ylabel="rate")
    axes["A"].legend(loc="upper left")
    axes["B"].plot(1000 * fits.real, 500 / np.pi * fits.imag, "o", label="nestspec")
    axes["B"].plot(1000 * roots.real, 500 / np.pi * roots.imag, "k+", markersize=10, label="closed form")
    axes["B"].set(title="B  The four longest waves", xlabel="growth (1/s)", ylabel="frequency (Hz)")
    axes["B"].legend()
    values = {
        "roots": float(np.max(np.abs(fits / roots - 1))),
        "scipy": float(np.abs(ours - reference).max()),
        "oscillates": float(np.ptp(ours[-100:, 0])),
        "instant": float(np.ptp(instant[-100:, 0])),
    }
    return Findings(values, figure)
