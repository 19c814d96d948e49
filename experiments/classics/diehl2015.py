"""Competing neurons learn handwritten digits. The labels serve only to read the neurons out."""

import numpy as np
from numpy.typing import NDArray

from nestspec import Run
from nestspec.reproduction import Findings, Runs
from nestspec.reproduction.plots import panels

from .digits import load

DIGITS = 10


def responses(run: Run, phase: str) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """The spike counts, as (trials, neurons), and the digit that each trial showed."""
    trials, spikes = run.trials(phase), run.spikes("cells", phase)
    counts = np.zeros((len(trials), len(run.select("cells"))))
    np.add.at(counts, (spikes.trials - trials[0].index, spikes.neurons), 1)
    return counts, load().target[run.items("images", phase)]


def confusion(run: Run) -> NDArray[np.float64]:
    """Held-out images, as (shown, answered). The last column counts those that got no answer."""
    counts, shown = responses(run, "digits.label")
    is_digit = shown[:, None] == np.arange(DIGITS)
    means = counts.T @ is_digit / np.maximum(is_digit.sum(axis=0), 1)
    members = (means.argmax(axis=1)[:, None] == np.arange(DIGITS)) & means.any(axis=1, keepdims=True)
    counts, shown = responses(run, "digits.test")
    votes = counts @ members / np.maximum(members.sum(axis=0), 1)
    table = np.zeros((DIGITS, DIGITS + 1))
    np.add.at(table, (shown, np.where(votes.any(axis=1), votes.argmax(axis=1), DIGITS)), 1)
    return table


def analyse(runs: Runs) -> Findings:
    learned, frozen = runs.of("diehl2015"), runs.of("diehl2015_frozen")
    tables = [[confusion(run) for run in group] for group in (learned, frozen)]
    accuracy, control = ([np.trace(table) / table.sum() for table in group] for group in tables)

    figure, axes = panels(["ABC"], width=10, height=3.5)
    fields = learned[0].weights("learned").toarray().reshape(10, 10, 8, 8)
    fields = np.pad(fields, [(0, 0), (0, 0), (1, 1), (1, 1)])
    axes["A"].imshow(fields.swapaxes(1, 2).reshape(100, 100), cmap="gray_r")
    axes["A"].set(title="A  Each neuron's learned weights", xticks=[], yticks=[])
    for letter, name, group in (("B", "Learned", tables[0]), ("C", "Not learned", tables[1])):
        table = group[0]
        axes[letter].imshow(table, cmap="Blues", vmin=0, vmax=table.sum(axis=1).max())
        title = f"{letter}  {name}: {np.trace(table) / table.sum():.0%} right"
        axes[letter].set(title=title, xlabel="answer", ylabel="held-out digit", yticks=range(DIGITS))
        axes[letter].set_xticks(range(DIGITS + 1), [*map(str, range(DIGITS)), "none"])
    values = {"accuracy": accuracy, "frozen": control, "gain": [np.mean(accuracy) - np.mean(control)]}
    return Findings(values, figure)
