"""Fig 7: the size of chunks against the potentiation of Q, and against the time constant of z."""

import numpy as np

from nestspec import Run
from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

from .chunks import chunk_ends, owners, recalled

# By set of runs: the parameter that it varies, its panel, and the label of its axis.
AXES = {"potentiation": ("potentiation", "A", "potentiation of Q"), "filter": ("tau_z", "B", "$τ_z$")}


def chunk_size(run: Run) -> float:
    """Items in a chunk, over the last five epochs."""
    return float(
        np.mean([len(chunks) / max(len(chunk_ends(chunks)), 1) for chunks in owners(run, "chunking")[-5:]])
    )


def analyse(runs: Runs) -> Findings:
    figure, axes = panels(["AB"], width=8, height=3.3, sharey=True)
    values: dict[str, Estimate] = {}
    sequential = {}  # by fingerprint, as the two sets share a point
    for name, (parameter, panel, label) in AXES.items():
        settings = runs.values(name, parameter)
        networks = [runs.of(name, {parameter: setting}) for setting in settings]
        sizes = np.array([[chunk_size(run) for run in each] for each in networks])
        for run in (run for each in networks for run in each):
            sequential[run.provenance["fingerprint"]] = len(recalled(run, "chunking")[0]) > 1
        means = sizes.mean(axis=1)
        axes[panel].plot(settings, sizes, ".", color="0.7")
        axes[panel].errorbar(settings, means, sizes.std(axis=1), fmt="ko-", capsize=2, elinewidth=0.7)
        axes[panel].set(title=f"{panel}  Each seed, and mean ± sd", xlabel=label, xscale="log")
        axes[panel].set_xticks(settings, map(str, settings))
        axes[panel].minorticks_off()
        note = ", ".join(f"{mean:.1f}" for mean in means)
        values[name] = Estimate(bool(np.all(np.diff(means) > 0)), f"sizes {note}", sizes.shape[1])
    axes["A"].set(ylabel="items in a chunk", ylim=(0, None))
    return Findings(values | {"sequential": Estimate(list(sequential.values()))}, figure)
