"""The figure that every run saves: rasters of a few trials above the latest weights."""

from pathlib import Path

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from nestspec.report.raster import draw_raster
from nestspec.report.weights import draw_weights
from nestspec.results import Run, SavedTrial
from nestspec.results.files import replacing

_RASTERS = 3
_MATRICES_PER_ROW = 3
_MATRICES = 6
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.edgecolor": "0.6",
    "axes.linewidth": 0.6,
    "xtick.color": "0.6",
    "ytick.color": "0.6",
    "xtick.labelcolor": "0.15",
    "ytick.labelcolor": "0.15",
    "text.parse_math": False,  # names stay text
}


def save_figure(run: Run, path: Path) -> None:
    """Saves nothing for a run that recorded neither spikes nor weights."""
    trials = _telling_trials(run) if len(run.layout.recorded) else []
    projections = run.layout.projections[:_MATRICES]
    rows = -(-len(projections) // _MATRICES_PER_ROW)
    heights = [height for height in (5.2 if trials else 0, 3.3 * rows) if height]  # inches
    if not heights:
        return
    # Not through pyplot, which would choose a backend for the user's own process.
    with matplotlib.style.context(["default", _STYLE]):
        width = 13 if max(len(trials), len(projections)) > 1 else 9
        figure = Figure(figsize=(width, sum(heights) + 0.4), dpi=130, layout="constrained")
        canvas = FigureCanvasAgg(figure)
        title = f"{run.name}, seed {run.provenance['seed']}"
        if len(projections) < len(run.layout.projections):
            title += f" (the first {_MATRICES} of {len(run.layout.projections)} saved projections)"
        figure.suptitle(title, x=0.01, ha="left", size=12, weight="bold")
        grid = figure.add_gridspec(len(heights), 1, height_ratios=heights, hspace=0.05)
        if trials:
            cells = grid[0].subgridspec(1, len(trials))
            for k, trial in enumerate(trials):
                draw_raster(figure.add_subplot(cells[k]), run, trial, names=k == 0)
        if projections:
            columns = min(len(projections), _MATRICES_PER_ROW)
            cells = grid[-1].subgridspec(rows, columns)
            for k, projection in enumerate(projections):
                draw_weights(figure.add_subplot(cells[divmod(k, columns)]), run, projection)
        with replacing(path) as partial:
            canvas.print_png(partial)


def _telling_trials(run: Run) -> list[SavedTrial]:
    """The first trial, and the last of each of the last phases."""
    trials = run.trials()
    last_of_phase = {trial.phase: trial for trial in trials}
    later = sorted(set(last_of_phase.values()) - {trials[0]}, key=lambda trial: trial.index)
    return [trials[0], *later[-(_RASTERS - 1) :]]
