"""The order in which labelled sets of neurons burst, trial by trial, and the share of trials that match."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np

from nestspec import limits
from nestspec.analysis import Measure, Reading, Real, key
from nestspec.diagnostics import error, unknown
from nestspec.plan.types import Indices
from nestspec.results import Run
from nestspec.results.activity import whole_trials
from nestspec.spec import Argument, MeasureReader
from nestspec.spec.keys import schema
from nestspec.spec.syntax.nodes import Node, as_list, as_scalar, as_table

PARTICIPATION = 0.25  # the share of a label's neurons that must fire in a burst, unless the spec says
_WORDS_SHOWN = 50
_LABELLED = "a mapping from labels to neurons, such as {A: exc.group[0]}"


def _labelled(reader: MeasureReader, node: Node) -> dict[str, Any]:
    table = as_table(node, _LABELLED)
    if not table.entries:
        raise error(table.origin, "needs at least one label")
    for label, origin in table.keys.items():
        if not re.fullmatch(r"\w+", label, re.ASCII) or len(label) > limits.NAME_LENGTH:
            reader.context.diagnostics.add(
                origin, "a label is made of letters from A to Z, digits and underscores"
            )
    return {
        label: reader.context.diagnostics.attempt(reader.spiking, part)
        for label, part in table.entries.items()
    }


def _match(reader: MeasureReader, node: Node) -> list[str]:
    known = as_table(reader.section["of"], _LABELLED).entries
    labels = [as_scalar(item, "a label") for item in as_list(reader.scope.follow(node)[0])]
    for label in labels:
        if label.text not in known:
            spelt = label.text and all(letter in known for letter in label.text)
            advice = f"write the labels as a list, [{', '.join(label.text)}]"
            reader.context.diagnostics.add(
                label.origin, advice if spelt else unknown("label", label.text, known)
            )
    return [label.text for label in labels]


class Sequence(Measure):
    """The share of trials in which the labels burst in the order of `match`."""

    kind = "sequence"
    least, most = 0, 1

    of: Annotated[Mapping[str, Indices], Argument(_labelled, dict[str, schema.Selection])] = key(
        "The neurons of each label.", ...
    )
    gap: Annotated[float, Real("ms", above=0, complaint="must be longer than 0 ms")] = key(
        "The length of a silence that ends a burst.", ...
    )
    match: Annotated[list[str], Argument(_match, list[str | int] | str)] = key(
        "The labels in the order expected.", ...
    )
    participation: Annotated[float | None, schema.SHARE] = key(
        "The share of a label's neurons that must fire for a burst."
    )

    def compute(self, run: Run) -> Reading:
        members = {label: run.places_among(neurons, f'"{label}"') >= 0 for label, neurons in self.of.items()}
        trials = run.trials(self.phase)
        gap_steps = round(self.gap / run.layout.dt, 6)
        words, onsets, matches = [], [], 0
        for fragment in whole_trials(run.fragments(trials)):
            found = []
            for label, member in members.items():
                mine = member[fragment.neurons]
                needed = quorum(len(self.of[label]), self.participation)
                starts = burst_onsets(fragment.neurons[mine], fragment.stamps[mine], needed, gap_steps)
                found += [(start - fragment.trial.start, label) for start in starts]
            found.sort(key=lambda burst: burst[0])
            words.append([label for _, label in found])
            onsets.append([run.layout.time(start) for start, _ in found])
            # Bursts that begin in the same step have no order; that of the listed labels is none.
            matches += words[-1] == self.match and len(set(onsets[-1])) == len(found)

        def spell(word: list[str]) -> str:
            return ("" if all(len(label) == 1 for label in self.of) else "-").join(word) or "(no burst)"

        return Reading(
            matches / len(trials),
            f"{spell(self.match)} in {matches} of {len(trials)} trials",
            [_listing([spell(word) for word in words])],
            {"words": words, "onsets": onsets, "matches": matches},
        )


def _listing(words: list[str]) -> str:
    if len(words) <= _WORDS_SHOWN:
        return f"spelled: {' '.join(words)}"
    counts = Counter(words)
    shown = ", ".join(f"{word} × {count}" for word, count in counts.most_common(10))
    return f"spelled: {shown}{', and others' if len(counts) > 10 else ''}"


def quorum(size: int, participation: float | None) -> int:
    """How many of `size` neurons make a burst."""
    if participation is None:
        return max(math.ceil(PARTICIPATION * size), min(size, 2))
    return max(math.ceil(round(participation * size, 9)), 1)


def burst_onsets(neurons: Indices, stamps: Indices, needed: int, gap: float) -> list[int]:
    """The first stamp of each burst of at least `needed` neurons. `stamps` ascend, and `gap` is in steps.

    A burst is made of volleys less than `gap` apart. A volley is an unbroken run of spikes that have company,
    from at least a third of the neurons needed. Other spikes neither start a burst nor shorten a silence.
    """
    reach = int(min(max(4 * gap / needed, gap / 20), gap / 4))
    # As many neurons as fire within reach, on average, if `needed` of them take two gaps to do so.
    company = min(max(math.ceil(needed * (reach + 0.5) / gap), 2), needed)
    least = min(max(math.ceil(needed / 3), company + 1), needed)
    kept = np.flatnonzero(_neurons_within(neurons, stamps, reach) >= company)

    borders = np.concatenate([[0], np.flatnonzero(np.diff(stamps[kept]) > reach) + 1, [len(kept)]])
    bursts: list[list[int]] = []  # the first and the last stamp of each
    for k in np.flatnonzero(np.diff(borders) >= least):
        volley = kept[borders[k] : borders[k + 1]]
        if len(np.unique(neurons[volley])) >= least:
            first, last = _extent(stamps[volley])
            if not bursts or first - bursts[-1][1] >= gap:
                bursts.append([first, last])
            bursts[-1][1] = last

    def fired(first: int, last: int) -> int:
        start, stop = np.searchsorted(stamps, [first - reach, last + reach + 1])
        return len(np.unique(neurons[start:stop]))

    return [first for first, last in bursts if fired(first, last) >= needed]


def _neurons_within(neurons: Indices, stamps: Indices, reach: int) -> Indices:
    """For each spike, how many different neurons fire within `reach` steps of it, its own included."""
    order = np.argsort(neurons, kind="stable")
    opens, closes = stamps[order] - reach, stamps[order] + reach + 1
    # Each spike covers [open, close). Cut those of one neuron so that they do not overlap, and count covers.
    repeats = np.flatnonzero(np.diff(neurons[order]) == 0) + 1
    opens[repeats] = np.maximum(opens[repeats], closes[repeats - 1])
    return np.searchsorted(np.sort(opens), stamps, "right") - np.searchsorted(
        np.sort(closes), stamps, "right"
    )


def _extent(stamps: Indices) -> tuple[int, int]:
    """A volley's first and last stamp, without the strays that happen to fall near its ends."""
    if len(stamps) == 1:
        return int(stamps[0]), int(stamps[0])
    intervals = np.diff(stamps)
    close = np.flatnonzero(intervals <= max(5 * intervals.mean(), 1))
    return int(stamps[close[0]]), int(stamps[close[-1] + 1])
