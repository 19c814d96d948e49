"""Fig 4: conductance-based bursting neurons organise into chains, and play them back."""

import numpy as np

from nestspec import Run
from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

from .binary import chain_order, draw_weights, mean, weights
from .bursts import draw_potentials, lasting, link_counts

W_MAX, ENOUGH = 14, 47  # nS; links
TAU_S = 4  # ms


def chained(run: Run) -> bool:
    counts = run.outcomes["permutation"].details
    return bool(counts["links"] >= ENOUGH and not counts["branching"])


def course(run: Run) -> tuple[list[float], list[int]]:
    """The number of links whenever the weights were saved, and those times in s."""
    trials = run.trials()
    matrices = [weights(run, k) >= W_MAX / 2 for k in range(len(trials))]
    alone = [m & (m.sum(axis=0) == 1) & (m.sum(axis=1, keepdims=True) == 1) for m in matrices]
    return [run.layout.time(trial.stop) / 1000 for trial in trials], list(map(np.count_nonzero, alone))


def analyse(runs: Runs) -> Findings:
    networks, replays, controls = map(runs.of, ("bursting", "bursting_played", "bursting_uncompeting"))
    shown = int(np.argmax([any(run.outcomes["longest"].details["closed"]) for run in networks]))
    example, replay = networks[shown], replays[shown]
    order = chain_order(example)
    chains = example.outcomes["longest"].details
    # The longest ring, or else an open chain, or else all neurons.
    ring = chains["chains"][int(np.argmax(chains["closed"]))] if chains["chains"] else order

    figure, axes = panels(["AAC", "BBD", "EFG"], width=12, height=9)
    draw_potentials(axes["A"], replay, "playback", ring[0], [ring[1], ring[len(ring) // 2]], "A  Two neurons")
    spikes = replay.spikes("cells", "playback", ring[0])
    end = replay.layout.time(replay.trials("playback")[0].stop - replay.trials("playback")[0].start)
    ages = np.arange(0, end, 0.25)[:, None] - spikes.times
    activation = (np.exp(-np.abs(ages) / TAU_S) * (ages >= 0)) @ np.eye(len(order))[spikes.neurons]
    axes["B"].imshow(
        activation[:, order].T,
        aspect="auto",
        cmap="Greys",
        interpolation="nearest",
        extent=(0, end, len(order) - 0.5, -0.5),
    )
    axes["B"].set(title="B  Synaptic activations", xlabel="Time (ms)", ylabel="Neuron, along the chains")
    axes["A"].set_xlim(0, end)
    for each, colour, label in ((networks, "k", "With competition"), (controls, "C3", "Without")):
        for run in each:
            (line,) = axes["C"].plot(*course(run), color=colour, lw=0.8)
        line.set_label(label)
    axes["C"].set(title="C  Learning, in all runs", xlabel="Time (s)", ylabel="Links")
    axes["C"].legend()
    draw_weights(axes["E"], weights(example, 0), "E  Initial weights (nS)")
    draw_weights(axes["F"], weights(example), "F  Learned", W_MAX)
    draw_weights(axes["G"], weights(example)[np.ix_(order, order)], "G  Sorted", W_MAX)
    draw_weights(axes["D"], weights(controls[0]), "D  Without competition", W_MAX)

    lags = [run.outcomes["in_order"].details["lag"] for run in replays]
    lag = mean([lag for lag in lags if lag is not None])
    kicks = np.mean([lasting(run) for run in replays])
    values = {
        "chained": Estimate(list(map(chained, networks)), link_counts(networks)),
        "permutation": Estimate([bool(run.measures["permutation"]) for run in networks]),
        "lasting": Estimate(
            [any(lasting(run)) for run in replays],
            f"{kicks:.2g} of all kicks last; a link takes {lag:.2g} ms",
        ),
    }
    return Findings(values, figure)
