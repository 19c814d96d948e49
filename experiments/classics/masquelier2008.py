"""One neuron finds the start of a repeating pattern."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nestspec import Run
from nestspec.reproduction import Findings, Runs
from nestspec.reproduction.plots import panels

from .afferents import INVOLVED, SECTION

STRONG = 0.9  # of the greatest weight


@dataclass(frozen=True)
class Responses:
    """The neuron's spikes, each set against the pattern's latest start."""

    run_times: NDArray[np.float64]  # ms
    latencies: NDArray[np.float64]  # ms; NaN for a spike outside the pattern
    hit_rate: float

    @property
    def false_alarms(self) -> int:
        return int(np.isnan(self.latencies).sum())

    @property
    def latency(self) -> float:
        return float(np.nanmean(self.latencies)) if self.hit_rate else np.nan


def responses(run: Run, phase: str | None = None) -> Responses:
    (file,) = run.directory.glob("files/*/*.npz")  # the run's own copy
    with np.load(file) as saved:
        onsets = saved["onsets"]
    starts = np.concatenate([t.start_ms + onsets[onsets < t.stop_ms - t.start_ms] for t in run.trials(phase)])
    times = run.spikes("cell", phase=phase).run_times
    latest = np.searchsorted(starts, times) - 1
    inside = (latest >= 0) & (times - starts[latest] <= SECTION)
    return Responses(
        times, np.where(inside, times - starts[latest], np.nan), len(set(latest[inside])) / len(starts)
    )


def analyse(runs: Runs) -> Findings:
    learned, frozen = runs.of("masquelier2008"), runs.of("masquelier2008_frozen")
    late = [responses(run, "late") for run in learned]
    weights = [run.connections("learned").weight for run in learned]

    figure, axes = panels(["AB"], width=9, height=3.2, width_ratios=[3, 2])
    first = responses(learned[0])
    axes["A"].plot(first.run_times / 1000, np.nan_to_num(first.latencies), ".", markersize=2)
    axes["A"].set(
        title="A  Each spike's latency, or 0 outside the pattern", xlabel="time (s)", ylabel="latency (ms)"
    )
    axes["A"].set_xscale("symlog", linthresh=10)
    axes["A"].set_xlim(left=0)
    halves = [weights[0][:INVOLVED], weights[0][INVOLVED:]]
    axes["B"].hist(halves, bins=10, range=(0, 1), label=["in the pattern", "the others"])
    axes["B"].set(title="B  The last weights", xlabel="weight", ylabel="afferents")
    axes["B"].legend()
    values: dict[str, list[float]] = {
        "hit_rate": [each.hit_rate for each in late],
        "false_alarms": [each.false_alarms for each in late],
        "latency": [each.latency for each in late],
        "involved": [int(np.sum(w[:INVOLVED] > STRONG)) / max(int(np.sum(w > STRONG)), 1) for w in weights],
        "frozen": [float(np.isnan(responses(run, "late").latencies).mean()) for run in frozen],
    }
    return Findings(values, figure)
