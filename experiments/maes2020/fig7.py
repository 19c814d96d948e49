"""Fig 7: the spectrum of the linear model, read from its simulated responses, against the closed form."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nestspec import Run
from nestspec.analysis.words import winners
from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

SHOWN = 2  # the ε of panels A and B
SCHUR_VECTORS = np.array([[1, 1, 1, 1], [1, 1, 1, -3], [-1, 0, 1, 0], [-1, 2, -1, 0]]).T / np.sqrt(
    [4, 12, 2, 6]
)


@dataclass(frozen=True)
class Spectrum:
    simulated: NDArray[np.complex128]
    exact: NDArray[np.complex128]
    schur_error: float


def spectrum(run: Run) -> Spectrum:
    weights = run.weights("A").toarray()
    delta, epsilon, w = weights[0, 0], weights[1, 0], 3 * weights[3, 0]
    k = -weights[3, 3] / w
    real, imaginary = delta - (epsilon + 1) / 2, np.sqrt(3) * (epsilon - 1) / 2
    schur = np.zeros((4, 4))
    schur[0, :2] = -w * (k - 1), np.sqrt(3) * w * (k + 1 / 3)
    schur[2:, 2:] = [[real, -imaginary], [imaginary, real]]
    # The responses to the four unit kicks, at one time, are the columns of exp((A - 1) t).
    traces = list(run.traces("clusters.x"))
    propagator = np.transpose([trace.values[4] for trace in traces])
    simulated = np.log(np.linalg.eigvals(propagator).astype(complex)) / traces[0].times[4] + 1
    exact = np.array([-w * (k - 1), 0, real + 1j * imaginary, real - 1j * imaginary])
    return Spectrum(simulated, exact, float(np.abs(SCHUR_VECTORS.T @ weights @ SCHUR_VECTORS - schur).max()))


def leaders(run: Run) -> list[int]:
    """The excitatory clusters that lead in turn, after a kick to the first."""
    order: list[int] = winners(next(run.traces("clusters.x")).values[:, :3])[0].tolist()
    return order


def analyse(runs: Runs) -> Findings:
    by_epsilon = {
        epsilon: runs.of("linear", epsilon=epsilon)[0] for epsilon in runs.values("linear", "epsilon")
    }
    spectra = {epsilon: spectrum(run) for epsilon, run in by_epsilon.items()}
    errors = [np.abs(s.simulated[:, None] - s.exact).min(axis=0).max() for s in spectra.values()]
    frequencies = [s.simulated.imag.max() for s in spectra.values()]
    rounds = [leaders(run) for epsilon, run in by_epsilon.items() if epsilon > 1]

    figure, axes = panels(["ABC"], width=11, height=3.2, width_ratios=[1.5, 1, 1])
    trace = next(by_epsilon[SHOWN].traces("clusters.x"))
    for values, label in zip(trace.values.T, ("$x_1$", "$x_2$", "$x_3$", "$x_4$ (inhibitory)"), strict=True):
        axes["A"].plot(trace.times, values, label=label, color="0.5" if "4" in label else None)
    axes["A"].set(title=f"A  After a kick to $x_1$ (ε = {SHOWN})", xlabel="time", ylabel="rate")
    axes["A"].legend(ncols=2)
    shown = spectra[SHOWN]
    axes["B"].axvline(1, color="0.7", linestyle=":")
    axes["B"].plot(shown.exact.real, shown.exact.imag, "o", mfc="none", ms=11, color="k", label="Eq 17")
    axes["B"].plot(shown.simulated.real, shown.simulated.imag, ".", color="C3", label="simulated")
    axes["B"].set(title="B  Eigenvalues of A", xlabel="real part", ylabel="imaginary part")
    axes["B"].margins(0.12)
    axes["B"].legend(loc="upper left")
    axes["C"].plot(list(spectra), [s.exact.imag.max() for s in spectra.values()], "k", label="√3 (ε − 1) / 2")
    axes["C"].plot(list(spectra), frequencies, "o", color="C3", label="simulated")
    axes["C"].set(title="C  The leading pair's frequency", xlabel="ε", ylabel="imaginary part")
    axes["C"].legend()
    values = {
        "spectrum": max(errors),
        "frequency": Estimate(slope := np.polyfit(list(spectra), frequencies, 1)[0], f"{slope:.7f}"),
        "schur": max(s.schur_error for s in spectra.values()),
        "order": all(len(order) > 3 and np.all(np.diff(order) % 3 == 1) for order in rounds),
        "control": leaders(by_epsilon[1]) == [0],
    }
    return Findings(values, figure)
