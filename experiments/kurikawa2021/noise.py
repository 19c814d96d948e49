"""Recall under white noise, which the paper reports in its text."""

import numpy as np

from nestspec import Run
from nestspec.analysis.words import winners
from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

from .common import THRESHOLD, draw_overlaps, overlaps

STRENGTHS = [0, 0.1, 0.2, 0.3, 0.5, 0.7, 1]  # of the rounds of the spec's phase `recall`
LABELS = ("ξ₁", "ξ₂", "ξ₃", "ξ₄", "ξ₅")


def stay(run: Run, k: int) -> float:
    """The mean time above threshold for each pattern that is visited; 0 if none is."""
    times, values = overlaps(run, f"recall.{k}")
    visits = len(winners(values, THRESHOLD)[0])
    return float(np.mean(values.max(axis=1) > THRESHOLD) * times[-1] / max(visits, 1))


def analyse(runs: Runs) -> Findings:
    networks = runs.of("noisy")
    hits = np.array([run.outcomes["recalled"].details["hits"] for run in networks])
    success = hits.reshape(len(networks), -1, len(STRENGTHS)).mean(axis=1)
    stays = np.array([[stay(run, k) for k in range(len(STRENGTHS))] for run in networks])

    figure, axes = panels(["AC", "BD"], width=11, height=5, width_ratios=[1.8, 1])
    shown = networks[int(np.argmax(success[:, 0] == 1))]
    for name, strength in (("A", 0.2), ("B", 0.5)):
        found = overlaps(shown, f"recall.{STRENGTHS.index(strength)}", 0)
        draw_overlaps(axes[name], *found, LABELS, f"{name}  Noise of strength {strength}")
        axes[name].set_xlim(0, 600)
    for name, values, label in (("C", success, "rate of success"), ("D", stays, "stay at a pattern")):
        errors = values.std(axis=0, ddof=1) / np.sqrt(len(values))
        axes[name].errorbar(STRENGTHS, values.mean(axis=0), errors, fmt="ko-", capsize=2, elinewidth=0.7)
        axes[name].set(title=f"{name}  Mean ± standard error", xlabel="noise strength", ylabel=label)
    mean_stays = stays.mean(axis=0)
    values_by_claim = {
        "unharmed": Estimate(success[:, STRENGTHS.index(0.3)] - success[:, 0]),
        "shorter": Estimate(mean_stays[STRENGTHS.index(0.7)] / mean_stays[0]),
    }
    return Findings(values_by_claim, figure)
