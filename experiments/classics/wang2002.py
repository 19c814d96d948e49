"""Decisions by slow reverberation, and the same network on NEST's own iaf_bw_2001."""

import numpy as np
from numpy.typing import NDArray

from nestspec import Run
from nestspec.reproduction import Findings, Runs
from nestspec.reproduction.plots import panels

from .wang2002_pynest import SELECTIVE, spikes_without_noise

Floats = NDArray[np.float64]

BIN = 50.0  # ms
DECIDED = 15.0  # Hz, the paper's threshold


def group_rates(run: Run, phase: str | None = None) -> Floats:
    """(trial, group, bin), in Hz."""
    size, trials = round(SELECTIVE * len(run.select("exc"))), len(run.trials("trial.rest"))
    spikes, length = run.spikes(f"exc[0:{2 * size}]"), run.duration / trials
    bins = round(length / BIN)
    counts = np.histogram2d(
        spikes.neurons // size, spikes.run_times - 0.05, (2, trials * bins), [(0, 2), (0, run.duration)]
    )[0]
    rates = counts.reshape(2, trials, bins).transpose(1, 0, 2) * 1000 / (size * BIN)
    if phase is None:
        return rates
    first = run.trials(f"trial.{phase}")[0]
    start, stop = np.round(run.layout.times(np.array([first.start, first.stop])) / BIN).astype(int)
    return rates[..., start:stop]


def remembered(run: Run) -> Floats:
    """(trial, group): the rates in the second half of the delay."""
    rates = group_rates(run, "delay")
    return np.asarray(rates[..., rates.shape[2] // 2 :].mean(axis=2))


def decision_times(run: Run) -> Floats:
    """In ms; the stimulus's length for a trial without a decision."""
    highest = group_rates(run, "stimulus").max(axis=1)
    return np.asarray(BIN * np.sum(np.maximum.accumulate(highest, axis=1) < DECIDED, axis=1))


def agreement(run: Run, theirs: set[tuple[int, int]]) -> float:
    """The share of all spikes, ours and NEST's, that the other has in the same neuron and step."""
    spikes = run.spikes()
    ours = set(
        zip(spikes.neurons.tolist(), np.round(10 * spikes.run_times).astype(int).tolist(), strict=True)
    )
    return 2 * len(ours & theirs) / (len(ours) + len(theirs))


def analyse(runs: Runs) -> Findings:
    even, strong, weak = (runs.of("decisions", case=case)[0] for case in ("even", "strong", "weak"))
    saturating, linear = (runs.of("noiseless", nmda=case)[0] for case in ("saturating", "linear"))
    exc, inh = (np.arange(len(saturating.select(name))) for name in ("exc", "inh"))
    theirs = spikes_without_noise(np.r_[-44 + 4 * np.sin(exc), -50 + 4 * np.sin(inh)], saturating.duration)

    figure, axes = panels(["ABC"], width=10, height=3, sharey=True)
    titles = ("A  No coherence", "B  Coherence 51.2%", "C  The same, with weak recurrence")
    for panel, run, title in zip(axes.values(), (even, strong, weak), titles, strict=True):
        rates = group_rates(run)
        times = (np.arange(rates.shape[2]) + 0.5) * BIN / 1000
        for group, colour in enumerate(("tab:red", "tab:blue")):
            panel.plot(times, rates[:, group].T, color=colour, linewidth=0.8)[0].set_label("AB"[group])
        stimulus = run.trials("trial.stimulus")[0]
        panel.axvspan(*run.layout.times(np.array([stimulus.start, stimulus.stop])) / 1000, color="0.93")
        panel.set(title=title, xlabel="time (s)")
    axes["A"].set(ylabel="rate (Hz)")
    axes["A"].legend(loc="upper left")
    at_rest, held, undecided = group_rates(even, "rest"), remembered(strong), np.sort(remembered(even))
    values = {
        "spontaneous": float(at_rest[..., at_rest.shape[2] // 2 :].mean()),
        "correct": float(np.mean(held[:, 0] > held[:, 1])),
        "persistent": float(held[:, 0].mean()),
        "chooses": float(np.mean((undecided[:, 1] > 10) & (undecided[:, 0] < 5))),
        "slower": float(decision_times(even).mean() - decision_times(strong).mean()),
        "weak": float(remembered(weak).max()),
        "as_in_nest": agreement(saturating, theirs),
        "unsaturated": agreement(linear, theirs),
    }
    return Findings(values, figure)
