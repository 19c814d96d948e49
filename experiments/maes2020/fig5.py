"""How the period depends on size and drive, and how read-outs bear the loss of synapses."""

import numpy as np
from scipy.stats import spearmanr

from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels
from nestspec.results import Run

from . import drawing, laps

_NOTE = "tenfold learning rates"


def analyse(runs: Runs) -> Findings:
    figure, axes = panels(["AABBCC", "DDDEEE", "FFFGGG"], width=10, height=7, height_ratios=[3, 2, 1.2])
    sizes = runs.values("sized_sequence", "cluster_size")
    by_size = {size: laps.period(runs.of("sized_sequence", cluster_size=size)[0], "replay") for size in sizes}
    by_number = {30: by_size[80]} | {
        count: runs.of("divided_ticking", clusters=count)[0].measures["period"]
        for count in runs.values("divided_ticking", "clusters")
    }
    counts = sorted(by_number)
    axes["A"].plot(sizes, list(by_size.values()), "o-", label="30 clusters")
    axes["A"].plot([2400 / n for n in counts], [by_number[n] for n in counts], "s-", label="2,400 neurons")
    axes["A"].set(title="Size", xlabel="Neurons in a cluster", ylabel="Period (ms)")
    axes["A"].legend()

    drives = runs.values("driven", "drive")
    kilohertz = [float(drive.split()[0]) for drive in drives]
    periods = np.array([runs.of("driven", drive=drive)[0].measures["period"] for drive in drives])
    axes["B"].plot(kilohertz, periods, "o-")
    axes["B"].set(title="Drive", xlabel="Drive (kHz)", ylabel="Period (ms)")

    losses, kept = runs.values("thinned", "lost"), []
    for size in sizes:
        spikes = np.array([_spikes(runs.of("thinned", cluster_size=size, lost=n)[0]) for n in losses])
        shares = spikes / spikes[0] if spikes[0] else np.full(len(losses), np.nan)
        kept.append(shares[losses.index("20")])
        axes["C"].plot([*map(int, losses)], shares, "o-", label=f"{size} neurons")
    axes["C"].set(title="Lost synapses", xlabel="Lost in each cluster", ylabel="Share of read-out spikes")
    axes["C"].legend()

    for name, above, below, title in (
        ("chain", "D", "F", "A chain"),
        ("cut_chain", "E", "G", "One link cut"),
    ):
        drawing.raster(axes[above], runs.of(name)[0], "replay", 2500, title)
        drawing.readout_spikes(axes[below], runs.of(name)[0], "replay", 2500, "")

    all_sizes = np.array(list(by_size.values()))
    values = {
        "size": Estimate(all_sizes.max() / all_sizes.min(), note=_NOTE),
        "number": Estimate(bool(np.all(np.diff([by_number[n] for n in counts]) > 0)), note=_NOTE),
        "faster": spearmanr(kilohertz, periods).statistic,
        "range": 100 * (periods[0] - periods[-1]) / periods[len(periods) // 2],
        "robust": Estimate(spearmanr(sizes, kept).statistic, note=_NOTE),
        "chain": [laps.spelled(run, "replay", "ABCBA") for run in runs.of("chain")],
        "broken": [laps.spelled(run, "replay", "ABCBA") for run in runs.of("cut_chain")],
    }
    return Findings(values, figure)


def _spikes(run: Run) -> float:
    """Of the read-out neurons, in a lap."""
    found = laps.letters(run, "replay")
    return sum(map(len, found)) / max(len(found), 1)
