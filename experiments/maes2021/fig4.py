"""Fig 4: a motif that occurs three times is learned three times as fast by the hierarchical model."""

import numpy as np
from numpy.typing import ArrayLike

from nestspec.analysis import dtw
from nestspec.plan.parts import Floats
from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels
from nestspec.results import Run

from . import drawing
from .replays import group_rates, learning_curve, target

RUNS = {"hierarchical": "thrice", "serial": "serial_thrice"}
_FACTORS = np.geomspace(1 / 4, 16, 401)
_CAP = 16.9  # Hz, as in the specs
_MARGIN = 20  # ms around each motif that do not count as a gap

Curve = tuple[Floats, Floats]  # presentations, and the error after them


def analyse(runs: Runs) -> Findings:
    steps = runs.values("thrice", "step")
    tops, bottoms = "ABC"[: len(steps)], "DEF"[: len(steps)]
    figure, axes = panels([tops, bottoms], 1 + 3.2 * len(steps), 4.6, height_ratios=[1, 3.5])
    values: dict[str, ArrayLike | Estimate] = {}
    finals: dict[str, list[Floats]] = {model: [] for model in RUNS}
    for step, top, bottom in zip(steps, tops, bottoms, strict=True):
        curves: dict[str, list[Curve]] = {}
        for model, name in RUNS.items():
            seeds = runs.of(name, step=step)
            rounds, errors = learning_curve(seeds, "error", ("naive", "test"))
            drawing.curve(axes[bottom], rounds, errors, drawing.MODELS[model], model)
            curves[model] = [(rounds, means) for means in errors.mean(axis=2)]
            finals[model].append(learning_curve(seeds, "error", "trained")[1].mean(axis=(1, 2)))
            if model == "hierarchical":
                colour, label = drawing.MODELS[model], "hierarchical, slowed 3 times"
                axes[bottom].plot(3 * rounds, errors.mean(axis=(0, 2)), ":", color=colour, label=label)
        muted = [(rounds, _errors_without_gaps(run)) for run in runs.of(RUNS["serial"], step=step)]
        fair = np.mean(list(map(speed_ratio, curves["hierarchical"], muted)))
        values[f"speed_{step.split()[0]}"] = Estimate(
            list(map(speed_ratio, curves["hierarchical"], curves["serial"])),
            note=f"{fair:.2g} if the serial model's background firing between motifs is left out",
        )
        axes[bottom].sharey(axes["D"])
        axes[top].imshow(
            target(seeds[0], "error", 1000), origin="lower", aspect="auto", cmap="Greys", interpolation="none"
        )
        axes[top].set(title=f"Target with {step} steps", xlabel="Time (ms)", yticks=[0, 1, 2])
    axes["A"].set_ylabel("Group")
    axes["D"].set(ylabel="Total error", ylim=(0, None))
    axes["D"].legend()
    values["harder"] = (np.diff(np.array(list(finals.values())), axis=1) > 0).all(axis=(0, 1))
    return Findings(values, figure)


def speed_ratio(quick: Curve, slow: Curve) -> float:
    """By how much the first learning curve must be stretched to lie closest to the second.

    Beyond its end it keeps its last value. Comparing only where both have data would favour the ratio of
    their lengths, which is the very factor that is claimed.
    """
    shared = np.linspace(0, slow[0][-1], 100)

    def misfit(factor: float) -> float:
        return float(np.mean((np.interp(shared / factor, *quick) - np.interp(shared, *slow)) ** 2))

    return float(min(_FACTORS, key=misfit))


def _errors_without_gaps(run: Run) -> Floats:
    """The error of each round of tests, had the read-out been silent between motifs."""
    wanted = target(run, "error", 1000)
    near = np.convolve(wanted.max(axis=0), np.ones(2 * _MARGIN + 1), "same") > 0
    tests = (rate for phase in ("naive", "learn.test") for rate in group_rates(run, "A.E", phase))
    capped = (np.minimum(rate * near, _CAP) for rate in tests)
    errors = [dtw.distance(rate / (rate.max() or 1), wanted) / rate.size for rate in capped]
    means: Floats = np.reshape(errors, (-1, len(run.trials("naive")))).mean(axis=1)
    return means
