"""The section on the protocol: its timeline, and what each phase does."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np
from matplotlib.artist import Artist

from nestspec.io.weight_files import saved_in
from nestspec.report import naming
from nestspec.report.blocks import PageBlock, Picture, Table, omitted
from nestspec.report.style import COLOURS, STRIPE, new_figure, shortened, time_unit
from nestspec.results import Run, SavedTrial
from nestspec.results.network_summary import NetworkSummary, PhaseSummary
from nestspec.wording import simulated_time_in_words

_MOST_ROWS = 30
_BORDERS_UP_TO = 250  # trials
_LEARNING, _FIXED = COLOURS[1], "#7f9bb8"

Families = Mapping[str, Sequence[SavedTrial]]


def protocol_blocks(run: Run, summary: NetworkSummary | None, families: Families) -> list[PageBlock]:
    phases: dict[str, list[PhaseSummary]] = defaultdict(list)
    for phase in summary.phases if summary else ():
        phases[naming.family(phase.name)].append(phase)
    rows = [[name, *_times(run, trials), *_doings(phases[name])] for name, trials in families.items()]
    columns = ["Phase", "Trials", "Each lasts", "Before each", "Learning", "Inputs", "Patterns"]
    if summary is None:
        columns, rows = columns[:3], [row[:3] for row in rows]
    learning = {phase.name for members in phases.values() for phase in members if phase.learning}
    return [
        _timeline(run, dict(list(families.items())[:_MOST_ROWS]), learning),
        *omitted(_MOST_ROWS, len(families), "phases"),
        Table(columns, rows, numeric=[1, 2]),
    ]


def _times(run: Run, trials: Sequence[SavedTrial]) -> list[str]:
    lengths = [trial.stop - trial.start for trial in trials if trial.complete]
    ends = dict.fromkeys((min(lengths), max(lengths))) if lengths else {}
    count = f"{len(lengths):,}" + " and a part" * (len(lengths) < len(trials))
    return [count, " to ".join(simulated_time_in_words(run.layout.time(steps)) for steps in ends)]


def _doings(phases: Sequence[PhaseSummary]) -> list[str]:
    before = ["reset"] * any(p.reset for p in phases) + ["set"] * any(p.assigns for p in phases)
    learning = naming.listed(name for phase in phases for name in phase.learning)
    if any(phase.stimuli is None for phase in phases):
        return [", ".join(before), learning, "too many to list", "too many to list"]

    def given(played: bool) -> str:
        inputs = (s for phase in phases for s in phase.stimuli or () if s.played == played)
        return naming.listed((input_.name.split("/")[:2][-1] for input_ in inputs), 5)

    return [", ".join(before), learning, given(False), given(True)]


def _timeline(run: Run, families: Families, learning: set[str]) -> Picture:
    planned = run.provenance["total_steps"]
    missing = not run.provenance["simulated"] and run.layout.time(planned) > run.duration
    end = run.layout.time(planned) if missing else run.duration
    unit, length = time_unit(end)
    scale = run.layout.dt / length
    figure = new_figure(1.05 + 0.3 * len(families))
    axes = figure.add_subplot()
    saved = {trial for trial, _, _ in saved_in(run.directory)}
    few = sum(map(len, families.values())) <= _BORDERS_UP_TO
    legend: dict[str, Artist] = {}
    for row, trials in enumerate(families.values()):
        for learns, label, shade in ((True, "learning", _LEARNING), (False, "trials", _FIXED)):
            chosen = [(t.start, t.stop) for t in trials if (t.phase in learning) == learns]
            bars = chosen if few else _joined(chosen, end / run.layout.dt / 3000)
            if bars:
                legend["not learning" if learning and not learns else label] = axes.broken_barh(
                    [(start * scale, (stop - start) * scale) for start, stop in bars],
                    (row - 0.3, 0.6),
                    facecolor=shade,
                    edgecolor=shade,
                    linewidth=0.5,
                )
        borders = [b.start * scale for a, b in pairwise(trials) if few and a.stop == b.start]
        axes.vlines(borders, row - 0.33, row + 0.33, color="white", linewidth=0.7)
        if stops := [trial.stop * scale for trial in trials if trial.index in saved]:
            (legend["weights saved"],) = axes.plot(
                stops, np.full(len(stops), row - 0.38), "v", color="0.15", markersize=4, clip_on=False
            )
    if missing:
        legend["not simulated"] = axes.axvspan(
            run.duration / length, end / length, facecolor=STRIPE, edgecolor="0.75", hatch="//", linewidth=0
        )
    axes.set_yticks(range(len(families)), map(shortened, families))
    axes.set(xlim=(0, end / length), ylim=(len(families) - 0.5, -0.6), xlabel=f"time in the run ({unit})")
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right"]].set_visible(False)
    if set(legend) - {"trials"}:
        figure.legend(legend.values(), legend, loc="outside upper right", ncols=4)
    return Picture.of(figure, "The trials of each phase on the run's clock.")


def _joined(bars: Iterable[tuple[int, int]], gap: float) -> list[tuple[int, int]]:
    """Closes the gaps that would be thinner than a pixel."""
    joined: list[tuple[int, int]] = []
    for start, stop in bars:
        if joined and start - joined[-1][1] <= gap:
            start = joined.pop()[0]
        joined.append((start, stop))
    return joined
