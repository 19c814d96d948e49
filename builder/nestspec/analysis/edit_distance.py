"""The Levenshtein distance between the order of winning units that was taught, and the one recalled."""

import math
from collections.abc import Sequence

import numpy as np

from nestspec.analysis.reading import Reading, without_trials
from nestspec.analysis.words import winners
from nestspec.results import Run


def measure(
    run: Run, of: str, taught: str, items: int, trials: int, start: float, phase: str | None
) -> Reading:
    lessons = [trial.index for trial in run.trials(taught)]
    expected, words, distances = [], [], []
    for trace in run.traces(of, phase):
        earlier = [index for index in lessons if index < trace.trial.index]
        parts = [lesson.values for lesson in run.traces(of, trials=earlier[-trials:])]
        lesson = np.concatenate(parts) if len(parts) == trials else np.empty((0, 0))
        if len(lesson) < items:
            return Reading(math.nan, "", f'no value: "{taught}" had not been sampled for each item')
        expected.append(lesson[np.arange(1, items + 1) * len(lesson) // items - 1].argmax(axis=1).tolist())
        words.append(winners(trace.values[trace.times > start])[0][:items].tolist())
        distances.append(levenshtein(expected[-1], words[-1]) / items)
    if not distances:
        return without_trials(phase, "")
    mean = sum(distances) / len(distances)
    summary = f"{mean:.3g} edits per item" + f" ({distances[-1]:.3g} in the last trial)" * (len(words) > 1)
    return Reading(mean, "", summary, details={"taught": expected, "words": words, "distances": distances})


def levenshtein(a: Sequence[int], b: Sequence[int]) -> int:
    """The fewest insertions, deletions and substitutions that turn one into the other."""
    row = list(range(len(b) + 1))
    for i, x in enumerate(a, 1):
        above, row = row, [i]
        for j, y in enumerate(b):
            row.append(min(above[j] + (x != y), above[j + 1] + 1, row[j] + 1))
    return row[-1]
