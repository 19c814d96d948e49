"""Finds and reads an experiment: a folder with `experiment.yaml` and the analyses that it names."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from nestspec import paths
from nestspec.diagnostics import Diagnostics, error, unknown
from nestspec.errors import Origin, UsageError
from nestspec.reproduction.schema import Document, RunSet
from nestspec.spec import parse_file
from nestspec.spec.syntax.nodes import Items, Node, Scalar, Table
from nestspec.text import existing_file

FILE = "experiment.yaml"
REFERENCE = "$"  # before a name, stands for the directory of one of those runs


@dataclass(frozen=True)
class Experiment:
    folder: Path
    document: Document
    tree: Node  # says where each value was written

    @property
    def name(self) -> str:
        return self.folder.name

    def origin(self, *keys: str | int) -> Origin:
        return _origin(self.tree, keys)

    def stages(self, names: Iterable[str], quick: bool) -> list[list[str]]:
        """These sets of runs and all that they start from, in an order in which they can be run."""
        needs: dict[str, set[str]] = {}
        waiting = list(names)
        while waiting:
            if (name := waiting.pop()) not in needs:
                needs[name] = references(self.document.runs[name].sized(quick))
                waiting += needs[name]
        sorter, stages = TopologicalSorter(needs), []
        sorter.prepare()
        while ready := sorter.get_ready():
            stages.append([name for name in self.document.runs if name in ready])
            sorter.done(*ready)
        return stages

    def cost(self, figures: Iterable[str], quick: bool) -> tuple[int, float]:
        """The number of runs behind some figures, and their CPU seconds. Shared ones count once."""
        names = [name for figure in figures for name in self.document.figures[figure].runs]
        sets = [
            self.document.runs[name].sized(quick) for stage in self.stages(names, quick) for name in stage
        ]
        counts = [runs.seeds * math.prod(map(len, runs.vary.values())) for runs in sets]
        return sum(counts), sum(count * runs.cost for count, runs in zip(counts, sets, strict=True))


def bundled() -> dict[str, Path]:
    return {file.parent.name: file.parent for file in sorted(paths.EXPERIMENTS.glob(f"*/{FILE}"))}


def find(target: str) -> tuple[Experiment, list[str]]:
    """The experiment and the figures that PAPER, PAPER/FIGURE, FOLDER or FOLDER/FIGURE names."""
    path = Path(target.replace("\0", ""))
    path = path.parent if path.name == FILE else path
    for name, figure in ((path, None), (path.parent, path.name)):
        folder = name if existing_file(name / FILE) else bundled().get(str(name))
        if folder:
            experiment = read(folder.resolve())
            figures = list(experiment.document.figures)
            if figure is not None and figure not in figures:
                if not name.parts:  # in an experiment's folder, a bare word may still be a bundled paper
                    continue
                raise UsageError(unknown("figure", figure, figures, f"in {experiment.name}"))
            return experiment, figures if figure is None else [figure]
    paper = path.parts[0] if len(path.parts) == 2 and not path.is_absolute() else str(path)
    raise UsageError(f"{unknown('paper', paper, bundled())} (a folder with an {FILE} will do too)")


def read(folder: Path) -> Experiment:
    """Raises `SpecError` with the mistakes in the file. Nothing is executed."""
    diagnostics = Diagnostics()
    tree = parse_file(folder / FILE, diagnostics)
    diagnostics.raise_errors()
    try:
        experiment = Experiment(folder, Document.model_validate(_plain(tree)), tree)
    except ValidationError as mistakes:
        for mistake in mistakes.errors():
            keys, message = mistake["loc"], mistake["msg"].removeprefix("Value error, ")
            wordings = {
                "missing": f'"{keys[-1] if keys else ""}" is missing',
                "extra_forbidden": "unknown key",
                "model_type": "expected a mapping",
            }
            diagnostics.add(
                _origin(tree, keys), wordings.get(mistake["type"], message[0].lower() + message[1:])
            )
        diagnostics.raise_errors()
        raise
    for keys, message in _broken_links(experiment):
        diagnostics.add(experiment.origin(*keys), message)
    diagnostics.raise_errors()
    try:
        for quick in (False, True):
            experiment.stages(experiment.document.runs, quick)
    except CycleError as cycle:
        raise error(
            experiment.origin("runs"), f"start from each other: {' → '.join(cycle.args[1])}"
        ) from None
    return experiment


def references(runs: RunSet) -> set[str]:
    """The sets of runs from whose results these start."""

    def within(value: Any) -> Iterator[str]:
        if isinstance(value, str) and value.startswith(REFERENCE):
            yield value.removeprefix(REFERENCE)
        elif isinstance(value, dict | list):
            for child in value.values() if isinstance(value, dict) else value:
                yield from within(child)

    return set(within([runs.set, runs.vary]))


def _broken_links(experiment: Experiment) -> Iterator[tuple[tuple[str, ...], str]]:
    known = experiment.document.runs
    for name, runs in known.items():
        for missing in sorted((references(runs) | references(runs.sized(True))) - known.keys()):
            yield ("runs", name), unknown("runs", missing, known)
        for data in (*runs.data.values(), *runs.quick.data.values()):
            if not existing_file(experiment.folder / data.script):
                yield ("runs", name, "data"), f"there is no file {data.script} in {experiment.folder}"
    for name, figure in experiment.document.figures.items():
        here = ("figures", name)
        for missing in (runs for runs in figure.runs if runs not in known):
            yield (*here, "runs"), unknown("runs", missing, known)
        if figure.analysis and not existing_file(experiment.folder / figure.analysis):
            yield (*here, "analysis"), f"there is no such file in {experiment.folder}"
        for key, claim in figure.claims.items():
            owner, _, measure = (claim.measure or "").partition(".")
            if claim.measure is None and not figure.analysis:
                yield (*here, "claims", key), 'needs a "measure", or its figure an "analysis"'
            elif claim.measure is not None and not (measure and owner in figure.runs):
                yield (*here, "claims", key, "measure"), "expected RUNS.MEASURE, with runs of this figure"
            elif owner in known and (known[owner].vary or known[owner].quick.vary):
                yield (
                    (*here, "claims", key, "measure"),
                    f'"{owner}" has "vary"; choose among them in "analysis"',
                )


def _plain(node: Node) -> Any:
    if isinstance(node, Scalar):
        return node.value
    if isinstance(node, Items):
        return [_plain(item) for item in node.items]
    return {key: _plain(child) for key, child in node.entries.items()}


def _origin(node: Node, keys: Iterable[str | int]) -> Origin:
    """Of the deepest of these keys that was written."""
    origin = node.origin
    for key in keys:
        if isinstance(node, Table) and key in node.entries:
            origin, node = node.keys[str(key)], node.entries[str(key)]
    return origin
