"""The Levenshtein distance between the order of winning units that was taught, and the one recalled."""

import math
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from nestspec.analysis import Measure, Phase, Reading, Real, Whole, key
from nestspec.analysis.reading import without_trials
from nestspec.analysis.words import winners
from nestspec.results import Run
from nestspec.spec import Argument, MeasureReader, Node


def _signal(reader: MeasureReader, node: Node) -> Any:
    """It must be sampled where it is taught, too."""
    if reader["taught"]:
        reader.signal(node, "taught")
    return reader.signal(node)


class EditDistance(Measure):
    """The mean Levenshtein distance per item between the winners taught and those recalled."""

    kind = "edit_distance"
    least, most = 0, 1

    of: Annotated[str, Argument(_signal)] = key("A recorded variable of a population, such as modes.x.", ...)
    taught: Phase = key("The phase that shows which unit stands for each item.", ...)
    items: Annotated[int, Whole(1)] = key("The number of items.", ...)
    trials: Annotated[int, Whole(1)] = key(
        "How many of that phase's latest trials the items share equally.", 1
    )
    start: Annotated[float, Real("ms")] = key(
        "The time in each trial up to which samples are passed over.", "0 ms"
    )

    def compute(self, run: Run) -> Reading:
        lessons = [trial.index for trial in run.trials(self.taught)]
        expected, words, distances = [], [], []
        for trace in run.traces(self.of, self.phase):
            earlier = [index for index in lessons if index < trace.trial.index]
            parts = [lesson.values for lesson in run.traces(self.of, trials=earlier[-self.trials :])]
            lesson = np.concatenate(parts) if len(parts) == self.trials else np.empty((0, 0))
            if len(lesson) < self.items:
                return Reading(math.nan, f'no value: "{self.taught}" had not been sampled for each item')
            expected.append(
                lesson[np.arange(1, self.items + 1) * len(lesson) // self.items - 1].argmax(axis=1).tolist()
            )
            words.append(winners(trace.values[trace.times > self.start])[0][: self.items].tolist())
            distances.append(levenshtein(expected[-1], words[-1]) / self.items)
        if not distances:
            return without_trials(self.phase)
        mean = sum(distances) / len(distances)
        summary = f"{mean:.3g} edits per item" + f" ({distances[-1]:.3g} in the last trial)" * (
            len(words) > 1
        )
        return Reading(mean, summary, details={"taught": expected, "words": words, "distances": distances})


def levenshtein(a: Sequence[int], b: Sequence[int]) -> int:
    """The fewest insertions, deletions and substitutions that turn one into the other."""
    row = list(range(len(b) + 1))
    for i, x in enumerate(a, 1):
        above, row = row, [i]
        for j, y in enumerate(b):
            row.append(min(above[j] + (x != y), above[j + 1] + 1, row[j] + 1))
    return row[-1]
