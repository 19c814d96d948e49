"""Fig 5D-F: wide chains of bursting neurons."""

import numpy as np

from nestspec import Run
from nestspec.plan.parts import Floats
from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

from .binary import chain_order, draw_weights, weights
from .bursts import draw_potentials, lasting, link_counts, potentials

GROUPS, WIDTH = 10, 5
W_MAX = 26 / 9  # nS
SHOWN, BIN = 100, 1.5  # ms; a bin is the pause within a burst


def mutual(run: Run) -> float:
    """The mean over the pairs within groups of the weaker of their two weights, over the maximum."""
    matrix = weights(run)
    post, pre = np.indices(matrix.shape)
    return float(np.minimum(matrix, matrix.T)[(post // WIDTH == pre // WIDTH) & (post < pre)].mean() / W_MAX)


def correlation(run: Run, phase: str, trial: int) -> Floats:
    """Of the neurons' spike counts, at lags of whole bins, up to `SHOWN`."""
    spikes = run.spikes("cells", phase, trial)
    lags = range(int(SHOWN / BIN) + 1)
    counts = np.zeros((int(spikes.times.max(initial=0) / BIN) + len(lags), len(weights(run))))
    np.add.at(counts, ((spikes.times / BIN).astype(int), spikes.neurons), 1)
    shared = np.array([np.sum(counts[lag:] * counts[: len(counts) - lag]) for lag in lags])
    return np.asarray(shared / (shared[0] or 1))


def analyse(runs: Runs) -> Findings:
    networks, replays, printed = map(
        runs.of, ("bursting_wide", "bursting_wide_played", "bursting_wide_printed")
    )
    shown = int(np.argmax([run.measures["permutation"] for run in networks]))
    example, replay = networks[shown], replays[shown]
    order = chain_order(example, WIDTH)
    trial = order[0] // WIDTH

    figure, axes = panels(["ABC", "DEF", "GHI"], width=12, height=8.5, width_ratios=[1.6, 1.2, 1.1])
    for row, phase, name in (("ABC", "playback", "Playback"), ("DEF", "less_adapted", "Half the adaptation")):
        times, levels = potentials(replay, phase, trial)
        spikes = replay.spikes("cells", phase, trial)
        image = axes[row[0]].imshow(
            levels[:, order].T,
            aspect="auto",
            extent=(0, times[-1], len(order) - 0.5, -0.5),
            vmin=-70,
            vmax=-50,
        )
        figure.colorbar(image, ax=axes[row[0]], label="Potential (mV)")
        axes[row[0]].plot(spikes.times, np.argsort(order)[spikes.neurons], "k|", ms=3)
        axes[row[0]].set(title=f"{row[0]}  {name}", xlabel="Time (ms)", ylabel="Neuron, along the chain")
        neurons = [order[WIDTH], order[GROUPS // 2 * WIDTH]]
        draw_potentials(axes[row[1]], replay, phase, trial, neurons, f"{row[1]}  Neurons of two groups")
        for panel in row[:2]:
            axes[panel].set_xlim(0, SHOWN)
        shared = correlation(replay, phase, trial)
        axes[row[2]].plot(BIN * np.arange(len(shared)), shared, "k")
        axes[row[2]].set(title=f"{row[2]}  Correlation in time", xlabel="Lag (ms)", xlim=(0, SHOWN))
    draw_weights(axes["G"], weights(example, 0), "G  Initial weights (nS)")
    draw_weights(axes["H"], weights(example)[np.ix_(order, order)], "H  Learned, sorted", W_MAX)
    slow = chain_order(printed[0], WIDTH)
    draw_weights(
        axes["I"], weights(printed[0])[np.ix_(slow, slow)], "I  With the paper's η and offset", W_MAX
    )

    last = max(max(run.outcomes["in_order"].details["lasted"]) for run in replays)
    periods = [lap for run in replays if (lap := run.outcomes["less_adapted"].details["period"])]
    lap_note = f"a lap takes {np.median(periods):.0f} ms" if periods else "none makes a lap"
    shares = np.array([np.mean(lasting(run, "less_adapted")) for run in replays])
    rings = np.array(
        [run.measures["permutation"] and run.measures["longest"] == GROUPS for run in networks], bool
    )
    in_rings = f"{shares[rings].mean():.2g} in the single rings; " if rings.any() else ""
    values = {
        "printed": Estimate([bool(run.measures["permutation"]) for run in printed], link_counts(printed)),
        "permutation": Estimate(
            [bool(run.measures["permutation"]) for run in networks],
            f"{link_counts(networks)}; a single ring in {rings.sum()}",
        ),
        "groups": Estimate(list(map(mutual, networks))),
        "lasting": Estimate(
            [np.mean(lasting(run)) for run in replays], f"the last burst of any begins at {last:.0f} ms"
        ),
        "less_adapted": Estimate(shares, f"{in_rings}{lap_note}"),
    }
    return Findings(values, figure)
