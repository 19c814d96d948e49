"""One synapse is paired and rewarded; and one among 80,000 is singled out by its rewards."""

import numpy as np

from nestspec.reproduction import Findings, Runs
from nestspec.reproduction.plots import panels


def analyse(runs: Runs) -> Findings:
    (pair,), (unrewarded,) = (runs.of("reward", dopamine=case) for case in ("given", "withheld"))
    (run,) = runs.of("distal_reward")
    chosen, others = (run.synapse_traces(name, "w") for name in ("chosen", "unrewarded"))
    rest = run.connections("excite")
    weights = rest.weight[(rest.pre != 0) | (rest.post != 1)]  # the chosen pair may have a second synapse
    rewards = run.spikes("dopamine").run_times

    figure, axes = panels(["ABC"], width=11, height=3.2)
    eligibility, weight = (pair.synapse_traces("link", name) for name in "cw")
    axes["A"].plot(eligibility.times / 1000, eligibility.values[:, 0], label="eligibility")
    axes["A"].plot(weight.times / 1000, 10 * (weight.values[:, 0] - 1), label="change of the weight × 10")
    axes["A"].set(title="A  One pairing, rewarded at 0.6 s", xlabel="time (s)")
    axes["A"].legend()
    axes["B"].plot(others.times / 60_000, others.values, color="0.7", linewidth=0.6)[0].set_label(
        "unrewarded"
    )
    axes["B"].plot(chosen.times / 60_000, chosen.values[:, 0], color="tab:red", label="chosen")
    axes["B"].plot(rewards / 60_000, np.full(len(rewards), -0.2), "k|", label="rewards")
    axes["B"].set(title="B  Synapses that start at zero", xlabel="time (min)", ylabel="weight (pA)")
    axes["B"].legend(loc="upper left")
    axes["C"].hist(weights, bins=40, range=(0, 4), log=True, color="0.5")
    axes["C"].axvline(chosen.values[-1, 0], color="tab:red")
    axes["C"].set(title="C  All other synapses at the end", xlabel="weight (pA)", ylabel="synapses")
    values = {
        "paired": float(pair.connections("link").weight[0]),
        "withheld": float(unrewarded.connections("link").weight[0]),
        "chosen": float(chosen.values.max()),
        "stronger": float(np.mean(weights >= chosen.values[-1, 0])),
        "unrewarded": float(others.values.max(axis=0).mean()),
    }
    return Findings(values, figure)
