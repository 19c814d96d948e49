"""The section on synapses over time, and the weights before learning against those after it."""

import numpy as np
from matplotlib.axes import Axes

from nestspec.plan.weight_files import WeightFile
from nestspec.report.blocks import Heading, PageBlock, Picture, Text, omitted, with_unit
from nestspec.report.style import COLOURS, GREY, new_figure, time_unit
from nestspec.results import Run, SynapseTraces
from nestspec.results.layout import SavedSynapses

_MOST_PROJECTIONS = 10
_MOST_VARIABLES = 3  # of one projection
_MOST_LINES = 50
_VALUES_READ = 5_000_000  # of one variable
_MOST_POINTS = 5000


def synapse_blocks(run: Run) -> list[PageBlock]:
    recorded: dict[str, list[SavedSynapses]] = {}
    for saved in run.layout.synapses:
        recorded.setdefault(saved.projection, []).append(saved)
    blocks = omitted(min(len(recorded), _MOST_PROJECTIONS), len(recorded), "recorded projections")
    for projection, variables in list(recorded.items())[:_MOST_PROJECTIONS]:
        shown = variables[:_MOST_VARIABLES]
        most = max(round(_VALUES_READ * run.layout.time(shown[0].every) / max(run.duration, 1e-9)), 1)
        found = [run.synapse_traces(projection, saved.variable, most=most) for saved in shown]
        blocks.append(Heading(projection))
        if not found[0].values.size:
            blocks.append(Text("There are no samples.", "quiet"))
            continue
        figure = new_figure(3)
        for axes, saved, traces in zip(
            figure.subplots(1, len(shown), squeeze=False)[0], shown, found, strict=True
        ):
            draw_synapses(axes, traces, saved.variable, run.layout.time(saved.every))
        count = len(found[0].pre)
        caption = (
            f"Thin lines are {min(count, _MOST_LINES)} synapses, and the thick one is the mean of {count:,}."
        )
        blocks += [Picture.of(figure, caption), *omitted(len(shown), len(variables), "variables")]
    return blocks


def draw_synapses(axes: Axes, traces: SynapseTraces, variable: str, interval: float) -> None:
    """There must be samples. The lines break where they lie further apart than `interval`, in ms."""
    unit, length = time_unit(traces.times[-1])
    gaps = np.flatnonzero(np.diff(traces.times) > 1.5 * interval) + 1
    columns = np.linspace(0, len(traces.pre) - 1, min(len(traces.pre), _MOST_LINES)).round().astype(int)
    times, lines, mean = (
        np.insert(values, gaps, np.nan, axis=0)
        for values in (traces.times / length, traces.values[:, columns], traces.values.mean(axis=1))
    )
    marker = "." if len(times) < 30 else ""  # a lone sample has no line
    axes.plot(times, lines, color=COLOURS[0], linewidth=0.6, alpha=0.5, marker=marker, markersize=2)
    axes.plot(times, mean, color="black", linewidth=1.6, marker=marker)
    axes.set(xlabel=f"time in the run ({unit})", ylabel=with_unit(variable, traces.unit), xlim=(0, None))
    axes.spines[["top", "right"]].set_visible(False)


def draw_change(axes: Axes, before: WeightFile, after: WeightFile) -> None:
    """Each synapse's last weight against its first. Both files list the synapses in the same order."""
    stride = -(-before.count // _MOST_POINTS)
    first, last = (
        np.concatenate([part.weight[::stride].copy() for part in f.chunks()]) for f in (before, after)
    )
    axes.axline((first[0], first[0]), slope=1, color=GREY, linewidth=0.6)
    axes.plot(first, last, ".", color=COLOURS[0], markersize=2 if len(first) > 200 else 5, alpha=0.6)
    title = "each synapse" if stride == 1 else f"one synapse in {stride:,}"
    axes.set(title=title, xlabel=with_unit("before", before.unit), ylabel=with_unit("after", after.unit))
    axes.locator_params(nbins=4)
    axes.spines[["top", "right"]].set_visible(False)
