"""Plots of weights, and of the network."""

import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from nestspec import api, paths
from nestspec.diagnostics import unknown
from nestspec.errors import UsageError
from nestspec.io.weight_files import initial_path_in, saved_in
from nestspec.plan import make_plan, select
from nestspec.plan.types import Indices
from nestspec.plot.arguments import Source, axes_for, opened
from nestspec.report.learning import draw_course, spread
from nestspec.report.network import draw_network, size_of
from nestspec.report.synapses import draw_synapses
from nestspec.report.weights import Snapshot, draw_weights
from nestspec.results import Run
from nestspec.results.layout import Layout, SavedProjection
from nestspec.results.network_summary import NetworkSummary, Ranges, ranges
from nestspec.results.run import Selection
from nestspec.results.trials import Choice
from nestspec.spec import covers
from nestspec.spec.values.selections import PopulationLayout

_MOST_MOMENTS = 200


def weights(
    run: Source,
    name: str | None = None,
    selection: Selection | None = None,
    *,
    sources: Selection | None = None,
    phase: str | None = None,
    trial: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A projection's weights as an image, with a row for each target and a column for each source.

    The colours span the weights that are shown. A matrix of more than 300 rows or columns is averaged.

    Args:
        run: A run or its directory.
        name: The projection. It may be left out if the run saved only one.
        selection: Only the synapses onto these neurons.
        sources: Only the synapses from these neurons.
        phase: The weights as this phase left them; by default the latest.
        trial: The weights after this trial, if they were saved then.
        ax: The axes to draw on.
    """
    run = opened(run)
    projection = _projection(run, name)
    snapshot = Snapshot(
        run.weight_file(projection.name, phase, trial), *_sides(run, projection, selection, sources)
    )
    draw_weights(ax := axes_for(ax, 5, 4), run, projection, snapshot)
    return ax


def learning(
    run: Source,
    name: str | None = None,
    selection: Selection | None = None,
    *,
    sources: Selection | None = None,
    phase: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The mean and the range of a projection's weights over the run, at each moment that they were saved.

    Weights are saved at the start, and when a phase ends. Of more than 200 moments, 200 are drawn.

    Args:
        run: A run or its directory.
        name: The projection. It may be left out if the run saved only one.
        selection: Only the synapses onto these neurons.
        sources: Only the synapses from these neurons.
        phase: Only the moments at which this phase ended.
        ax: The axes to draw on.
    """
    run = opened(run)
    projection = _projection(run, name)
    run.weight_file(projection.name, phase)  # says why, if there are none
    sides, k = _sides(run, projection, selection, sources), run.layout.projections.index(projection)
    chosen = {trial.index for trial in run.trials(phase) if trial.complete}
    moments = [index for index, saved, _ in saved_in(run.directory) if saved == k and index in chosen]
    files = [run.weight_file(projection.name, trial=index) for index in spread(moments, _MOST_MOMENTS)]
    if phase is None and initial_path_in(run.directory, k).exists():
        files.insert(0, run.weight_file(projection.name, initial=True))
    snapshots = [Snapshot(file, *sides) for file in files]
    draw_course(ax := axes_for(ax), run, run.trials(), snapshots)
    ax.set_title(f"{projection.name}: mean and range")
    return ax


def synapses(
    run: Source,
    name: str | None = None,
    variable: str = "w",
    *,
    phase: str | None = None,
    trial: Choice = None,
    ax: Axes | None = None,
) -> Axes:
    """The synapses under `record.synapses` over time: a line for each of some, and their mean.

    Args:
        run: A run or its directory.
        name: The projection; by default the first whose synapses were recorded.
        variable: One of the recorded variables; by default the weight.
        phase: Only the trials of this phase.
        trial: One trial, a list or a slice; by default all.
        ax: The axes to draw on.
    """
    run = opened(run)
    name = name or next((saved.projection for saved in run.layout.synapses), "")
    traces = run.synapse_traces(name, variable, phase, trial)
    if not traces.values.size:
        raise UsageError(f'no synapse of "{name}" was sampled in these trials')
    every = next(saved.every for saved in run.layout.synapses if saved.projection == name)
    draw_synapses(ax := axes_for(ax), traces, variable, run.layout.time(every))
    ax.set_title(name)
    return ax


def network(
    run: Source | api.Source,
    selection: Selection | None = None,
    *,
    phase: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The populations as boxes, and the projections as arrows. More than 20 populations make a matrix.

    Args:
        run: A run or its directory, or a spec.
        selection: Only the populations that hold these neurons.
        phase: Mark as plastic only the projections that learn in this phase.
        ax: The axes to draw on.
    """
    if isinstance(run, str | os.PathLike) and (isinstance(run, Run) or paths.expanded(run).is_dir()):
        run = opened(run)
        with run.reading():
            layout, summary = run.layout, NetworkSummary.load(run.directory)
        if summary is None:
            raise UsageError(f"{run.directory} has no outline.json; draw its spec.yaml instead")
    else:
        network_plan = make_plan(api.load_spec(run)).network
        layout, summary = Layout.of(network_plan), NetworkSummary.of(network_plan)
    if phase is not None:
        summary = _in_phase(summary, phase)
    if selection is not None:
        layout, summary = _narrowed(layout, summary, selection)
    draw_network(ax := axes_for(ax, *size_of(layout, summary)), layout, summary)
    return ax


def _projection(run: Run, name: str | None) -> SavedProjection:
    saved = {projection.name: projection for projection in run.layout.projections}
    if not saved:
        raise UsageError("the run saved no weights; a run saves those listed under record.weights")
    if name is None and len(saved) > 1:
        raise UsageError(f"name one of the saved projections: {', '.join(saved)}")
    if name is not None and name not in saved:
        raise UsageError(
            f"{unknown('saved projection', str(name), saved)} (a run saves those listed under record.weights)"
        )
    return saved[name or next(iter(saved))]


def _sides(
    run: Run, projection: SavedProjection, targets: Selection | None, sources: Selection | None
) -> Sequence[Indices | None]:
    """The rows and the columns of these neurons."""

    def places(neurons: Indices, selection: Selection | None, role: str) -> Indices | None:
        found = None if selection is None else np.flatnonzero(np.isin(neurons, run.select(selection)))
        if found is not None and not len(found):
            raise UsageError(f'{selection} holds none of the {role} of "{projection.name}"')
        return found

    return places(projection.post, targets, "targets"), places(projection.pre, sources, "sources")


def _in_phase(summary: NetworkSummary, phase: str) -> NetworkSummary:
    inside = [each for each in summary.phases if covers(phase, each.name)]
    if not inside:
        raise UsageError(unknown("phase", phase, [each.name for each in summary.phases]))
    learn = {name for each in inside for name in each.learning}
    projections = [p if p.name in learn else replace(p, plasticity=None) for p in summary.projections]
    return replace(summary, projections=projections)


def _narrowed(layout: Layout, summary: NetworkSummary, selection: Selection) -> tuple[Layout, NetworkSummary]:
    """With only the populations that the selection touches. Their neurons keep their numbers."""
    neurons = select(
        {p.name: PopulationLayout(p.first, p.size, p.groups) for p in layout.populations}, selection
    )
    kept = tuple(p for p in layout.populations if np.any((neurons >= p.first) & (neurons < p.first + p.size)))
    inside = np.concatenate([p.first + np.arange(p.size) for p in kept])

    def cut(side: Ranges) -> Ranges:
        return ranges(np.intersect1d(np.concatenate([np.arange(*ends) for ends in side]), inside))

    projections = [replace(p, pre=cut(p.pre), post=cut(p.post)) for p in summary.projections]
    inputs = [replace(given, targets=cut(given.targets)) for given in summary.inputs]
    return replace(layout, populations=kept), replace(summary, projections=projections, inputs=inputs)
