"""The section on activity by phase: a phase's first and last trial, from its inputs to its signals."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from nestspec.report import inputs, raster, rates, signals
from nestspec.report.blocks import Heading, PageBlock, Picture, omitted
from nestspec.report.parts import parts_of, population_colours
from nestspec.report.style import label_room, stacked, time_unit
from nestspec.results import Run, SavedTrial
from nestspec.results.batches import batches
from nestspec.results.network_summary import NetworkSummary
from nestspec.wording import simulated_time_in_words

_MOST_PHASES = 8
_MOST_TARGETS = 12
_MOST_RATES = 10
_MOST_SIGNALS = 6
_RATE_BINS = 200


class Excerpt:
    """A stretch of one trial. `view` is in steps from the trial's start."""

    def __init__(self, run: Run, trial: SavedTrial, view: range, shown: Sequence[int]) -> None:
        self.trial, self.view = trial, view
        start, stop = trial.start + view.start, trial.start + view.stop
        parts = parts_of(run.layout, run.layout.recorded, _MOST_RATES, population_colours(run))
        parts *= run.layout.has_spikes(trial.phase)
        self.counts = rates.Counts(run.layout, rates.even_edges(start, stop, _RATE_BINS), parts)
        self.envelopes = [signals.Envelope(run.layout.signals[k], start, stop) for k in shown]
        for batch in batches(run, [trial], signals=bool(shown)):
            self.counts.add(batch)
            for k, envelope in zip(shown, self.envelopes, strict=True):
                envelope.add(batch.signals[k])


def excerpt_blocks(
    run: Run, summary: NetworkSummary | None, families: Mapping[str, list[SavedTrial]]
) -> list[PageBlock]:
    families = {name: _best_recorded(run, trials) for name, trials in families.items()}
    names = [name for name, trials in families.items() if trials and _has_data(run, trials[0])]
    half = _MOST_PHASES // 2
    shown = names if len(names) <= _MOST_PHASES else names[:half] + names[-half:]
    blocks = omitted(len(shown), len(names), "phases")
    for name in shown:
        blocks += [Heading(name), *_phase(run, summary, families[name])]
    return blocks


def _best_recorded(run: Run, trials: list[SavedTrial]) -> list[SavedTrial]:
    """Only some rounds of a loop may have their spikes recorded."""
    return [trial for trial in trials if run.layout.has_spikes(trial.phase)] or trials


def _has_data(run: Run, trial: SavedTrial) -> bool:
    return bool(run.layout.has_spikes(trial.phase) or signals.sampled(run.layout, trial))


def views(run: Run, trials: Sequence[SavedTrial]) -> list[tuple[SavedTrial, range]]:
    """The start of the first trial and the end of the last. Only a raster limits how much of them."""
    first, last = trials[0], trials[-1]
    early, late = first.stop - first.start, last.stop - last.start
    spiking = run.layout.has_spikes(first.phase)
    most = max(round(raster.LONGEST / run.layout.dt), 1) if spiking else max(early, late)
    found = [(first, range(min(early, most))), (last, range(max(late - most, 0), late))]
    return list(dict.fromkeys(found))


def _phase(run: Run, summary: NetworkSummary | None, trials: Sequence[SavedTrial]) -> list[PageBlock]:
    layout = run.layout
    sampled = signals.sampled(layout, trials[0])
    excerpts = [Excerpt(run, trial, view, sampled[:_MOST_SIGNALS]) for trial, view in views(run, trials)]
    phases = {phase.name: phase for phase in summary.phases} if summary else {}
    given = [inputs.changing(phases.get(excerpt.trial.phase)) for excerpt in excerpts]
    reached = inputs.reached(layout, [input_ for column in given for input_ in column])
    targets = reached[:_MOST_TARGETS]
    counts = excerpts[0].counts
    strips = range(min(len(counts.parts), _MOST_RATES))
    heights = [0.1 + 0.24 * len(targets)] * bool(targets)  # inches
    heights += [float(np.clip(1.9 + 0.3 * len(counts.parts), 2.6, 4.6))] * bool(strips)
    heights += [0.75 if len(strips) < 4 else 0.34] * len(strips) + [
        signals.height(envelope.signal) for envelope in excerpts[0].envelopes
    ]
    labels = [counts.label(row) for row in strips] + [layout.populations[k].name[:20] for k in targets]
    figure, grid = stacked(heights, len(excerpts), label_room(labels), 1.1 if sampled else 0.9)
    unit, length = ("ms", 1.0) if strips else time_unit(layout.time(max(e.view.stop for e in excerpts)))
    scale = layout.dt / length
    for column, (excerpt, acting) in enumerate(zip(excerpts, given, strict=True)):
        rows, rightmost = iter(grid[column]), column == len(excerpts) - 1
        title = raster.trial_title(excerpt.trial)
        if targets:
            placed = inputs.at_onsets(run, excerpt.trial, excerpt.view, acting)
            inputs.draw_inputs(
                next(rows), layout, placed, targets, excerpt.view, scale, population_colours(run)
            )
        if strips:
            title = _draw_raster(next(rows), run, excerpt)
        for row in strips:
            times = (excerpt.counts.edges - excerpt.trial.start) * scale
            top = max(other.counts.rates()[row].max() for other in excerpts)
            rates.draw_rate(next(rows), excerpt.counts, row, times, top)
        for k, envelope in enumerate(excerpt.envelopes):
            both = np.array([other.envelopes[k].limits for other in excerpts])
            limits = (np.fmin.reduce(both[:, 0]), np.fmax.reduce(both[:, 1]))
            signals.draw_signal(
                next(rows), envelope, excerpt.trial.start, scale, limits=limits, key=rightmost
            )
        grid[column][0].set_title(title)
        grid[column][-1].set_xlabel(f"time in the trial ({unit})")
        for axes in grid[column]:
            axes.set_xlim(excerpt.view.start * scale, excerpt.view.stop * scale)
            axes.yaxis.set_visible(column == 0)
    return [
        Picture.of(figure, _caption(run, excerpts, bool(targets))),
        *omitted(len(targets), len(reached), "populations' inputs"),
        *omitted(len(strips), len(counts.parts), "populations' rates"),
        *omitted(_MOST_SIGNALS, len(sampled), "signals"),
    ]


def _draw_raster(axes: Axes, run: Run, excerpt: Excerpt) -> str:
    """Gives the title, which belongs above the whole column."""
    raster.draw_raster(axes, run, excerpt.trial, names=True, view=excerpt.view)
    title = axes.get_title("left")
    axes.set(title="", xlabel="")
    return title


def _caption(run: Run, excerpts: Sequence[Excerpt], with_inputs: bool) -> str:
    parts = ["when patterns and timed inputs act, and on which neurons"] * with_inputs
    if excerpts[0].counts.parts:
        widths = dict.fromkeys(run.layout.time(int(np.diff(e.counts.edges)[0])) for e in excerpts)
        bins = " and ".join(map(simulated_time_in_words, widths))
        grouped = any(population.groups for population in run.layout.populations)
        parts += [
            "spikes, red for a population that only excites and blue for one that only inhibits"
            + ", or else coloured by group" * grouped,
            f"the rate per recorded neuron in bins of {bins}",
        ]
    parts += ["signals"] * bool(excerpts[0].envelopes)
    cut = any(len(excerpt.view) < excerpt.trial.stop - excerpt.trial.start for excerpt in excerpts)
    limit = simulated_time_in_words(raster.LONGEST)
    return f"From the top: {'; '.join(parts)}." + f" Only the phase's first and last {limit} are shown." * cut
