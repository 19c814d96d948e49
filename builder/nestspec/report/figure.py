"""The figure that every run saves: a few trials' rasters or signals above the latest weights."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec

from nestspec.report.raster import draw_raster, trial_title
from nestspec.report.signals import Envelope, draw_signal, sampled
from nestspec.report.style import new_figure, save_png, styled, time_unit
from nestspec.report.weights import draw_weights
from nestspec.results import Run, SavedTrial
from nestspec.results.batches import batches
from nestspec.results.files import replacing

_TRIALS = 3
_SIGNALS = 3
_MATRICES_PER_ROW = 3
_MATRICES = 6


def save_figure(run: Run, path: Path) -> None:
    """Signals are drawn only for a run without recorded spikes. One that recorded nothing has no figure."""
    spiking = len(run.layout.recorded) > 0
    trials = _telling(recorded_trials(run))
    signals = max((len(sampled(run.layout, trial)[:_SIGNALS]) for trial in trials), default=0)
    projections = run.layout.projections[:_MATRICES]
    rows = -(-len(projections) // _MATRICES_PER_ROW)
    activity = (5.2 if spiking else 0.6 + 2 * signals) if trials else 0
    heights = [height for height in (activity, 3.3 * rows) if height]  # inches
    if not heights:
        return
    with styled():
        figure = new_figure(sum(heights) + 0.4, 13 if max(len(trials), len(projections)) > 1 else 9)
        title = f"{run.name}, seed {run.provenance['seed']}"
        if len(projections) < len(run.layout.projections):
            title += f" (the first {_MATRICES} of {len(run.layout.projections)} saved projections)"
        figure.suptitle(title, x=0.01, ha="left", size=12, weight="bold")
        grid = figure.add_gridspec(len(heights), 1, height_ratios=heights, hspace=0.05)
        if trials:
            cells = grid[0].subgridspec(1, len(trials))
            for k, trial in enumerate(trials):
                if spiking:
                    draw_raster(figure.add_subplot(cells[k]), run, trial, names=k == 0)
                else:
                    draw_signals(figure, cells[k], run, trial, _SIGNALS)
        if projections:
            columns = min(len(projections), _MATRICES_PER_ROW)
            cells = grid[-1].subgridspec(rows, columns)
            for k, projection in enumerate(projections):
                draw_weights(figure.add_subplot(cells[divmod(k, columns)]), run, projection)
        with replacing(path) as partial:
            save_png(figure, partial)


def draw_signals(
    figure: Figure, cell: SubplotSpec, run: Run, trial: SavedTrial, count: int, title: str | None = None
) -> None:
    """The first `count` signals through one trial, each below the other."""
    shown = sampled(run.layout, trial)[:count]
    envelopes = [Envelope(run.layout.signals[k], trial.start, trial.stop) for k in shown]
    for batch in batches(run, [trial], signals=True):
        for k, envelope in zip(shown, envelopes, strict=True):
            envelope.add(batch.signals[k])
    unit, length = time_unit(run.layout.time(trial.stop - trial.start))
    cells = cell.subgridspec(len(envelopes), 1)
    column = [figure.add_subplot(cells[k]) for k in range(len(envelopes))]
    for axes, envelope in zip(column, envelopes, strict=True):
        draw_signal(axes, envelope, trial.start, run.layout.dt / length)
    column[0].set_title(title or trial_title(trial))
    column[-1].set_xlabel(f"time in the trial ({unit})")


def recorded_trials(run: Run) -> list[SavedTrial]:
    """Those with spikes or, if the run records none, those with signals."""
    layout = run.layout
    if len(layout.recorded):
        return [trial for trial in run.trials() if layout.has_spikes(trial.phase)]
    return [trial for trial in run.trials() if sampled(layout, trial)]


def _telling(trials: list[SavedTrial]) -> list[SavedTrial]:
    """The first trial, and the last of each of the last phases."""
    last_of_phase = {trial.phase: trial for trial in trials}
    later = sorted(set(last_of_phase.values()) - set(trials[:1]), key=lambda trial: trial.index)
    return [*trials[:1], *later[-(_TRIALS - 1) :]]
