"""The section on populations and projections."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Patch, Polygon

from nestspec.plan.types import Floats
from nestspec.report import diagram, naming
from nestspec.report.blocks import Folded, PageBlock, Picture, Table, Text
from nestspec.report.style import GREY, INK, SENSES, new_figure, shortened
from nestspec.results.layout import Layout
from nestspec.results.network_summary import NetworkSummary, ProjectionSummary, Ranges
from nestspec.wording import counted

_SENSES = SENSES | {"other": GREY, "several kinds": "#7b55ab"}
_PLASTIC = "#fbd98c"
_CENTRED: dict[str, Any] = {"ha": "center", "va": "center"}
_MATRIX_NAMES = 50
_UNFOLDED_ROWS = 12


def network_blocks(layout: Layout, summary: NetworkSummary | None) -> list[PageBlock]:
    bounds = np.searchsorted(layout.recorded, [*(p.first for p in layout.populations), layout.size])
    any_spikes = len(layout.recorded) > 0
    populations = Table(
        ["Population", "Model", "Neurons", "With spikes recorded", "Groups"],
        [
            [p.name, p.model, f"{p.size:,}", f"{recorded:,}" * any_spikes, _groups(p.groups)]
            for p, recorded in zip(layout.populations, np.diff(bounds).tolist(), strict=True)
        ],
        numeric=[2, 3],
    )
    if summary is None:
        return [populations, Text("The run has no outline.json, so its projections are not shown.", "quiet")]
    projections = Table(
        ["Projection", "From", "To", "Receptor", "Synapses expected", "Plasticity", "Dynamics"],
        [
            [
                p.name,
                naming.selection(layout, p.pre),
                naming.selection(layout, p.post),
                _receptors(p),
                f"{p.synapses:,.0f}",
                _rule(layout, p.plasticity, p.varied.get("plasticity", []), p.modulators),
                _rule(layout, p.dynamics, p.varied.get("dynamics", []), []),
            ]
            for p in summary.projections
        ],
        numeric=[4],
    )
    blocks = [network_picture(layout, summary)]
    for table, noun in ((populations, "population"), (projections, "projection")):
        if len(table.rows) > _UNFOLDED_ROWS:
            blocks.append(Folded(counted(len(table.rows), noun), [table]))
        elif table.rows:
            blocks.append(table)
    return blocks


def network_picture(layout: Layout, summary: NetworkSummary) -> PageBlock:
    """A diagram, or a matrix where there are too many populations for one."""
    if len(layout.populations) <= diagram.MOST_NODES:
        return diagram.diagram(layout, summary)
    figure = new_figure(8, 10)
    draw_network(figure.add_subplot(), layout, summary)
    return Picture.of(figure, "Which populations project to which.")


def size_of(layout: Layout, summary: NetworkSummary) -> tuple[float, float]:
    """The width and height, in inches, at which `draw_network` looks as it does in the report."""
    if len(layout.populations) > diagram.MOST_NODES:
        return 10, 8
    width, height = diagram.diagram(layout, summary).box[2:]
    return max(width / 96 + 0.2, 4), height / 96 + 0.55


def draw_network(axes: Axes, layout: Layout, summary: NetworkSummary) -> None:
    """What `network_picture` shows, on Matplotlib's axes."""
    if len(layout.populations) <= diagram.MOST_NODES:
        _draw_diagram(axes, diagram.diagram(layout, summary))
    else:
        _draw_matrix(axes, layout, summary)


def _draw_diagram(axes: Axes, drawn: diagram.Diagram) -> None:
    def points(path: str) -> Floats:
        return np.array([point.split(",") for point in path[1:].split()], float)

    left, top, width, height = drawn.box
    room = np.array(axes.get_position(original=True).size) * axes.figure.bbox.size / axes.figure.dpi
    pixel = min(0.75, 80 * min(room / (width, height)))  # in points; the layout will widen the axes a little
    key: dict[str, Line2D] = {}
    for link in drawn.links:
        line, shade = points(link.path).T, _SENSES[link.sense]
        if link.plastic:
            (key["plastic"],) = axes.plot(
                *line, color=_PLASTIC, linewidth=9 * pixel, solid_capstyle="butt", zorder=1
            )
        (key[link.sense],) = axes.plot(*line, color=shade, linewidth=1.5 * pixel)
        axes.add_patch(Polygon(points(link.head), color=shade, linewidth=0, zorder=2))
        if link.label:
            halo = {"facecolor": "white", "linewidth": 0, "pad": 1, "alpha": 0.8}
            axes.text(link.middle.real, link.middle.imag, link.label, size=10 * pixel, bbox=halo, **_CENTRED)
    half = drawn.half
    for node in drawn.nodes:
        corner, shape = (node.x - half.real, node.y - half.imag), "round,pad=0,rounding_size=9"
        axes.add_patch(FancyBboxPatch(corner, 2 * half.real, 2 * half.imag, shape, fc=node.tint, ec=GREY))
        first = node.y - 6.5 * len(node.lines)
        axes.text(node.x, first, node.name, size=14 * pixel, weight="bold", **_CENTRED)
        for k, text in enumerate(node.lines, 1):
            axes.text(node.x, first + 2 + 13 * k, text, size=10 * pixel, color=INK, **_CENTRED)
    axes.set(xlim=(left, left + width), ylim=(top + height, top), aspect="equal")
    axes.set_axis_off()
    if key:
        names = [name.replace("other", "either sign, or another receptor") for name in key]
        axes.legend(
            key.values(),
            names,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=4,
            frameon=False,
            fontsize=8,
        )


def _draw_matrix(axes: Axes, layout: Layout, summary: NetworkSummary) -> None:
    count = len(layout.populations)
    codes = np.full((count, count), -1, np.int8)
    for source, target, sense, _ in diagram.links_of(layout, summary):
        code = list(_SENSES).index(sense)
        codes[target, source] = code if codes[target, source] in (-1, code) else len(_SENSES) - 1
    colours = ListedColormap(["white", *_SENSES.values()])
    axes.imshow(codes, cmap=colours, vmin=-1.5, vmax=len(_SENSES) - 0.5, interpolation="nearest")
    ticks = range(0, count, -(-count // _MATRIX_NAMES))
    names = [shortened(layout.populations[k].name) for k in ticks]
    axes.set_xticks(ticks, names, rotation=90)
    axes.set_yticks(ticks, names)
    axes.set(xlabel="from", ylabel="to")
    axes.legend([Patch(color=c) for c in _SENSES.values()], _SENSES, loc="upper left", bbox_to_anchor=(1, 1))


def _groups(names: tuple[str, ...]) -> str:
    return f"{len(names):,}" if names and names[0] == "0" else naming.listed(names)


def _receptors(projection: ProjectionSummary) -> str:
    several = ", ".join(f"{name} × {factor:g}" for name, factor in projection.factors.items())
    return (several or projection.receptor) + ", signed" * projection.signed


def _rule(layout: Layout, model: str | None, varied: list[str], modulators: Ranges) -> str:
    words = [model or ""]
    words += [f"modulated by {naming.selection(layout, modulators)}"] if modulators else []
    words += [f"each synapse with its own {name}" for name in varied]
    return ", ".join(words)
