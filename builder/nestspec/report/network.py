"""The section on populations and projections."""

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from nestspec.report import diagram, naming
from nestspec.report.blocks import Folded, PageBlock, Picture, Table, Text
from nestspec.report.style import GREY, new_figure, shortened
from nestspec.results.layout import Layout
from nestspec.results.network_summary import NetworkSummary
from nestspec.wording import counted

_SENSES = {"excitatory": "#c8453b", "inhibitory": "#1f6fb2", "other": GREY, "several kinds": "#7b55ab"}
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
                (", ".join(f"{name} × {k:g}" for name, k in p.factors.items()) or p.receptor)
                + ", signed" * p.signed,
                f"{p.synapses:,.0f}",
                f"{p.plasticity}, modulated by {naming.selection(layout, p.modulators)}"
                if p.modulators
                else p.plasticity or "",
                p.dynamics or "",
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
    count = len(layout.populations)
    if count <= diagram.MOST_NODES:
        return diagram.diagram(layout, summary)
    codes = np.full((count, count), -1, np.int8)
    for source, target, sense, _ in diagram.links_of(layout, summary):
        code = list(_SENSES).index(sense)
        codes[target, source] = code if codes[target, source] in (-1, code) else len(_SENSES) - 1
    figure = new_figure(8, 10)
    axes = figure.add_subplot()
    colours = ListedColormap(["white", *_SENSES.values()])
    axes.imshow(codes, cmap=colours, vmin=-1.5, vmax=len(_SENSES) - 0.5, interpolation="nearest")
    ticks = range(0, count, -(-count // _MATRIX_NAMES))
    names = [shortened(layout.populations[k].name) for k in ticks]
    axes.set_xticks(ticks, names, rotation=90)
    axes.set_yticks(ticks, names)
    axes.set(xlabel="from", ylabel="to")
    figure.legend([Patch(color=c) for c in _SENSES.values()], list(_SENSES), loc="outside right upper")
    return Picture.of(figure, "Which populations project to which.")


def _groups(names: tuple[str, ...]) -> str:
    return f"{len(names):,}" if names and names[0] == "0" else naming.listed(names)
