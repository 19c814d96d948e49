"""Fig 4: whether a cue that was only ever followed by B brings up C as well."""

import numpy as np
from scipy.stats import wilcoxon

from nestspec import Run
from nestspec.plan.parts import Floats
from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

from .common import draw_overlaps, overlaps

LABELS = ("S", "A", "A′", "B", "C", "D")
CUES = {"recalled": "a", "inferred": "a′", "guessed": "a new cue"}  # by the spec's measures
EPOCH = 3  # of the second training, as in the paper's example


def success(run: Run, measure: str) -> Floats:
    """Before each epoch of the second training, the share of starts that bring up B and then C."""
    hits = np.reshape(run.outcomes[measure].details["hits"], (len(run.trials("later.train.0")), -1))
    shares: Floats = hits.mean(axis=1)
    return shares


def compared(rates: Floats, baseline: Floats) -> Estimate:
    """The one-sided p of Wilcoxon's signed-rank test over networks."""
    p = wilcoxon(rates, baseline, alternative="greater").pvalue if np.any(rates != baseline) else 1.0
    return Estimate(p, f"{rates.mean():.2f} against {baseline.mean():.2f}", len(rates))


def analyse(runs: Runs) -> Findings:
    networks = runs.of("inference")
    rates = {measure: np.array([success(run, measure) for run in networks]) for measure in CUES}
    taught = [
        np.mean(
            [overlaps(run, f"train.{k}", -1)[1][:, LABELS.index(name)].max() for k, name in enumerate("SABC")]
        )
        for run in networks
    ]

    figure, axes = panels(["AD", "BD", "CD"], width=11, height=6, width_ratios=[1.5, 1])
    shown = networks[
        int(np.argmax((rates["recalled"][:, 0] == 1) & (rates["inferred"][:, 1] > rates["guessed"][:, 1])))
    ]
    starts = len(shown.trials("later.test.0")) // rates["recalled"].shape[1]
    for k, (name, cue) in enumerate(zip("ABC", ("a", "a′", "v"), strict=True)):
        epoch = min(k, 1)
        title = f"{name}  Inputs s {cue} b b, {'after one epoch of' if epoch else 'before'} S A′ B"
        draw_overlaps(axes[name], *overlaps(shown, f"later.test.{k}", epoch * starts), LABELS, title)
        axes[name].set_xticks(range(0, 401, 100))
    for (measure, label), color in zip(CUES.items(), ("C1", "C2", "0.5"), strict=True):
        values = rates[measure]
        errors = values.std(axis=0, ddof=1) / np.sqrt(len(values))
        axes["D"].errorbar(
            range(len(errors)), values.mean(axis=0), errors, fmt="o-", color=color, label=label
        )
    axes["D"].set(
        title="D  B and then C (mean ± standard error)", xlabel="epochs of S A′ B", ylim=(-0.05, 1.05)
    )
    axes["D"].set_ylabel("rate of success")
    axes["D"].legend(title="after")
    early = {name: np.array([success(run, name)[1] for run in runs.of("early_inference")]) for name in CUES}
    values_by_claim = {
        "inferred_early": compared(early["inferred"], early["guessed"]),
        "taught": Estimate(taught),
        "chain": compared(rates["recalled"][:, EPOCH], rates["guessed"][:, EPOCH]),
        "inferred": compared(rates["inferred"][:, EPOCH], rates["guessed"][:, EPOCH]),
        "control": compared(rates["inferred"][:, 0], rates["guessed"][:, 0]),
    }
    return Findings(values_by_claim, figure)
