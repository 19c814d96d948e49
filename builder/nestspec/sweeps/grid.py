"""A sweep: every combination of some values and seeds, and one table."""

import hashlib
import itertools
import json
import time
from collections.abc import Iterable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nestspec import api, paths
from nestspec.errors import UsageError
from nestspec.results import Run
from nestspec.results.extremes import extremes
from nestspec.results.files import write_json
from nestspec.results.frames import frame
from nestspec.results.sweep import FILE as MARKER
from nestspec.runner import directory
from nestspec.runner.observer import Observer
from nestspec.spec import Spec
from nestspec.spec.values.quantities import literal
from nestspec.sweeps import ranges, table
from nestspec.sweeps.points import Point, PointResult
from nestspec.sweeps.scheduling import run_points
from nestspec.wording import counted, on_command_line, option

if TYPE_CHECKING:
    from pandas import DataFrame

_TABLE_SECONDS = 2.0  # between rewrites of the table while points come in


@dataclass(frozen=True)
class Sweep:
    """What `nestspec.sweep` gives: its `directory`, and one of its `results` for each point."""

    directory: Path
    results: tuple[PointResult, ...]  # in the grid's order

    @property
    def table(self) -> Path:
        """The path of `table.csv`."""
        return self.directory / table.FILE

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The table's content, ready for `pandas.DataFrame`."""
        return table.rows(self.results)

    @property
    def failed(self) -> list[PointResult]:
        """The points that failed, each with its `error`."""
        return [result for result in self.results if result.status == "failed"]

    @property
    def runs(self) -> list[Run]:
        """The finished points, opened for reading, in the order of the table."""
        return [Run(result.point.directory) for result in self.results if result.status == "finished"]

    def _repr_html_(self) -> str:
        from nestspec import notebook  # Matplotlib is slow to import

        return notebook.sweep_html(self.directory)

    def to_dataframe(self) -> "DataFrame":
        """The table as a pandas DataFrame, with a row for each point.

        Values such as "20 ms" stay text. Beside them stands a column of numbers, such as `tau (ms)`.
        """
        return frame(table.columns(self.results))


def sweep(
    spec: api.Source,
    vary: Mapping[str, Iterable[Any]] | None = None,
    seeds: int | Iterable[int] = 1,
    out: api.PathLike | None = None,
    *,
    scheduler: Any = None,
    workers: int | None = None,
    threads: int = 1,
    engine: str | None = None,
    force: bool = False,
    figure: bool = True,
    progress: bool | Observer | None = None,
    start_from: api.PathLike | None = None,
    keep_state: bool = True,
) -> Sweep:
    """Run every combination of the values in `vary` with each seed, into `out` (`runs/<name>-sweep`).

    Points that are finished are not run again, and one that fails is listed in the result's `failed`.
    The arguments that are not listed here are those of `run`, for every point.

    Args:
        vary: By parameter or dotted path, a list of values, or text such as "log(1 Hz, 100 Hz, 5)".
        seeds: A list of seeds, or a count from the spec's own seed up.
        scheduler: A Dask address, cluster or client. By default the points run on this machine.
        workers: How many points run at once on this machine; by default as many as fit.
        force: Redo the points that were run with a different spec.
    """
    spec = api.resolve(spec, engine=engine, start_from=api.earlier_run(start_from))
    observer = api.observer_for(progress)
    axes = {name: _values(name, values) for name, values in (vary or {}).items()}
    if table.SEED in axes:
        raise UsageError(f"give the seeds with {option('seeds')}, not by varying {table.SEED}")
    for name, values in axes.items():
        _refuse_shared_unit(spec, name, values)
    if not isinstance(seeds, Iterable):
        seeds = range(spec.seed, spec.seed + api.whole_number("seeds", seeds))
    axes[table.SEED] = _values("seeds", seeds)
    if spec.checked.start and axes[table.SEED] != [spec.seed]:
        raise UsageError(
            f"a run that goes on keeps the earlier one's seed, which drew its synapses; leave out "
            f"{option('seeds')}, and repeat the trials instead"
        )

    path = directory.RUNS / f"{directory.slug(spec.name)}-sweep" if out is None else paths.expanded(out)
    if not directory.is_empty(path, MARKER) and not (path / MARKER).is_file():
        raise UsageError(f"{path} holds files that are not a nestspec sweep; choose a new or empty folder")
    grid = (dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values()))
    points = [Point(spec, overrides, path / _folder_name(overrides), varied=True) for overrides in grid]
    results = {point: PointResult(point, "pending") for point in points}

    with directory.locked(path):
        options: dict[str, Any] = {"workers": workers, "threads": threads, "force": force, "figure": figure}
        batch = run_points(points, scheduler=scheduler, say=observer.say, keep_state=keep_state, **options)
        marker = {"format": "nestspec sweep", "format_version": 1, "name": spec.name}
        write_json(path / MARKER, marker)
        observer.say(f"Sweeping {spec.name}: {counted(len(points), 'point')} into {path}")
        for text in dict.fromkeys(text for point in (points[0], points[-1]) for text in _warnings(point)):
            observer.warn(text)
        written = 0.0
        try:
            with closing(batch):
                for done, result in enumerate(batch, 1):
                    results[result.point] = result
                    if not result.reused:
                        observer.say(f"[{done}/{len(points)}] {_report(result)}")
                    if time.monotonic() - written > _TABLE_SECONDS and not result.reused:
                        table.write(path, results.values())
                        written = time.monotonic()
        finally:
            table.write(path, results.values())
            finished = {r.point.directory.name: r.fingerprint for r in results.values() if r.fingerprint}
            write_json(path / MARKER, marker | {"fingerprints": finished})
    return Sweep(path, tuple(results.values()))


