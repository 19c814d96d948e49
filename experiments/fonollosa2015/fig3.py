"""Fig 3: activity in training and in recall, and the pauses at the ends of chunks."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from nestspec import Run
from nestspec.plan.parts import Floats
from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

from .chunks import CUE, chunk_ends, distances, owners, stays

SHOWN_TIME = 700


def has_three_chunks(run: Run) -> bool:
    chunks = owners(run, "chunking")[-1]
    return len(chunk_ends(chunks)) == len(set(chunks)) == 3


def split(run: Run) -> tuple[Floats, Floats]:
    """The stays of the items that end a chunk, and of the others."""
    lengths, ends = stays(run), chunk_ends(owners(run, "chunking")[-1])
    return lengths[ends], np.delete(lengths, ends)


def draw_layers(upper: Axes, lower: Axes, run: Run, phase: str, trial: int, limit: float) -> None:
    """Elementary modes in the order of their items."""
    (elementary,), (chunking,) = (
        run.traces(f"{layer}.x", phase, trial) for layer in ("elementary", "chunking")
    )
    kept = elementary.times <= limit
    ordered = elementary.values[kept][:, owners(run, "elementary")[-1]].T
    extent = (0, limit, 0.5, len(ordered) + 0.5)
    upper.imshow(
        ordered, colormaps["Greys"], origin="lower", aspect="auto", extent=extent, interpolation="nearest"
    )
    upper.set(ylabel="elementary mode")
    lower.plot(chunking.times[kept], chunking.values[kept])
    lower.set(xlim=(0, limit), xlabel="time", ylabel="chunking modes")


def analyse(runs: Runs) -> Findings:
    networks = runs.of("three")
    parts = [split(run) for run in networks]
    pauses = [len(ends) == 3 and others.min() > 0 and ends.min() > others.max() for ends, others in parts]
    unchunked = runs.of("three_controls", frozen="Q and R")
    ranked = np.sort([stays(run) for run in unchunked])

    figure, axes = panels(
        ["ABE", "CDF"], width=12, height=5.4, width_ratios=[1.1, 1.4, 1], height_ratios=[1.3, 1]
    )
    shown = networks[int(np.argmax(pauses))]
    epoch = shown.layout.time(shown.trials("learn.train")[0].stop)
    draw_layers(axes["A"], axes["C"], shown, "learn.train", -1, epoch)
    draw_layers(axes["B"], axes["D"], shown, "learn.recall", -1, SHOWN_TIME)
    axes["A"].set_title("A  The last presentation")
    axes["B"].set_title(f"B  Recall, after a cue until {CUE}")
    lengths, chunks = stays(shown), owners(shown, "chunking")[-1]
    items = np.arange(1, len(lengths) + 1)
    axes["E"].bar(items, lengths, color=[f"C{chunk}" for chunk in chunks])
    axes["E"].plot(items, stays(unchunked[0]), "k.", markersize=4, label="Q and R frozen")
    axes["E"].set(title="C  Stays in recall, coloured by chunk", xlabel="item", ylabel="time")
    axes["E"].margins(y=0.2)
    axes["E"].legend(loc="upper right")
    curves = distances(networks)
    epochs = np.linspace(0, len(shown.trials("learn.train")), curves.shape[1] + 1)[1:]
    axes["F"].plot(epochs, curves.T, color="0.8", linewidth=0.7)
    axes["F"].plot(epochs, curves.mean(axis=0), "k")
    axes["F"].set(title="D  Learning: each seed, and the mean", xlabel="epoch", ylabel="edits per item")
    values = {
        "order": Estimate(curves[:, -1] == 0),
        "chunks": Estimate([has_three_chunks(run) for run in networks]),
        "pauses": Estimate(pauses),
        "pause_length": Estimate([ends.mean() / others.mean() if len(ends) else 1 for ends, others in parts]),
        "unlearned": Estimate(distances(runs.of("three_controls", frozen="everything"))[:, -1]),
        "unchunked": Estimate(ranked[:, -3:].mean(axis=1) / ranked[:, :-3].mean(axis=1)),
    }
    return Findings(values, figure)
