"""The panels that several figures have in common."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from nestspec.analysis import blocks
from nestspec.plan.parts import Floats
from nestspec.results import Run

EXCITATORY, INHIBITORY = "#c0392b", "#2166ac"
MODELS = {"hierarchical": "#0072b2", "serial": "#d55e00"}
SEQUENCES = {"AAB": "#a6611a", "ABA": "#018571"}

Rows = Mapping[str, str]  # selections, from the bottom up, by their labels
FAST: Rows = {"E": "fast.E", "I": "fast.I"}
SLOW: Rows = {"E": "slow.E", "I": "slow.I"}
SERIAL: Rows = {"E": "clock.E", "I": "clock.I"}


def readouts(motifs: str = "AB") -> Rows:
    return {motif: f"{motif}.E" for motif in motifs}


def interneurons(motifs: str = "AB", networks: Sequence[str] = ("inter",)) -> Rows:
    marks = ["₁", "₂"] if len(networks) > 1 else [""]
    return {
        f"{group}{mark}": f"{network}.{group}"
        for network, mark in zip(networks, marks, strict=True)
        for group in (*motifs, "silent")
    }


def hierarchy(motifs: str = "AB", networks: Sequence[str] = ("inter",)) -> dict[str, Rows]:
    return {
        "Fast clock": FAST,
        "Slow clock": SLOW,
        "Read-outs": readouts(motifs),
        "Interneurons": interneurons(motifs, networks),
    }


def raster(axes: Axes, run: Run, rows: Rows, phase: str) -> None:
    """Always the phase's first trial, so that no example is chosen by its looks."""
    edges = [0]
    excitatory = [p.name for p in run.layout.populations if p.model == "adex_threshold"]
    for selection in rows.values():
        spikes = run.spikes(selection, phase, 0)
        colour = EXCITATORY if selection in excitatory else INHIBITORY
        axes.plot(spikes.times, edges[-1] + spikes.neurons, ".", ms=1.2, mew=0, color=colour)
        edges.append(edges[-1] + len(run.select(selection)))
    _label_rows(axes, edges, list(rows), "0.85")
    trial = run.trials(phase, 0)[0]
    axes.set(xlim=(0, run.layout.time(trial.stop - trial.start)), ylim=(0, edges[-1]))


def weights(axes: Axes, run: Run, projection: str, rows: Rows) -> None:
    means = blocks.means(run, projection)
    extent = (0.5, means.shape[1] + 0.5, 0, len(rows))
    image = axes.imshow(means, origin="lower", aspect="auto", extent=extent, vmin=0, cmap="magma")
    _label_rows(axes, list(range(len(rows) + 1)), list(rows), "white")
    axes.set(title=f"{projection.capitalize()} weights", xlabel="Cluster of the clock")
    axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    axes.figure.colorbar(image, label="Mean weight (pF)")


def overview(
    run: Run, trials: Mapping[str, str], networks: Mapping[str, Rows], learned: Mapping[str, Rows]
) -> Figure:
    """A column of rasters for each phase in `trials`, by its heading, and one of the `learned` weights."""
    heights = [max(1.5, 0.17 * len(rows)) for rows in networks.values()]
    widths = [3.7] * len(trials) + [3.4] * bool(learned)
    figure = Figure(figsize=(sum(widths), sum(heights) + 0.8), layout="constrained")
    columns = figure.subfigures(1, len(widths), width_ratios=widths, squeeze=False)[0]
    for column, (heading, phase) in zip(columns, trials.items(), strict=False):
        column.suptitle(heading, fontweight="bold")
        stack = column.subplots(len(networks), sharex=True, height_ratios=heights)
        for axes, (title, rows) in zip(stack, networks.items(), strict=True):
            raster(axes, run, rows, phase)
            axes.set_title(title)
        stack[-1].set_xlabel("Time (ms)")
    if learned:
        columns[-1].suptitle("After training", fontweight="bold")
        stack = columns[-1].subplots(len(learned), squeeze=False)[:, 0]
        for axes, (projection, rows) in zip(stack, learned.items(), strict=True):
            weights(axes, run, projection, rows)
    return figure


def shade(axes: Axes, start: float, stop: float, bottom: float = 0, top: float = 1) -> None:
    """Marks a perturbation: its times in ms, and its neurons as shares of the panel's height."""
    axes.axvspan(start, stop, bottom, top, color="#56b4e9", alpha=0.25, lw=0)


def curve(axes: Axes, presentations: Floats, errors: Floats, colour: str, label: str) -> None:
    """`errors` is (seeds, rounds, trials): a dot for each trial, and a line through their means."""
    places = np.broadcast_to(presentations[:, None], errors.shape)
    axes.plot(places.ravel(), errors.ravel(), ".", ms=3, mew=0, color=colour, alpha=0.5)
    axes.plot(presentations, errors.mean(axis=(0, 2)), color=colour, label=label)
    axes.set_xlabel("Presentations")


def lessons(axes: Axes, switch: float, end: float) -> None:
    """Shades and names the times at which each sequence was presented."""
    for (name, colour), span in zip(SEQUENCES.items(), [(0, switch), (switch, end)], strict=True):
        axes.axvspan(*span, color=colour, alpha=0.07, lw=0)
        place = axes.get_xaxis_transform()
        axes.text(sum(span) / 2, 0.02, f"{name} presented", color=colour, ha="center", transform=place)
    axes.set_ylim(bottom=0)


def _label_rows(axes: Axes, edges: list[int], labels: list[str], colour: str) -> None:
    for edge in edges[1:-1]:
        axes.axhline(edge, color=colour, lw=0.6)
    axes.set_yticks(np.convolve(edges, [0.5, 0.5], "valid"), labels)
    axes.tick_params(axis="y", length=0)
