"""`reproduce`: for each figure its runs, its analysis and its verdicts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from nestspec import api, paths
from nestspec.diagnostics import unknown
from nestspec.errors import RunError, UsageError
from nestspec.reproduction import findings
from nestspec.reproduction.claims import Estimate, is_skipped, judge
from nestspec.reproduction.experiment import Experiment, find
from nestspec.reproduction.findings import Runs
from nestspec.reproduction.schema import Figure
from nestspec.reproduction.stages import Member, Stages
from nestspec.results import reproduction
from nestspec.results.reproduction import ClaimResult, FigureResult, Reproduction
from nestspec.runner import directory
from nestspec.runner.observer import Observer


def reproduce(
    target: api.PathLike,
    out: api.PathLike | None = None,
    *,
    quick: bool = False,
    max_seeds: int | None = None,
    scheduler: Any = None,
    workers: int | None = None,
    threads: int = 1,
    progress: bool | Observer | None = None,
) -> Reproduction:
    """Reproduce PAPER or PAPER/FIGURE in `out` (`runs/<paper>`), and give the figures that were asked for.

    PAPER is a bundled name, or a folder with an `experiment.yaml`, whose Python files are then executed.
    Finished runs are reused. Claims that are missed are listed in `missed`, and figures whose runs or
    analysis failed in `failed`.
    """
    experiment, names = find(str(target))
    observer = api.observer_for(progress)
    default = directory.RUNS / f"{directory.slug(experiment.name)}{'-quick' if quick else ''}"
    path = default if out is None else paths.expanded(out)
    seeds = None if max_seeds is None else api.whole_number("max_seeds", max_seeds)
    stages = Stages(
        experiment, path, quick, seeds, observer, scheduler=scheduler, workers=workers, threads=threads
    )
    results = []
    for name in names:
        figure = experiment.document.figures[name]
        # Until its new verdicts are in, the old ones must not pass for them.
        _enter(experiment, path, name, None)
        observer.say(f"{experiment.name}/{name}{' (quick)' if quick else ''}: {figure.title}")
        now = datetime.now(UTC).isoformat(timespec="seconds")
        result = FigureResult(name, figure.title, quick, now, claims=[], images=[], runs=[], error="")
        try:
            members = stages.complete(figure.runs)
            used = [m.directory.relative_to(path).as_posix() for group in members.values() for m in group]
            result = replace(result, runs=used)
            values, images = _analysed(experiment, figure, Runs(members, quick), path / name)
            result = replace(
                result,
                images=[image.name for image in images],
                claims=_judged(figure, values, members, quick),
            )
        except RunError as failure:
            result = replace(result, error=str(failure))
        _enter(experiment, path, name, result)
        results.append(result)
    return Reproduction(path, experiment.name, experiment.document.citation, results)


def _enter(experiment: Experiment, path: Path, name: str, result: FigureResult | None) -> None:
    """Replaces one figure in the folder's record. Other jobs may be at work on the others."""
    if not directory.is_empty(path, reproduction.FILE) and not reproduction.is_reproduction(path):
        raise UsageError(f"{path} holds files that are not a reproduction; choose a new or empty folder")
    with directory.locked(path):
        known: dict[str, FigureResult | None] = {}
        if reproduction.is_reproduction(path):
            earlier = reproduction.load(path)
            if earlier.paper != experiment.name:
                raise UsageError(f"{path} holds a reproduction of {earlier.paper}; choose another folder")
            known = {figure.name: figure for figure in earlier.figures}
        known[name] = result
        figures = [figure for key in experiment.document.figures if (figure := known.get(key))]
        Reproduction(path, experiment.name, experiment.document.citation, figures).save()


def _analysed(
    experiment: Experiment, figure: Figure, runs: Runs, stem: Path
) -> tuple[dict[str, Any], list[Path]]:
    """The values of each claim, and the images."""
    values: dict[str, Any] = {}
    images: list[Path] = []
    if figure.analysis:
        given, images = findings.analyse(experiment.folder / figure.analysis, runs, stem)
        values |= given
    open_claims = [name for name, claim in figure.claims.items() if claim.measure is None]
    if extra := [name for name in values if name not in open_claims]:
        raise RunError(f"{figure.analysis}: {unknown('claim', str(extra[0]), open_claims)}")
    for name, claim in figure.claims.items():
        if claim.measure and not is_skipped(claim, runs.quick):
            owner, _, measure = claim.measure.partition(".")
            outcomes = [run.outcomes for run in runs.of(owner)]
            if measure not in outcomes[0]:
                raise RunError(f'claim "{name}": {unknown("measure", measure, outcomes[0])}')
            if (unit := outcomes[0][measure].unit) != claim.unit:
                raise RunError(f'claim "{name}" is in "{claim.unit}", but its measure is in "{unit}"')
            values[name] = [outcome[measure].value for outcome in outcomes]
    return values, images


def _judged(
    figure: Figure, values: Mapping[str, Any], members: Mapping[str, Sequence[Member]], quick: bool
) -> list[ClaimResult]:
    seeds = min(len({member.seed for member in group}) for group in members.values())
    results = []
    for name, claim in figure.claims.items():
        estimate = None
        if not is_skipped(claim, quick):
            if name not in values:
                raise RunError(f'{figure.analysis} gives no value for the claim "{name}"')
            estimate = values[name] if isinstance(values[name], Estimate) else Estimate(values[name])
        results.append(judge(name, claim, estimate, seeds, quick))
    return results
