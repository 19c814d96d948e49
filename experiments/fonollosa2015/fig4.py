"""Figs 4 and 5: the weights after learning."""

import numpy as np

from nestspec import Run
from nestspec.plan.parts import Floats, Indices
from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

from .chunks import chunk_ends, owners

MATCH = 0.9  # the cosine between an image and its mode's weights


def one_way(weights: Floats, order: Indices) -> float:
    """The share of the loop's transitions that the inhibition opens forwards and closes backwards."""
    following = np.roll(order, -1)
    opened = (weights[following, order] < 1) & (weights[order, following] > 1)
    return float(opened.mean()) if len(order) > 1 else 0.0


def shares(run: Run) -> dict[str, float]:
    modes, chunks = owners(run, "elementary")[-1], owners(run, "chunking")[-1]
    P, V, W, Q, R = (run.weights(name).toarray() for name in "PVWQR")
    cosines = np.sum(P[modes] * run.vector("images"), axis=1) / np.linalg.norm(P[modes], axis=1)
    return {
        "images": float(np.mean((cosines > MATCH) & (np.bincount(modes)[modes] == 1))),
        "elementary": one_way(V, modes),
        "chunking": one_way(W, chunks[chunk_ends(chunks)]),
        "blocks": float(
            np.mean((Q[:, modes].argmax(axis=0) == chunks) & (R[modes].argmin(axis=1) == chunks))
        ),
    }


def analyse(runs: Runs) -> Findings:
    found = [shares(run) for run in runs.of("three")]
    shown = runs.of("three")[0]
    modes, chunks = owners(shown, "elementary")[-1], owners(shown, "chunking")[-1]
    ranks = np.array(list(dict.fromkeys([*chunks, *range(3)])))
    P, V, W, Q, R = (shown.weights(name).toarray() for name in "PVWQR")
    V, W = (np.where(np.eye(len(weights)), np.nan, weights) for weights in (V, W))
    matrices = {
        "P": (P[modes], "P: pixels to elementary modes", "pixel", "elementary mode"),
        "V": (V[np.ix_(modes, modes)], "V: among elementary modes", "source", "target"),
        "W": (W[np.ix_(ranks, ranks)], "W: among chunking modes", "source", "target"),
        "Q": (Q[np.ix_(ranks, modes)], "Q: elementary to chunking", "elementary mode", "chunking mode"),
        "R": (R[np.ix_(modes, ranks)].T, "R: chunking to elementary", "elementary mode", "chunking mode"),
    }
    figure, axes = panels(
        ["PVW", "QRW"], width=11, height=4.8, height_ratios=[2, 1], width_ratios=[1.2, 1.2, 0.8]
    )
    for name, (weights, title, across, down) in matrices.items():
        image = axes[name].imshow(weights, aspect="equal" if name == "W" else "auto", interpolation="nearest")
        axes[name].set(title=title, xlabel=across, ylabel=down)
        axes[name].locator_params(integer=True)
        figure.colorbar(image, ax=axes[name], shrink=0.45 if name == "W" else 1, aspect=12)
    figure.suptitle("Weights after learning, with modes in the order of their items", x=0.01, ha="left")
    return Findings({name: Estimate([each[name] for each in found]) for name in found[0]}, figure)
