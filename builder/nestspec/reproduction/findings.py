"""What an experiment's analysis is given and gives back, and how it is called."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from nestspec.diagnostics import unknown
from nestspec.errors import RunError, UsageError
from nestspec.reproduction.claims import Estimate
from nestspec.reproduction.scripts import blaming, module
from nestspec.reproduction.stages import Member
from nestspec.results import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Runs:
    """The finished runs of one figure."""

    def __init__(self, members: Mapping[str, Sequence[Member]], quick: bool) -> None:
        self._members = members
        self.quick = quick

    def of(self, name: str, where: Mapping[str, Any] | None = None, /, **values: Any) -> list[Run]:
        """One run for each seed. Everything that the set varies must be given a value."""
        values = {**(where or {}), **values}
        members = self._set(name)
        chosen = [_opened(member) for member in members if member.values == values]
        if not chosen:
            varied = {axis: self.values(name, axis) for axis in members[0].values}
            raise UsageError(f'"{name}" has no runs with {values}; it varies {varied or "nothing"}')
        return chosen

    def values(self, name: str, axis: str) -> list[Any]:
        """Of something that a set varies, as written and in that order."""
        members = self._set(name)
        if axis not in members[0].values:
            raise UsageError(unknown("varied name", axis, members[0].values, f'in "{name}"'))
        return list({str(member.values[axis]): member.values[axis] for member in members}.values())

    def _set(self, name: str) -> Sequence[Member]:
        if name not in self._members:
            raise UsageError(unknown("runs", name, self._members, "in this figure"))
        return self._members[name]


def _opened(member: Member) -> Run:
    run = Run(member.directory)
    if run.provenance["fingerprint"] != member.fingerprint:
        raise RunError(f"{member.directory} was replaced by a run of another spec; delete it, and repeat")
    return run


@dataclass(frozen=True)
class Findings:
    values: Mapping[str, ArrayLike | Estimate] = field(default_factory=dict)  # by claim
    figures: "Figure | Mapping[str, Figure]" = field(default_factory=dict)  # several by their files' suffixes


def analyse(file: Path, runs: Runs, stem: Path) -> tuple[Mapping[str, ArrayLike | Estimate], list[Path]]:
    """Calls the file's `analyse`. Gives its values, and the images that were saved, named after `stem`."""
    import matplotlib

    from nestspec.reproduction import plots
    from nestspec.results.files import replacing
    from nestspec.runner.directory import slug

    with blaming(file), matplotlib.rc_context(plots.STYLE):
        findings = module(file).analyse(runs)
        if not isinstance(findings, Findings):
            raise TypeError(f"analyse must return Findings, not {type(findings).__name__}")
        figures = findings.figures if isinstance(findings.figures, Mapping) else {"": findings.figures}
        images = []
        for suffix, figure in figures.items():
            images.append(stem.with_name(f"{stem.name}{'-' + slug(suffix) if suffix else ''}.png"))
            with replacing(images[-1]) as partial:
                figure.savefig(partial, format="png")
    return findings.values, images
