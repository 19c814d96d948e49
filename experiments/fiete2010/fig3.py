"""Fig 3A: the lengths of the chains in many runs, against those of random permutations."""

import math
from collections import Counter

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.stats import chisquare

from nestspec.plan.parts import Floats
from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

from .binary import mean

N, SHORTEST = 50, 3
LENGTHS = np.arange(SHORTEST, N + 1.0)
BINS = np.array([3, 6, 11, 21, 31, 41])  # the lower ends


def exponent(counts: Floats) -> float:
    """The likeliest of a power law over `LENGTHS`."""

    def surprise(power: float) -> float:
        return -float(counts @ np.log(LENGTHS**power / np.sum(LENGTHS**power)))

    return float(minimize_scalar(surprise, bounds=(-4, 2), method="bounded").x)


def analyse(runs: Runs) -> Findings:
    networks = runs.of("many")
    links = [run.outcomes["permutation"].details["links"] for run in networks]
    rings = [
        run.outcomes["longest"].details["lengths"] for run, n in zip(networks, links, strict=True) if n == N
    ]
    longest = np.array([lengths[0] for lengths in rings])
    counts = np.bincount([length for lengths in rings for length in lengths], minlength=N + 1).astype(float)
    observed = np.add.reduceat(counts, BINS)
    expected = np.add.reduceat(1 / LENGTHS, BINS - SHORTEST)

    figure, axes = panels(["AB"], width=9, height=3.4)
    every = np.arange(1, N + 1)
    seen = every[counts[1:] > 0]
    errors = np.sqrt(counts[seen]) / len(rings)
    axes["A"].errorbar(seen, counts[seen] / len(rings), errors, fmt="kD", ms=3, lw=0.7, label="Simulated")
    axes["A"].plot(every, 1 / every, color="C2", label="1/L")
    axes["A"].set(xscale="log", yscale="log", xlabel="Length L", ylabel="Chains in a run")
    axes["A"].set(title=f"A  {len(rings)} runs that converged")
    axes["A"].legend()
    beyond = every[N // 2 - 1 :]
    axes["B"].plot(every, [mean(list(longest > length)) for length in every], "k", label="Simulated")
    law = [np.sum(1 / every[length:]) for length in beyond]
    axes["B"].plot(beyond, law, color="C2", label="Random permutations")
    axes["B"].set(title="B  The longest chain", xlabel="Length L", ylabel="Share of runs with a longer one")
    axes["B"].legend()

    others = ", ".join(f"{count} with {n} links" for n, count in Counter(links).most_common() if n < N)
    power = fit = pairs = math.nan
    if rings:
        power, pairs = exponent(counts[SHORTEST:]), counts[2] / len(rings)
        fit = chisquare(observed, expected * observed.sum() / expected.sum()).pvalue
    values = {
        "complete": Estimate([n == N for n in links], others),
        "exponent": Estimate(power, seeds=len(rings)),
        "law": Estimate(fit, seeds=len(rings)),
        "pairs": Estimate(pairs, seeds=len(rings)),
        "half": Estimate(longest > N / 2),
        "longer": Estimate(longest > 0.6 * N),
    }
    return Findings(values, figure)
