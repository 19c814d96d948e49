"""The page about one run."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from nestspec.report import naming
from nestspec.report.blocks import Code, Folded, Page, PageBlock, Section, Table, Text
from nestspec.report.excerpts import excerpt_blocks
from nestspec.report.learning import weight_blocks
from nestspec.report.network import network_blocks
from nestspec.report.overview import Overview
from nestspec.report.protocol import protocol_blocks
from nestspec.report.space import space_blocks
from nestspec.report.synapses import synapse_blocks
from nestspec.results import Outcome, Run, description, provenance
from nestspec.results.extremes import extremes
from nestspec.results.files import reading
from nestspec.results.network_summary import NetworkSummary
from nestspec.results.run import SPEC
from nestspec.wording import counted, simulated_time_in_words, size_in_words, wall_time_in_words

_SPEC_SHOWN = 200_000  # characters


def run_page(directory: Path) -> Page:
    record = provenance.load(directory)
    if record.status == "starting":
        notice = Text("This run is unfinished, and has saved nothing yet.", "bad")
        section = Section("Provenance", [provenance_table(record.as_dict())])
        return Page("Run", record.name, record.description, notices=[notice], sections=[section])
    run, summary = Run(directory), NetworkSummary.load(directory)
    layout, trials = run.layout, run.trials()
    families = naming.by_family(layout, trials)
    overview = Overview(run, trials) if trials else None
    facts = [_fact(layout.size, "neuron")]
    if summary and summary.projections:
        value, label = _fact(round(sum(p.synapses for p in summary.projections)), "synapse")
        facts.append((value, f"{label} expected"))
    facts += [(simulated_time_in_words(run.duration), "simulated"), _fact(len(trials), "trial")]
    if overview and len(layout.recorded):
        facts.append(_fact(overview.spikes, "recorded spike"))
    sections = [
        Section("Measures", measure_blocks(run.outcomes.values()) if run.finished else []),
        Section("Network", network_blocks(layout, summary)),
        Section("Protocol", protocol_blocks(run, summary, families)),
        Section("Activity by phase", excerpt_blocks(run, summary, families)),
        Section("The whole run", overview.blocks(families) if overview else []),
        Section("Activity in space", space_blocks(run, families)),
        Section("Synapses over time", synapse_blocks(run)),
        Section("Weights", weight_blocks(run, trials)),
        Section("Methods", _methods(directory)),
        Section("Provenance", [provenance_table(run.provenance, layout.dt), _spec(directory)]),
    ]
    return Page("Run", run.name, record.description, facts, _notices(run, overview), sections)


def _fact(count: int, noun: str) -> tuple[str, str]:
    value, _, label = counted(count, noun).partition(" ")
    return value, label


def _notices(run: Run, overview: Overview | None) -> list[Text]:
    record, layout, notices = run.provenance, run.layout, []
    if not run.finished:
        state = "it is under way, or was killed" if run.status == "running" else run.status
        saved, planned = map(simulated_time_in_words, (run.duration, layout.time(record["total_steps"])))
        text = f"This run is unfinished ({state}). It holds {saved} of {planned}, and has no measures yet."
        notices.append(Text(f"{text}\n{record['error'] or ''}".strip(), "bad"))
    notices += [Text(text, "warn") for text in extremes(run)]
    if not len(layout.recorded) and not layout.signals and not layout.synapses:
        notices.append(Text("The run recorded neither spikes nor signals.", "warn"))
    if overview and not all(envelope.finite for envelope in overview.envelopes):
        notices.append(Text("Some recorded values are not finite.", "bad"))
    return notices


def measure_blocks(outcomes: Iterable[Outcome]) -> list[PageBlock]:
    verdicts = {True: Text("met", "good"), False: Text("missed", "bad"), None: Text("")}
    rows: list[list[str | Text]] = [
        [o.name, o.kind, "\n".join([o.summary, *o.notes]), o.expected or "", verdicts[o.met]]
        for o in outcomes
    ]
    return [Table(["Measure", "Kind", "Result", "Expected", "Verdict"], rows)] if rows else []


def _methods(directory: Path) -> list[PageBlock]:
    """The summary, and the other tables on a click."""
    found = description.load(directory)
    if found is None:
        return []
    blocks: list[PageBlock] = []
    for table in found.tables:
        rows = [
            [cell.text if cell.style == "words" else Code(cell.text) for cell in row] for row in table.rows
        ]
        shown: list[PageBlock] = [Table(table.columns, rows), *[Text(table.note, "quiet")] * bool(table.note)]
        blocks += [Folded(table.title, shown)] if blocks else shown
    return [
        *blocks,
        Text("For these tables as Markdown or LaTeX, use: nestspec describe DIR --format …", "quiet"),
    ]


def provenance_table(record: dict[str, Any], dt: float | None = None) -> Table:
    rows = {"Status": record["status"], "Seed": str(record["seed"]), "Engine": record["engine"]}
    if dt is not None:
        rows["Time step"] = simulated_time_in_words(dt)
    for k, attempt in enumerate(record["attempts"]):
        workers = f"{counted(attempt['ranks'], 'rank')} of {counted(attempt['threads'], 'thread')}"
        rows[f"Resumed ({k})" if k else "Started"] = f"{attempt['started'].replace('T', ' ')}, on {workers}"
        if not k or attempt["versions"] != record["attempts"][k - 1]["versions"]:
            versions = ", ".join(f"{name} {version}" for name, version in attempt["versions"].items())
            rows[f"Versions ({k})" if k else "Versions"] = versions
    if timings := {name: seconds for name, seconds in record.get("timings", {}).items() if seconds}:
        parts = ", ".join(f"{name} {wall_time_in_words(seconds)}" for name, seconds in timings.items())
        rows["Wall time"] = f"{wall_time_in_words(sum(timings.values()))}: {parts}"
    if peaks := record.get("peak_memory"):
        rows["Peak memory"] = size_in_words(max(peaks)) + " in each rank, at most" * (len(peaks) > 1)
    rows["Spec's fingerprint"] = record["fingerprint"]
    return Table([], list(rows.items()))


def _spec(directory: Path) -> PageBlock:
    if not (directory / SPEC).exists():
        return Text(f"The run's {SPEC} is missing.", "warn")
    with reading(directory / SPEC), (directory / SPEC).open(encoding="utf-8", errors="replace") as file:
        text, rest = file.read(_SPEC_SHOWN), file.read(1)
    return Folded("The resolved spec", [Code(text), *[Text(f"The rest is in {SPEC}.", "quiet")] * len(rest)])
