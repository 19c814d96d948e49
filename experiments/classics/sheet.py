"""A sheet's synapses and activity, against their closed forms."""

import numpy as np
from numpy.typing import NDArray

from nestspec import Run
from nestspec.reproduction import Findings, Runs
from nestspec.reproduction.plots import panels

Floats = NDArray[np.float64]
SPACING, SIGMA, REACH = 20.0, 50.0, 150.0  # µm
RHEOBASE_RADIUS = 200 * np.sqrt(np.log(450 / 375))  # µm


def wrapped_distances(run: Run) -> Floats:
    """(targets, sources) in µm, across the edges."""
    points = run.positions("sheet")
    length = SPACING * np.sqrt(len(points))
    gaps = (points[:, None] - points[None] + length / 2) % length - length / 2
    return np.asarray(np.linalg.norm(gaps, axis=2).round(6))


def gaussian(distances: Floats) -> Floats:
    return np.where(distances <= REACH, np.exp(-(distances**2) / (2 * SIGMA**2)), 0)


def profile(run: Run) -> tuple[Floats, Floats, float]:
    """Each distance, the share of its pairs that are connected, and the largest error in standard errors."""
    distances, kinds, pairs = np.unique(
        wrapped_distances(run).ravel(), return_inverse=True, return_counts=True
    )
    counts = np.bincount(kinds, run.weights("lateral").toarray().ravel() != 0)
    chances = gaussian(distances)
    # Where the count is certain, one synapse too many or too few is an error of 10.
    errors = np.abs(counts - pairs * chances) / np.maximum(np.sqrt(pairs * chances * (1 - chances)), 0.1)
    return distances, counts / pairs, float(errors.max())


def findings_of(run: Run) -> dict[str, float]:
    edges, fired = run.connections("lateral"), run.positions("sheet")[run.spikes("sheet").neurons]
    return {
        "synapses": len(edges),
        "delay": float(edges.delay.mean()),
        "profile": profile(run)[2],
        "spot": float(np.linalg.norm(fired, axis=1).max(initial=0)),
    }


def analyse(runs: Runs) -> Findings:
    sheets, (control,) = runs.of("sheet"), runs.of("sheet_control")
    found = [findings_of(run) for run in sheets]
    values = {name: [own[name] for own in found] for name in found[0]}
    values |= {f"control_{name}": [value] for name, value in findings_of(control).items()}

    figure, axes = panels(["ABC"], width=11, height=3.4)
    run = sheets[0]
    points, edges = run.positions("sheet"), run.connections("lateral")
    target = int(np.argmin(np.linalg.norm(points - [0.8, 0.7] * points.max(axis=0), axis=1)))
    x, y = points.T
    own = edges.post == target
    axes["A"].plot(*points.T, ".", color="0.85", markersize=2, zorder=0)
    dots = axes["A"].scatter(x[edges.pre[own]], y[edges.pre[own]], c=edges.delay[own], s=18)
    axes["A"].plot(*points[target], "r+")
    figure.colorbar(dots, label="delay (ms)")
    axes["A"].set_title("A  One neuron's sources")

    line = np.linspace(0, 1.3 * REACH, 400)
    axes["B"].plot(line, gaussian(line), color="0.3", label="closed form")
    for shown, marker, label in ((run, "o", "drawn"), (control, "x", "control: open edges")):
        axes["B"].plot(*profile(shown)[:2], marker, markersize=4, label=label)
    axes["B"].set(title="B  Connected pairs", xlabel="distance (µm)", ylabel="share", xlim=(-5, line[-1]))
    axes["B"].legend()

    rates = np.bincount(run.spikes("sheet").neurons, minlength=len(points)) * 1000 / run.duration
    figure.colorbar(axes["C"].scatter(x, y, c=rates, s=30, marker="s", cmap="magma"), label="rate (Hz)")
    angles = np.linspace(0, 2 * np.pi, 100)
    axes["C"].plot(RHEOBASE_RADIUS * np.cos(angles), RHEOBASE_RADIUS * np.sin(angles), "w--", linewidth=1)
    axes["C"].set_title("C  Rates, and the rheobase")
    for letter in "AC":
        axes[letter].set(xlabel="x (µm)", ylabel="y (µm)", aspect="equal")
    return Findings(values, figure)
