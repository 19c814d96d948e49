"""When and where a phase's inputs and patterns act within a trial."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from nestspec.report import naming
from nestspec.report.style import GREY, STRIPE, colour, shortened
from nestspec.results import Run, SavedTrial
from nestspec.results.layout import Layout
from nestspec.results.network_summary import PhaseSummary, TimedInputSummary

_MOST_REPEATS = 1000  # of one input in view; more would be drawn as one bar anyway


def changing(phase: PhaseSummary | None) -> list[TimedInputSummary]:
    """All but the inputs that stay on through the trial."""
    if phase is None:
        return []
    return [
        input_
        for input_ in phase.stimuli or ()
        if input_.played or input_.lists_spikes or input_.start or input_.duration < phase.steps
    ]


def at_onsets(
    run: Run, trial: SavedTrial, view: range, inputs: Sequence[TimedInputSummary]
) -> list[TimedInputSummary]:
    """With each triggered input repeated at its trigger's onsets, as far as those matter to the view."""
    onsets: dict[str | None, list[int]] = {None: [0]}
    for name in {input_.trigger for input_ in inputs if input_.trigger}:
        steps = np.round(run.onsets(name, trials=trial.index).times / run.layout.dt).astype(int)
        first, stop = steps.searchsorted([view.start, view.stop])
        onsets[name] = steps[max(first - 1, 0) : stop][:_MOST_REPEATS].tolist()
    return [replace(s, start=s.start + onset) for s in inputs for onset in onsets[s.trigger]]


def reached(layout: Layout, inputs: Sequence[TimedInputSummary]) -> list[int]:
    """The positions of the populations that they act on."""
    return sorted({k for s in inputs for k, _, _ in naming.spans(layout, s.targets)})


def draw_inputs(
    axes: Axes,
    layout: Layout,
    inputs: Sequence[TimedInputSummary],
    rows: list[int],
    view: range,
    scale: float,
    colours: Sequence[str],
) -> None:
    """`view` is in steps of the trial, and `scale` turns those into the axis's unit. `colours` has
    each population's."""
    boxes = defaultdict(list)
    for input_ in inputs:
        times = stretches(input_, view)
        for k, first, last in naming.spans(layout, input_.targets):
            if k not in rows:
                continue
            population = layout.populations[k]
            top, bottom = (rows.index(k) + 0.08 + 0.84 * index / population.size for index in (first, last))
            group, end = (index * len(population.groups) // population.size for index in (first, last - 1))
            shade = (colour(group) if group == end else GREY) if population.groups else colours[k]
            for start, stop in times:
                left, right = start * scale, stop * scale
                boxes[shade].append([(left, top), (right, top), (right, bottom), (left, bottom)])
    for shade, corners in boxes.items():
        axes.add_collection(PolyCollection(corners, color=shade, alpha=0.75, linewidth=0.8))
    for row in range(1, len(rows), 2):
        axes.axhspan(row, row + 1, color=STRIPE, linewidth=0, zorder=0)
    names = [f"to {shortened(layout.populations[k].name, 20)}" for k in rows]
    axes.set_yticks([row + 0.5 for row in range(len(rows))], names)
    axes.tick_params(axis="y", length=0)
    axes.set_ylim(len(rows), 0)


def stretches(input_: TimedInputSummary, view: range) -> list[tuple[int, int]]:
    """From which step to which it acts, as far as that touches the view. A spike has no length."""
    starts, duration = [input_.start], input_.duration
    stamps = input_.stamps
    for depth, (period, count) in enumerate(input_.loops):
        rounds = [
            range(max((view.start - start) // period, 0), min((view.stop - start) // period + 1, count))
            for start in starts
        ]
        if sum(map(len, rounds)) * max(len(stamps), 1) > _MOST_REPEATS:
            duration += sum(period * (count - 1) for period, count in input_.loops[depth:])
            stamps = []
            break
        starts = [start + k * period for start, ks in zip(starts, rounds, strict=True) for k in ks]
    found = [(start + stamp, start + stamp) for start in starts for stamp in stamps]
    found = found or [(start, start + duration) for start in starts]
    return [(start, stop) for start, stop in found if start <= view.stop and stop > view.start]