def _values(name: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str) and ranges.is_range(values):
        values = ranges.expanded(name, [values])
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise UsageError(f"{name} needs a list of values, got {values!r}")
    listed = [api.plain(value) for value in values]
    if not listed:
        raise UsageError(f"{name} has no values")
    if len(set(map(str, listed))) < len(listed):
        raise UsageError(f"{name} has the same value twice")
    return listed


def _refuse_shared_unit(spec: Spec, name: str, values: list[Any]) -> None:
    """As in `2,5,10 Hz`, whose last point alone would run."""
    literals = [literal(str(value)) for value in values]
    units = [found[1] for found in literals if found and found[1]]
    bare = [found[0] for found in literals if found and not found[1]]
    if not (units and bare):
        return
    unit = units[-1]
    if not _loads(spec, name, bare[0]) and _loads(spec, name, f"{bare[0]} {unit}"):
        mended = [
            f"{found[0]} {found[1] or unit}" if found else str(v)
            for v, found in zip(values, literals, strict=True)
        ]
        example = f'--vary "{name}={",".join(mended)}"' if on_command_line() else f"vary={ {name: mended} }"
        raise UsageError(f"each value of {name} needs its own unit, as in {example}")


def _loads(spec: Spec, name: str, value: str) -> bool:
    try:
        spec.with_overrides({name: value})
    except UsageError:
        return False
    return True


def _label(overrides: Mapping[str, Any]) -> list[str]:
    return [f"{'seed' if name == table.SEED else name}={value}" for name, value in overrides.items()]


def _folder_name(overrides: Mapping[str, Any]) -> str:
    """Depends on the point alone, so that a grid can grow. The digest tells apart what the slug blurs."""
    ordered = dict(sorted(overrides.items(), key=lambda item: (item[0] == table.SEED, item[0])))
    digest = hashlib.blake2b(json.dumps([(k, str(v)) for k, v in ordered.items()]).encode(), digest_size=4)
    return f"{directory.slug(','.join(_label(ordered)).replace(' ', ''))}-{digest.hexdigest()}"


def _warnings(point: Point) -> list[str]:
    with suppress(UsageError):  # each point reports its own mistakes
        return [str(problem) for problem in api.check(point.resolved()).warnings]
    return []


def _report(result: PointResult) -> str:
    measures = "; ".join(f"{name} {outcome.summary}" for name, outcome in result.outcomes.items())
    what = f"failed: {result.error}" if result.status == "failed" else measures or "finished"
    lines = [f"{', '.join(_label(result.point.overrides))}: {what}"]
    with suppress(UsageError):
        lines += extremes(Run(result.point.directory)) if result.status == "finished" else []
    return "\n  ".join(lines)
