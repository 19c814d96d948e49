"""Fig 5A-C: wide chains of binary neurons."""

import numpy as np

from nestspec import Run
from nestspec.analysis import blocks
from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

from .binary import chain_order, draw_activity, draw_weights, lasting, mean, played, weights

GROUPS, WIDTH, LIMIT = 10, 5, 1.8
LAGS = 60


def width(run: Run) -> float:
    """Active neurons in a step that has any."""
    counts = np.concatenate(played(run)).sum(axis=1)
    return mean(list(counts[counts > 0]))


def stay(run: Run) -> float:
    """The mean number of steps on end for which a neuron is active."""
    trials = played(run)
    onsets = sum(np.count_nonzero(np.diff(x, axis=0, prepend=False) & x) for x in trials)
    return float(sum(map(np.count_nonzero, trials)) / onsets) if onsets else np.nan


def periods(runs: list[Run]) -> list[float]:
    """In steps, of the networks that have a ring of all groups."""
    rings = [run for run in runs if run.measures["longest"] == GROUPS and linked(run)]
    return [(run.outcomes["playback"].details["period"] or np.nan) / run.layout.dt for run in rings]


def linked(run: Run) -> bool:
    return bool(run.outcomes["permutation"].details["links"] == GROUPS)


def analyse(runs: Runs) -> Findings:
    networks = {7: runs.of("wide")} | {
        int(m): runs.of("wide_others", m=m) for m in runs.values("wide_others", "m")
    }
    figure, axes = panels(["ABC", "DEF", "GHI"], width=12, height=8, width_ratios=[2, 1.1, 1.1])
    for row, (m, each) in zip(("ABC", "DEF", "GHI"), networks.items(), strict=True):
        example = max(each, key=lambda run: (linked(run), run.measures["longest"]))
        order, trials = chain_order(example, WIDTH), played(example)
        title = f"{row[0]}  Playback, m = {m}"
        draw_activity(axes[row[0]], trials[0][:, order], title, "Neuron, along the chain")
        shared = np.array(
            [sum(np.sum(x[: len(x) - lag] & x[lag:]) / (len(x) - lag) for x in trials) for lag in range(LAGS)]
        )
        axes[row[1]].plot(shared / (shared[0] or 1), "k")
        axes[row[1]].set(title=f"{row[1]}  Correlation in time", xlabel="Lag (steps)", ylim=(0, 1))
        draw_weights(
            axes[row[2]], weights(example)[np.ix_(order, order)], f"{row[2]}  Sorted weights", LIMIT / m
        )

    def others(values: dict[int, list[float]]) -> str:
        return ", ".join(f"m = {m}: {np.mean(v):.3g}" for m, v in values.items() if m != 7 and len(v))

    seven, nine = networks[7], networks[9]
    clean = [run for run in seven if run.measures["permutation"]]
    widths, stays = ({m: list(map(read, each)) for m, each in networks.items()} for read in (width, stay))
    laps = {m: periods(each) for m, each in networks.items()}
    between = max(np.sort(blocks.means(run, "recurrent"), axis=1)[:, -3].max() for run in nine) * 9 / LIMIT
    values = {
        "permutation": Estimate([bool(run.measures["permutation"]) for run in seven]),
        "groups": Estimate([np.diag(blocks.means(run, "recurrent")).mean() * 7 / LIMIT for run in seven]),
        "lasting": Estimate(lasting(seven), f"m = 8: {mean(lasting(networks[8])):.3g}", len(seven)),
        "period": Estimate(laps[7], others(laps)),
        "stay": Estimate(stays[7], others(stays)),
        "width": Estimate(widths[7], others(widths)),
        "law": Estimate([run.measures["longest"] == GROUPS for run in clean]),
        "nine": Estimate(list(map(linked, nine))),
        "nine_clean": Estimate(
            [bool(run.measures["permutation"]) for run in nine],
            f"the largest is {between:.2g} of the maximum",
        ),
        "nine_lasting": Estimate(lasting(nine), seeds=len(nine)),
    }
    return Findings(values, figure)
