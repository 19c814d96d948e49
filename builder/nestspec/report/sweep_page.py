"""The page about a sweep."""

import math
import statistics
import textwrap
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from nestspec.errors import UsageError
from nestspec.report import naming
from nestspec.report.blocks import Folded, Page, PageBlock, Picture, Section, Table, Text, number, with_unit
from nestspec.report.curves import curve_blocks
from nestspec.report.figure import draw_signals, recorded_trials
from nestspec.report.network import network_blocks
from nestspec.report.protocol import protocol_blocks
from nestspec.report.raster import draw_raster, trial_title
from nestspec.report.run_page import provenance_table
from nestspec.report.style import new_figure, shortened
from nestspec.results import Run, sweep
from nestspec.results.network_summary import NetworkSummary
from nestspec.results.sweep import SavedPoint, SavedSweep
from nestspec.wording import counted

_MOST_GLANCES = 9
_UNFOLDED_ROWS = 20


def sweep_page(directory: Path) -> Page:
    saved = sweep.load(directory)
    points = saved.points
    states = Counter(point.status for point in points)
    notices = [Text(f"{counted(states['failed'], 'point')} failed.", "bad")] * bool(states["failed"])
    if states["pending"]:
        notices.append(Text(f"This sweep is unfinished: {counted(states['pending'], 'point')} to go.", "bad"))
    runs = _examples(points, notices)
    first = next(iter(runs.values()), None)
    units = {name: outcome.unit for name, outcome in first.outcomes.items()} if first else {}
    table = point_table(saved, units)
    unfolded = len(points) <= _UNFOLDED_ROWS
    sections = [
        Section("Measures", [*curve_blocks(saved, units), *_summary(saved, units)]),
        Section("Failures", _failures(points)),
        Section("Activity", _glances(runs)),
        Section("Points", [table if unfolded else Folded(counted(len(points), "point"), [table])]),
    ]
    if first:
        summary = NetworkSummary.load(first.directory)
        note = Text(f"Of the point {next(iter(runs))}.", "quiet")
        families = naming.by_family(first.layout, first.trials())
        sections += [
            Section("Network", [note, *network_blocks(first.layout, summary)]),
            Section("Protocol", [note, *protocol_blocks(first, summary, families)]),
            Section("Provenance", [note, provenance_table(first.provenance, first.layout.dt)]),
        ]
    facts = [(f"{states['finished']:,} of {len(points):,}", "points finished")]
    facts += [(f"{len({p.values[name] for p in points}):,}", f"values of {name}") for name in saved.varied]
    seeds = len({point.seed for point in points})
    facts.append((f"{seeds:,}", "seed" if seeds == 1 else "seeds"))
    return Page(
        "Sweep", saved.name, first.provenance["description"] if first else "", facts, notices, sections
    )


def _examples(points: Sequence[SavedPoint], notices: list[Text]) -> dict[str, Run]:
    """By label, finished runs from all over the grid, with one seed of each setting where several vary."""
    finished = [point for point in points if point.status == "finished"]
    settings: dict[tuple[str, ...], SavedPoint] = {}
    for point in finished:
        settings.setdefault(tuple(point.values.values()), point)
    pool = list(settings.values()) if len(settings) > 1 else finished
    runs, errors = {}, []
    for k in np.linspace(0, len(pool) - 1, min(len(pool), _MOST_GLANCES)).round().astype(int):
        point = pool[k]
        try:
            if (run := Run(point.directory)).finished:
                runs[_label(point)] = run
            else:
                errors.append(f"the run in {point.directory} is unfinished")
        except UsageError as error:  # the table outlives runs that were deleted to make room
            errors.append(str(error))
    if errors:
        notices.append(
            Text(f"Some points that the table calls finished cannot be shown: {errors[0]}", "warn")
        )
    return runs


def _summary(saved: SavedSweep, units: Mapping[str, str]) -> list[PageBlock]:
    settings = defaultdict(list)
    for point in saved.points:
        settings[tuple(point.values.values())].append(point)
    if not saved.measures or len(settings) == len(saved.points):
        return []
    rows = []
    for values, members in settings.items():
        finished = [point for point in members if point.status == "finished"]
        spreads = [_spread([point.measures[name] for point in finished]) for name in saved.measures]
        rows.append([*values, f"{len(finished)} of {len(members)}", *spreads])
    columns = [*saved.varied, "Seeds finished", *(with_unit(m, units.get(m, "")) for m in saved.measures)]
    table = Table(columns, rows, numeric=range(len(saved.varied), len(columns)))
    return [table, Text("Means over seeds ± the sample's standard deviation.", "quiet")]


def _spread(values: Sequence[float]) -> str:
    finite = [value for value in values if math.isfinite(value)]
    if not finite:
        return number(math.nan)
    text = number(statistics.fmean(finite))
    text += f" ± {statistics.stdev(finite):.2g}" if len(finite) > 1 else ""
    return text + f" ({len(finite)} with a value)" * (len(finite) < len(values))


def _label(point: SavedPoint) -> str:
    return ", ".join([*(f"{name} = {value}" for name, value in point.values.items()), f"seed {point.seed}"])


def _failures(points: Sequence[SavedPoint]) -> list[PageBlock]:
    labels = defaultdict(list)
    for point in points:
        if point.status == "failed":
            labels[point.error].append(_label(point))
    rows = [[error, f"{len(failed):,}", failed[0]] for error, failed in labels.items()]
    return [Table(["Error", "Points", "The first of them"], rows, numeric=[1])] if rows else []


def point_table(saved: SavedSweep, units: Mapping[str, str]) -> Table:
    rows: list[list[str | Text]] = []
    for point in saved.points:
        state = Text(point.status, "bad" if point.status == "failed" else "")
        numbers = [str(point.seed), *map(number, point.measures.values())]
        rows.append([*point.values.values(), *numbers, state, ", ".join(point.missed), point.directory.name])
    measures = [with_unit(name, units.get(name, "")) for name in saved.measures]
    columns = [*saved.varied, "Seed", *measures, "Status", "Missed", "Folder"]
    return Table(columns, rows, numeric=range(len(columns) - 3))


def _glances(runs: Mapping[str, Run]) -> list[PageBlock]:
    """The last trial of each that has something to show."""
    shown = {label: (run, trials[-1]) for label, run in runs.items() if (trials := recorded_trials(run))}
    if not shown:
        return []
    columns = 2 if len(shown) == 4 else min(len(shown), 3)
    rows = -(-len(shown) // columns)
    figure = new_figure(3.2 * rows)
    grid = figure.add_gridspec(rows, columns)
    for k, (label, (run, trial)) in enumerate(shown.items()):
        cell, title = grid[divmod(k, columns)], textwrap.fill(shortened(label, 160), 120 // columns)
        if run.layout.has_spikes(trial.phase):
            draw_raster(axes := figure.add_subplot(cell), run, trial, names=True)
            axes.set_title(f"{title}\n{axes.get_title('left')}")
        else:
            draw_signals(figure, cell, run, trial, 1, f"{title}\n{trial_title(trial)}")
    return [Picture.of(figure, f"The last recorded trial of {counted(len(shown), 'point')}.")]
