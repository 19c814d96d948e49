"""How specs and results look in a notebook: a short table, and a picture from the report's own code."""

from collections.abc import Iterable
from html import escape
from pathlib import Path

from nestspec.errors import NestspecError
from nestspec.plan import make_plan
from nestspec.report.blocks import Code, PageBlock, Picture, Table, Text
from nestspec.report.curves import curve_blocks
from nestspec.report.network import draw_network, size_of
from nestspec.report.reproduction_page import claim_row, image_block
from nestspec.report.run_page import measure_blocks
from nestspec.report.style import new_figure, styled
from nestspec.report.sweep_page import point_table
from nestspec.results import Run, sweep
from nestspec.results.layout import Layout
from nestspec.results.network_summary import NetworkSummary
from nestspec.results.reproduction import Reproduction
from nestspec.results.run import FIGURE
from nestspec.spec import Spec
from nestspec.wording import counted, simulated_time_in_words

_MOST_ROWS = 12
_NAMES_SHOWN = 8


def spec_html(spec: Spec) -> str:
    try:
        plan = make_plan(spec)
    except NestspecError as error:  # a mistake that shows only in drawn values
        return _html(f"Spec {spec.name}", [Text(str(error))])
    network = plan.network
    layout, summary = Layout.of(network), NetworkSummary.of(network)
    synapses = counted(round(sum(p.synapses for p in summary.projections)), "synapse")
    time = simulated_time_in_words(plan.total_steps * network.dt)
    rows = {
        "Populations": _some(f"{p.name} ({p.size:,} {p.model})" for p in layout.populations),
        "Projections": summary.projections and f"{_some(p.name for p in summary.projections)}: {synapses}",
        "Protocol": f"{_some(layout.phases)}: {counted(plan.trial_count, 'trial')}, {time}".lstrip(": "),
        "Measures": _some(measure.name for measure in plan.measures),
    }
    blocks: list[PageBlock] = [Text(spec.description), Table([], [(k, str(v)) for k, v in rows.items() if v])]
    if summary.projections:
        with styled():
            width, height = size_of(layout, summary)
            figure = new_figure(height, width)
            draw_network(figure.add_subplot(), layout, summary)
            blocks.append(Picture.of(figure, "The network"))
    return _html(f"Spec {spec.name}", blocks)


def run_html(run: Run) -> str:
    layout, record = run.layout, run.provenance
    try:
        with run.reading():
            trials, file = len(run.trials()), run.directory / FIGURE
            blocks = measure_blocks(run.outcomes.values()) if run.finished else []
            blocks += [Picture(file.read_bytes(), "The run's figure")] if file.is_file() else []
    except NestspecError as error:
        return _html(f"Run {run.name}", [Text(str(error))])
    recorded = [f"spikes of {counted(len(layout.recorded), 'neuron')}"] * bool(len(layout.recorded))
    recorded += dict.fromkeys(f"{signal.population}.{signal.variable}" for signal in layout.signals)
    recorded += [f"weights of {projection.name}" for projection in layout.projections]
    time = simulated_time_in_words(run.duration)
    rows = {
        "Directory": str(run.directory),
        "Status": f"{run.status}; {record['engine']} engine, seed {record['seed']}",
        "Simulated": f"{_some(layout.phases)}: {counted(trials, 'trial')}, {time}",
        "Recorded": _some(recorded) or "nothing",
    }
    return _html(f"Run {run.name}", [Table([], list(rows.items())), *blocks])


def sweep_html(directory: Path) -> str:
    try:
        saved = sweep.load(directory)
        finished = [point for point in saved.points if point.status == "finished"]
        units = {n: o.unit for point in finished[:1] for n, o in Run(point.directory).outcomes.items()}
    except NestspecError as error:
        return _html("Sweep", [Text(str(error))])
    table = point_table(saved, units)
    table = Table(table.columns[:-1], [row[:-1] for row in table.rows], table.numeric)  # without the folders
    with styled():
        pictures = curve_blocks(saved, units)[:1]
    state = Text(f"{len(finished):,} of {counted(len(saved.points), 'point')} finished, in {directory}.")
    return _html(f"Sweep {saved.name}", [state, table, *pictures])


def reproduction_html(reproduction: Reproduction) -> str:
    blocks: list[PageBlock] = [Text(reproduction.citation)]
    for figure in reproduction.figures:
        blocks.append(Text(f"{figure.name}{' (quick)' * figure.quick}: {figure.error or figure.title}"))
        columns = ["Claim", "Paper", "Tolerance", "Ours", "Seeds", "Verdict"]
        blocks += [Table(columns, [claim_row(claim) for claim in figure.claims])] * bool(figure.claims)
        blocks += [image_block(reproduction.directory, name, figure) for name in figure.images[:1]]
    return _html(f"Reproduction of {reproduction.paper}", blocks, most_rows=None)


def _some(names: Iterable[str]) -> str:
    listed = list(names)
    more = f" and {len(listed) - _NAMES_SHOWN:,} more" * (len(listed) > _NAMES_SHOWN)
    return ", ".join(listed[:_NAMES_SHOWN]) + more


def _html(title: str, blocks: Iterable[PageBlock], most_rows: int | None = _MOST_ROWS) -> str:
    """Without a style sheet, so that it takes the notebook's look."""
    parts = [f"<p><b>{escape(title)}</b></p>"]
    for block in blocks:
        if isinstance(block, Text) and block.text:
            parts.append(f'<p style="white-space: pre-wrap">{escape(block.text)}</p>')
        elif isinstance(block, Picture):
            look = "max-width: min(100%, 860px); max-height: 560px"
            parts.append(f'<img src="{block.address}" alt="{escape(block.caption)}" style="{look}">')
        elif isinstance(block, Table):
            filled, rows = block.filled, block.rows[:most_rows]
            lines = ["".join(_cell("th", block.columns[k]) for k in filled)] if block.columns else []
            lines += [
                "".join(_cell("td" if k or block.columns else "th", row[k]) for k in filled) for row in rows
            ]
            parts.append(f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>")
            parts += [f"<p>And {counted(len(block.rows) - len(rows), 'more row')}.</p>"] * (
                len(rows) < len(block.rows)
            )
    return f"<div>{''.join(parts)}</div>"


def _cell(tag: str, content: str | Text | Code) -> str:
    text = content if isinstance(content, str) else content.text
    return f'<{tag} style="text-align: left; white-space: pre-line">{escape(text)}</{tag}>'
