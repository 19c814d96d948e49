"""The measures that a spec can ask for. Each kind is one module with a function `measure`."""

from collections.abc import Callable

from nestspec.analysis import (
    blocks,
    chains,
    cv,
    dtw,
    edit_distance,
    permutation,
    playback,
    rate,
    recall,
    ring,
    sequence,
    spectrum,
    switches,
)
from nestspec.analysis.reading import Reading
from nestspec.plan import Measure
from nestspec.results import Outcome, Run

KINDS: dict[str, Callable[..., Reading]] = {
    "blocks": blocks.measure,
    "chains": chains.measure,
    "cv": cv.measure,
    "dtw": dtw.measure,
    "edit_distance": edit_distance.measure,
    "permutation": permutation.measure,
    "playback": playback.measure,
    "rate": rate.measure,
    "recall": recall.measure,
    "ring": ring.measure,
    "sequence": sequence.measure,
    "spectrum": spectrum.measure,
    "switches": switches.measure,
}


def evaluate(measure: Measure, run: Run) -> Outcome:
    reading = KINDS[measure.kind](run, **measure.arguments)
    expect = measure.expect
    return Outcome(
        name=measure.name,
        kind=measure.kind,
        expected=None if expect is None else str(expect),
        met=None if expect is None else expect.holds(reading.value),
        **vars(reading),
    )
