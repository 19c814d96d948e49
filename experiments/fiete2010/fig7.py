"""Fig 7: a limit on the growth of weights gives one wide chain."""

import itertools
from collections import Counter

import numpy as np

from nestspec import Run
from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

from .binary import Activity, cycle, draw_activity, draw_weights, mean, played, weights

SHOWN_STEPS = 60


def sequence(run: Run) -> Activity:
    """One period of at least 3 steps in which no neuron fires twice, or else no steps."""
    lap = cycle(played(run)[0])
    return lap if len(lap) >= 3 and lap.sum(axis=0).max() == 1 else lap[:0]


def formed(runs: list[Run]) -> list[bool]:
    return [len(sequence(run)) > 0 for run in runs]


def sequences(runs: list[Run]) -> list[Activity]:
    return [lap for lap in map(sequence, runs) if len(lap)]


def width(lap: Activity) -> float:
    return float(lap.sum() / len(lap))


def analyse(runs: Runs) -> Findings:
    networks = runs.of("growth")
    laps, example = sequences(networks), networks[int(np.argmax(formed(networks)))]
    lap = sequence(example)
    order = (
        np.argsort(np.where(lap.any(axis=0), lap.argmax(axis=0), len(lap)), kind="stable")
        if len(lap)
        else np.arange(lap.shape[1])
    )

    figure, axes = panels(["ABC", "DEF"], width=12, height=6.5)
    draw_activity(axes["A"], played(example)[0][-SHOWN_STEPS:, order], "A  Playback", "Neuron, by its step")
    draw_weights(axes["B"], weights(example), "B  Learned weights")
    draw_weights(axes["C"], weights(example)[np.ix_(order, order)], "C  Sorted")
    pooled = np.sort(np.concatenate([w[w > 0] for w in map(weights, networks)]))
    axes["D"].loglog(pooled, 1 - np.arange(len(pooled)) / len(pooled), "k")
    axes["D"].set(title="D  Weights above 0, of all runs", xlabel="Weight", ylabel="Share that is larger")
    axes["D"].set_xlim(left=1e-4)

    epsilons, taus = (runs.values("growth_grid", name) for name in ("epsilon", "tau_ada"))
    grid = {
        (e, tau): sequences(runs.of("growth_grid", epsilon=e, tau_ada=tau))
        for e, tau in itertools.product(epsilons, taus)
    }
    points = np.array([(*key, len(lap), width(lap)) for key, found in grid.items() for lap in found]).reshape(
        -1, 4
    )
    for panel, column, name in (("E", 2, "Length (steps)"), ("F", 3, "Width (neurons)")):
        for k, epsilon in enumerate(epsilons):
            own = points[points[:, 0] == epsilon]
            at = np.unique(own[:, 1])
            axes[panel].plot(own[:, 1] * 1.03 ** (k - 1), own[:, column], ".", color=f"C{k}", alpha=0.5)
            means = [own[own[:, 1] == tau, column].mean() for tau in at]
            axes[panel].plot(at, means, color=f"C{k}", label=f"ε = {epsilon}")
        axes[panel].set(title=f"{panel}  {name}", xlabel="τ_ada (steps)", xticks=taus, ylim=(0, None))
        axes[panel].legend()
    # Power laws in ε and τ_ada, fitted to all sequences of the grid.
    logs = np.log(points)
    fit, _, rank, _ = np.linalg.lstsq(np.column_stack([logs[:, :2], np.ones(len(logs))]), logs[:, 2:])
    if rank < 3:  # too few of the grid's points have a sequence to settle the powers
        fit[:] = np.nan
    (length_by_epsilon, width_by_epsilon), (length_by_tau, width_by_tau) = fit[:2]

    def compared(by_tau: float, by_epsilon: float, sign: int) -> Estimate:
        note = f"τ_ada: {by_tau:.2f}, ε: {by_epsilon:.2f}"
        return Estimate(sign * (abs(by_tau) - abs(by_epsilon)), note, len(points))

    lengths, members = Counter(map(len, laps)), [int(lap.sum()) for lap in laps]
    mild = runs.of("growth_grid", epsilon=2, tau_ada=4)
    printed = runs.of("growth_others", case="printed")
    locked = sum(bool(played(run)[0].mean() > 0.95) for run in printed)
    same = Estimate(np.nan)
    if laps:
        spread = f"lengths from {min(lengths)} to {max(lengths)}"
        same = Estimate(max(lengths.values()) / len(laps), spread, len(laps))
    values = {
        "printed": Estimate(formed(printed), f"nearly all neurons stay on in {locked}"),
        "inhibited": Estimate(
            formed(mild), f"of {', '.join(map(str, sorted(map(len, sequences(mild)))))} steps"
        ),
        "forms": Estimate(formed(networks)),
        "length": Estimate(list(map(len, laps))),
        "width": Estimate(list(map(width, laps))),
        "members": Estimate(members, f"the mean is {mean(members):.1f}"),
        "same": same,
        "tail": Estimate(
            np.quantile(pooled, 0.999) / np.median(pooled), f"the largest is {pooled[-1]:.2g}", len(networks)
        ),
        "adaptation": Estimate(length_by_tau, seeds=len(points)),
        "length_rule": compared(length_by_tau, length_by_epsilon, 1),
        "width_rule": compared(width_by_tau, width_by_epsilon, -1),
        "control": Estimate(formed(runs.of("growth_others", case="unadapting"))),
    }
    return Findings(values, figure)
