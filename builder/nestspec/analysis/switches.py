"""How often in a trial another unit becomes the most active."""

from nestspec.analysis import Measure, Reading, Signal, key
from nestspec.analysis.reading import without_trials
from nestspec.analysis.words import winners
from nestspec.results import Run


class Switches(Measure):
    """The mean number of times in a trial that another unit becomes the most active."""

    kind = "switches"
    least = 0

    of: Signal = key("A recorded variable of a population, such as modes.x.", ...)

    def compute(self, run: Run) -> Reading:
        counts = [max(len(winners(trace.values)[0]) - 1, 0) for trace in run.traces(self.of, self.phase)]
        if not counts:
            return without_trials(self.phase)
        mean = sum(counts) / len(counts)
        summary = f"{mean:.3g} in a trial" + f" ({counts[0]} in the first, {counts[-1]} in the last)" * (
            len(counts) > 1
        )
        return Reading(mean, summary, details={"counts": counts})
