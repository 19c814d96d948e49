"""Fig 6: recall and the chunking rate in the course of learning, with 30 chunking modes."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from nestspec import Run
from nestspec.plan.parts import Floats
from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

from .chunks import distances, owners


def chunking_rates(networks: list[Run]) -> Floats:
    """(runs, epochs): changes of the leading chunking mode for each item."""
    counts: Floats = np.array([run.outcomes["chunk_changes"].details["counts"] for run in networks])
    return counts / len(networks[0].vector("images"))


def fall(rates: Floats) -> Floats:
    ratios: Floats = rates[:, -10:].mean(axis=1) / rates[:, :2].mean(axis=1)
    return ratios


def draw_curve(axes: Axes, epochs: int, values: Floats, **style: Any) -> None:
    """The mean over runs, and its standard error."""
    x = np.linspace(0, epochs, values.shape[1] + 1)[1:]
    mean, error = values.mean(axis=0), values.std(axis=0) / np.sqrt(max(len(values) - 1, 1))
    (line,) = axes.plot(x, mean, **style)
    axes.fill_between(x, mean - error, mean + error, color=line.get_color(), alpha=0.2, linewidth=0)


def analyse(runs: Runs) -> Findings:
    intact, frozen = (runs.of("many", frozen=name) for name in ("nothing", "Q and R"))
    curves = {0.0: distances(intact)}
    curves |= {
        float(noise): distances(runs.of("noisy", pixel_noise=noise))
        for noise in runs.values("noisy", "pixel_noise")
    }
    rates, control = chunking_rates(intact), chunking_rates(frozen)

    figure, axes = panels(["AC", "BD"], width=11, height=5.6)
    epochs = rates.shape[1]
    for (noise, values), color in zip(curves.items(), ("k", "C0", "C1", "C3"), strict=True):
        draw_curve(axes["A"], epochs, values, color=color, label=f"pixel noise {noise:g}")
    axes["A"].axhline(0.05, color="0.5", linestyle=":", label="the paper's final value")
    axes["A"].set(title="A  Recall (mean ± standard error)", xlabel="epoch", ylabel="edits per item")
    draw_curve(axes["B"], epochs, rates, color="k", label="all rules")
    draw_curve(axes["B"], epochs, control, color="C2", label="Q and R frozen")
    axes["B"].set(
        title="B  Chunking rate", xlabel="epoch", ylabel="changes of chunk per item", ylim=(0, None)
    )
    colors = ListedColormap([colormaps[name](k) for name in ("tab20", "tab20b") for k in range(20)][:30])
    for name, run, what in (("C", intact[0], "all rules"), ("D", frozen[0], "Q and R frozen")):
        leaders = owners(run, "chunking").T
        extent = (0.5, epochs + 0.5, 0.5, len(leaders) + 0.5)
        axes[name].imshow(
            leaders,
            colors,
            vmin=-0.5,
            vmax=29.5,
            aspect="auto",
            origin="lower",
            extent=extent,
            interpolation="nearest",
        )
        axes[name].set(
            title=f"{name}  Each item's chunking mode, first seed: {what}", xlabel="epoch", ylabel="item"
        )
        axes[name].locator_params(integer=True)
    axes["A"].set(ylim=(-0.05, 1.35), yticks=np.linspace(0, 1, 6))
    axes["A"].legend(ncols=3, loc="upper center", borderaxespad=0)
    axes["B"].legend()
    values_by_claim = {
        "distance": Estimate(curves[0][:, -1]),
        "low_noise": Estimate(curves[0.05][:, -1]),
        "degrades": Estimate(curves[0.4][:, -1].mean() - curves[0][:, -1].mean(), seeds=len(curves[0.4])),
        "chunking_falls": Estimate(fall(rates)),
        "chunking_rate": Estimate(rates[:, -10:].mean(axis=1)),
        "frozen": Estimate(fall(control)),
    }
    return Findings(values_by_claim, figure)
