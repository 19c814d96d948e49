"""The section on weights: matrices at a few moments, their distribution, and their course over the run."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from matplotlib.axes import Axes

from nestspec.io.weight_files import initial_path_in, saved_in
from nestspec.plan import weight_files
from nestspec.report.blocks import Heading, PageBlock, Picture, Table, Text, number, omitted, with_unit
from nestspec.report.style import COLOURS, WIDTH, new_figure, shortened, time_unit
from nestspec.report.synapses import draw_change
from nestspec.report.weights import Snapshot, draw_matrix, widened
from nestspec.results import Run, SavedTrial
from nestspec.results.layout import SavedProjection

_MOST_PROJECTIONS = 10
_MOST_MATRICES = 3
_MOST_SNAPSHOTS = 40  # read of one projection
_SYNAPSES_READ = 60_000_000  # in all, unless the first and the last snapshots alone hold more
_BARS = 50

Item = TypeVar("Item")


def weight_blocks(run: Run, trials: Sequence[SavedTrial]) -> list[PageBlock]:
    paths = defaultdict(list)
    for index, k, path in saved_in(run.directory):
        if index < len(trials) and trials[index].complete:  # a run under way writes its weights first
            paths[k].append(path)
    projections = run.layout.projections[:_MOST_PROJECTIONS]
    blocks = omitted(len(projections), len(run.layout.projections), "saved projections")
    for k, projection in enumerate(projections):
        blocks.append(Heading(projection.name))
        if not paths[k] and not run.provenance["simulated"]:
            blocks.append(Text("No weights are saved yet.", "quiet"))
            continue
        if not paths[k] and not any(run.layout.saves_weights(trial.phase) for trial in trials):
            blocks.append(Text("No phase in record.weights_after had a trial.", "quiet"))
            continue
        latest = run.weight_file(projection.name)  # refuses to let older ones pass for the last
        affordable = _SYNAPSES_READ // len(projections) // max(latest.count, 1)
        chosen = spread(paths[k], min(max(affordable, 2), _MOST_SNAPSHOTS))
        initial = [path for path in [initial_path_in(run.directory, k)] if path.exists()]
        snapshots = [Snapshot(weight_files.describe(path)) for path in initial + chosen]
        blocks += _projection(run, trials, projection, snapshots, len(initial + paths[k]))
    return blocks


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """Evenly, from the first to the last."""
    return [items[k] for k in np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)]


def _projection(
    run: Run, trials: Sequence[SavedTrial], projection: SavedProjection, snapshots: list[Snapshot], saved: int
) -> list[PageBlock]:
    def moment(snapshot: Snapshot) -> str:
        if snapshot.file.trial < 0:
            return "building"
        trial = trials[snapshot.file.trial]
        return f"{shortened(trial.phase, 24)}, trial {trial.number}"

    last = snapshots[-1]
    changed = [s for k, s in enumerate(snapshots) if not k or s.digest != snapshots[k - 1].digest]
    shown = spread(changed, _MOST_MATRICES)
    caption = "Rows are targets and columns sources; where there are no synapses, the image is blank."
    if shown[-1] is not last:
        caption += f" After {moment(last)}, the weights are the same as after {moment(shown[-1])}."
    rows = [
        [moment(s), f"{s.file.count:,}", *(number(value, s.file.unit) for value in (s.low, s.mean, s.high))]
        for s in dict.fromkeys([*shown, last])
    ]
    blocks: list[PageBlock] = [
        Table(["After", "Synapses", "Least", "Mean", "Greatest"], rows, numeric=range(1, 5))
    ]
    if broken := max(snapshot.not_finite for snapshot in snapshots):
        blocks.append(Text(f"Up to {broken:,} weights are not finite, and are left out here.", "bad"))
    if math.isnan(last.mean):
        return blocks if last.file.count else [Text("It has no synapses.", "warn")]

    course = len(snapshots) > 2 and len(changed) > 1
    if last.file.count == 1 and not course:  # the table says it all
        return blocks
    learned = snapshots[0].file.trial < 0 and len(changed) > 1
    figure = new_figure(4.8 if course and learned else 3.5, WIDTH)
    grid = figure.add_gridspec(
        1 + course + learned, len(shown) + 1, width_ratios=[1] * len(shown) + [0.45 + 0.15 * len(shown)]
    )
    scale = np.array([snapshot.means for snapshot in shown])
    for k, snapshot in enumerate(shown):
        axes = figure.add_subplot(grid[:, k])
        image = draw_matrix(axes, run.layout, projection, snapshot, scale)
        axes.set_title("before the run" if snapshot.file.trial < 0 else f"after {moment(snapshot)}")
        if k:
            axes.set_ylabel("")
        if image and snapshot is shown[-1]:
            figure.colorbar(image, ax=axes, pad=0.02, label=snapshot.label)
    _draw_distribution(figure.add_subplot(grid[0, -1]), last)
    if course:
        draw_course(figure.add_subplot(grid[1, -1]), run, trials, snapshots)
    if learned:
        draw_change(figure.add_subplot(grid[-1, -1]), snapshots[0].file, last.file)
    if course and len(snapshots) < saved:
        caption += f" The course is that of {len(snapshots)} of the {saved:,} saved moments."
    return [Picture.of(figure, caption), *blocks]


def _draw_distribution(axes: Axes, snapshot: Snapshot) -> None:
    low, high = widened(snapshot.low, snapshot.high)
    edges = np.linspace(low, high, _BARS + 2)  # an odd number of bars, so that one lies in the middle
    counts = sum(np.histogram(chunk.weight, _BARS + 1, (low, high))[0] for chunk in snapshot.file.chunks())
    axes.stairs(100 * np.asarray(counts) / snapshot.file.count, edges, fill=True, color=COLOURS[0])
    axes.set(title="as last saved", xlabel=with_unit("weight", snapshot.file.unit), ylabel="% of synapses")
    axes.locator_params(axis="x", nbins=5)
    axes.spines[["top", "right"]].set_visible(False)


def draw_course(axes: Axes, run: Run, trials: Sequence[SavedTrial], snapshots: Sequence[Snapshot]) -> None:
    unit, length = time_unit(run.duration)
    steps = [trials[s.file.trial].stop if s.file.trial >= 0 else 0 for s in snapshots]  # or the initial ones
    times = run.layout.times(np.array(steps)) / length
    low, mean, high = np.array([(s.low, s.mean, s.high) for s in snapshots]).T
    axes.fill_between(times, low, high, color=COLOURS[0], alpha=0.15, linewidth=0)
    axes.plot(times, mean, ".-", color=COLOURS[0], linewidth=1, markersize=4)
    axes.set(title="mean and range", xlabel=f"time in the run ({unit})")
    axes.set_ylabel(with_unit("weight", snapshots[0].file.unit))
    axes.spines[["top", "right"]].set_visible(False)
