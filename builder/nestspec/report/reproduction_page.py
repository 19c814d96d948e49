"""The page about the reproduction of a paper."""

import io
from collections import Counter
from pathlib import Path

from PIL import Image

from nestspec.errors import UsageError
from nestspec.report.blocks import Folded, Page, PageBlock, Picture, Section, Table, Text, Tone
from nestspec.report.network import network_picture
from nestspec.results import provenance, reproduction
from nestspec.results.layout import Layout
from nestspec.results.network_summary import NetworkSummary
from nestspec.results.reproduction import ClaimResult, FigureResult
from nestspec.wording import counted, wall_time_in_words

_TONES: dict[str, Tone] = {"met": "good", "missed": "bad", "not tested": "warn"}


def reproduction_page(directory: Path) -> Page:
    saved = reproduction.load(directory)
    verdicts = Counter(claim.verdict for figure in saved.figures for claim in figure.claims)
    facts = [(str(len(saved.figures)), "figure" if len(saved.figures) == 1 else "figures")]
    facts.append((f"{verdicts['met']} of {verdicts.total()}", "claims met"))
    facts += [(str(count), verdict) for verdict, count in verdicts.items() if verdict != "met"]
    notices = [
        Text(f"{figure.name} failed, so its claims are not checked.", "bad") for figure in saved.failed
    ]
    if quick := [figure.name for figure in saved.figures if figure.quick]:
        text = f"In the quick form, which is smaller than the paper's experiment: {', '.join(quick)}."
        notices.append(Text(text, "warn"))
    if not saved.figures:
        notices.append(Text("No figure is finished yet.", "warn"))
    rows = [[figure.name, figure.title, *_tally(figure)] for figure in saved.figures]
    columns = ["Figure", "Shows", "Form", "Claims"]
    sections = [Section("Verdicts", [Table(columns, rows)] if len(rows) > 1 else [])]
    sections += [Section(figure.name, _figure(directory, figure)) for figure in saved.figures]
    return Page("Reproduction", saved.paper, saved.citation, facts, notices, sections)


def _tally(figure: FigureResult) -> list[str | Text]:
    verdicts = Counter(claim.verdict for claim in figure.claims)
    text = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.items())
    tone: Tone = "bad" if figure.error or verdicts["missed"] else "good" if verdicts["met"] else ""
    return ["quick" if figure.quick else "full", Text("failed" if figure.error else text, tone)]


def _figure(directory: Path, figure: FigureResult) -> list[PageBlock]:
    blocks: list[PageBlock] = [Text(figure.title + " (quick form)" * figure.quick)]
    if figure.error:
        blocks.append(Text(figure.error, "bad"))
    blocks += [image_block(directory, name, figure) for name in figure.images]
    if figure.claims:
        columns = ["Claim", "Paper", "Tolerance", "Ours", "Seeds", "Verdict"]
        blocks.append(Table(columns, [claim_row(claim) for claim in figure.claims], numeric=[4]))
    if figure.runs:
        blocks.append(
            Folded(f"{counted(len(figure.runs), 'run')}, and the network", _runs(directory, figure))
        )
    return blocks


def claim_row(claim: ClaimResult) -> list[str | Text]:
    words = f"{claim.claim}\n{claim.note}".strip()
    verdict = Text(claim.verdict, _TONES.get(claim.verdict, ""))
    return [words, claim.paper, claim.tolerance, claim.ours, str(claim.seeds), verdict]


def image_block(directory: Path, name: str, figure: FigureResult) -> PageBlock:
    """A page gets passed on, so it takes in nothing but PNG files from the reproduction's own folder."""
    try:
        if not (directory / name).resolve().is_relative_to(directory.resolve()):
            return Text(f"{name} lies outside the reproduction's folder, and is not shown.", "warn")
        data = (directory / name).read_bytes()
        with Image.open(io.BytesIO(data), formats=["PNG"]) as image:
            image.load()
    except (OSError, ValueError, Image.DecompressionBombError):
        return Text(f"{name} is missing or damaged; reproduce the figure again to draw it.", "warn")
    return Picture(data, f"{name}, drawn {figure.created.replace('T', ' ')}.")


def _runs(directory: Path, figure: FigureResult) -> list[PageBlock]:
    rows: list[list[str | Text]] = []
    networks: list[PageBlock] = []
    drawn = set()
    for name in figure.runs:
        try:
            record = provenance.load(directory / name).as_dict()
            if record["name"] not in drawn and (summary := NetworkSummary.load(directory / name)):
                drawn.add(record["name"])
                picture = network_picture(Layout.load(directory / name), summary)
                networks += [Text(f"{record['name']}: {record['description']}".strip(": "), "quiet"), picture]
        except UsageError:  # verdicts outlive runs that were deleted to make room
            rows.append([name, "", Text("missing or damaged", "warn"), "", "", ""])
            continue
        versions = ", ".join(f"{key} {value}" for key, value in record.get("versions", {}).items())
        seconds = wall_time_in_words(sum(record.get("timings", {}).values()))
        rows.append([name, str(record["seed"]), record["status"], record["engine"], seconds, versions])
    return [Table(["Run", "Seed", "Status", "Engine", "Wall time", "Versions"], rows, [1, 4]), *networks]
