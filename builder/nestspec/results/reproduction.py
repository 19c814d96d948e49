"""`reproduction.json`: the figures of a paper that were reproduced in a folder, and their verdicts."""

import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal

from nestspec.errors import UsageError
from nestspec.results.files import has_format, read_json, reading, write_json

FILE = "reproduction.json"
FORMAT = "nestspec reproduction"
FORMAT_VERSION = 1

Verdict = Literal["met", "missed", "not tested"]


@dataclass(frozen=True)
class ClaimResult:
    name: str
    claim: str  # in words
    paper: str  # the paper's value, in words
    tolerance: str  # what ours had to be, in words
    ours: str  # value and spread, in words
    value: float  # the mean of `values`; NaN, stored as null, if there is none
    spread: float  # the standard deviation over seeds; NaN for a single value
    values: list[float]  # one for each seed, or one for all together
    unit: str
    seeds: int
    verdict: Verdict
    note: str


@dataclass(frozen=True)
class FigureResult:
    name: str
    title: str
    quick: bool
    created: str  # ISO 8601
    claims: list[ClaimResult]
    images: list[str]  # PNG files, from the reproduction's folder
    runs: list[str]  # run directories, likewise
    error: str  # why it has no claims, if a run or the analysis failed


@dataclass(frozen=True)
class Reproduction:
    """What `nestspec.reproduce` gives: for each of the `figures`, its claims with their verdicts."""

    directory: Path
    paper: str  # the experiment's name
    citation: str
    figures: list[FigureResult]

    @property
    def missed(self) -> list[ClaimResult]:
        """The claims whose value lay outside their tolerance."""
        return [claim for figure in self.figures for claim in figure.claims if claim.verdict == "missed"]

    @property
    def failed(self) -> list[FigureResult]:
        """The figures whose runs or analysis failed, each with its `error`."""
        return [figure for figure in self.figures if figure.error]

    def _repr_html_(self) -> str:
        from nestspec import notebook  # Matplotlib is slow to import

        return notebook.reproduction_html(self)

    def save(self) -> None:
        figures = [asdict(figure) for figure in self.figures]
        for claim in (claim for figure in figures for claim in figure["claims"]):
            claim.update(_numbers(claim, lambda x: x if math.isfinite(x) else None))
        header = {"format": FORMAT, "format_version": FORMAT_VERSION}
        content = {"paper": self.paper, "citation": self.citation, "figures": figures}
        write_json(self.directory / FILE, header | content)


def is_reproduction(directory: Path) -> bool:
    return has_format(directory / FILE, FORMAT)


def load(directory: Path) -> Reproduction:
    content = read_json(directory / FILE)
    with reading(directory / FILE):
        if content["format"] != FORMAT or content["format_version"] > FORMAT_VERSION:
            raise UsageError(f"{directory / FILE} comes from another program, or from a newer nestspec")
        figures = [
            FigureResult(**figure | {"claims": [_claim(row) for row in figure["claims"]]})
            for figure in content["figures"]
        ]
        return Reproduction(directory, content["paper"], content["citation"], figures)


def _claim(row: dict[str, Any]) -> ClaimResult:
    return ClaimResult(**row | _numbers(row, lambda x: math.nan if x is None else float(x)))


def _numbers(row: dict[str, Any], convert: Any) -> dict[str, Any]:
    single = {key: convert(row[key]) for key in ("value", "spread")}
    return single | {"values": [convert(value) for value in row["values"]]}
