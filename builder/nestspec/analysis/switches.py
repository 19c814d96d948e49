"""How often in a trial another unit becomes the most active."""

from nestspec.analysis.reading import Reading, without_trials
from nestspec.analysis.words import winners
from nestspec.results import Run


def measure(run: Run, of: str, phase: str | None) -> Reading:
    counts = [max(len(winners(trace.values)[0]) - 1, 0) for trace in run.traces(of, phase)]
    if not counts:
        return without_trials(phase, "")
    mean = sum(counts) / len(counts)
    summary = f"{mean:.3g} in a trial" + f" ({counts[0]} in the first, {counts[-1]} in the last)" * (
        len(counts) > 1
    )
    return Reading(mean, "", summary, details={"counts": counts})
