"""`write_report`: one HTML file that needs nothing else."""

import os
from collections.abc import Sequence
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

import jinja2

from nestspec import paths
from nestspec.errors import UsageError
from nestspec.report.blocks import Page, Picture
from nestspec.report.reproduction_page import reproduction_page
from nestspec.report.run_page import run_page
from nestspec.report.style import styled
from nestspec.report.sweep_page import sweep_page
from nestspec.results import destination, provenance, reproduction, sweep
from nestspec.results.run import REPORT

_MOST_BYTES = 9_900_000
_MOST_ROWS = 1000  # of one table
_SIGNATURE = b'<meta name="generator" content="nestspec'


def write_report(
    directory: str | os.PathLike[str], out: str | os.PathLike[str] | None = None, *, force: bool = False
) -> Path:
    """Write the page about a run, a sweep or a reproduction, by default as `report.html` in its folder.

    An earlier report in that place is brought up to date. Any other file is replaced only with `force`.
    """
    folder = paths.expanded(directory)
    if not os.path.isdir(folder):  # noqa: PTH112 (Path's raises for a name that is too long)
        raise UsageError(f"{folder} is not a folder; give that of a run, a sweep or a reproduction")
    if out is None:
        out, force = folder / REPORT, force or _is_report(folder / REPORT)
    path = destination.claim(out, force=force)
    html = _render(_page(folder))
    with destination.creating(path) as partial:
        partial.write_bytes(html)
    return path


def _is_report(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return _SIGNATURE in file.read(500)
    except OSError:
        return False


def _page(folder: Path) -> Page:
    pages = {provenance.FILE: run_page, sweep.FILE: sweep_page, reproduction.FILE: reproduction_page}
    for marker, make in pages.items():
        if os.path.exists(folder / marker):  # noqa: PTH110 (Path's raises without permission)
            with styled():
                return make(folder)
    raise UsageError(f"{folder} is not a run, a sweep or a reproduction: it has none of {', '.join(pages)}")


def _render(page: Page) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("nestspec.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    now = datetime.now().astimezone().isoformat(" ", "minutes")
    template = environment.get_template("page.html")

    def render(rows: int) -> bytes:
        text = template.render(page=page, version=version("nestspec"), now=now, most_rows=rows)
        return text.encode(errors="backslashreplace")

    pictures, rows = page.pictures(), _MOST_ROWS
    html = render(rows)
    # Tables give way until the text takes at most half of the room, and pictures get the rest.
    while len(html) - _size(pictures) > _MOST_BYTES / 2 and rows > 1:
        html = render(rows := rows // 2)
    if len(html) <= _MOST_BYTES:
        return html
    room = max(_MOST_BYTES - (len(html) - _size(pictures)), 2000 * len(pictures))
    while _size(pictures) > room:
        max(pictures, key=lambda picture: len(picture.data)).shrink()
    return render(rows)


def _size(pictures: Sequence[Picture]) -> int:
    """In the page, as Base64."""
    return sum(4 * len(picture.data) // 3 + 5 for picture in pictures)
