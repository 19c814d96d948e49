"""Takes any list of points through Dask, doing only what is missing."""

import logging
import uuid
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import cloudpickle  # unlike pickle, it carries a measure that the user's script defines

from nestspec import api
from nestspec.errors import NestspecError, RunError, UsageError
from nestspec.results import outcomes, provenance
from nestspec.results.files import writing
from nestspec.runner import directory, limits, memory
from nestspec.spec import Spec
from nestspec.sweeps import worker
from nestspec.sweeps.points import Point, PointResult
from nestspec.wording import option

_CONNECT_SECONDS = 10


def run_points(
    points: Sequence[Point],
    *,
    scheduler: Any = None,
    workers: int | None = None,
    threads: int = 1,
    force: bool = False,
    figure: bool = True,
    say: Callable[[str], None] = lambda _: None,
    keep_state: bool = True,
) -> Generator[PointResult, None, None]:
    """Yields each point's result: first those known without running, then the others as they end.

    `scheduler` is an address, a Dask cluster or a client; by default `workers` run on this machine. A
    directory that holds a run of another spec is refused before anything starts, or replaced with `force`.
    """
    threads = api.whole_number("threads", threads)
    if workers is not None:
        if scheduler is not None:
            raise UsageError(f"{option('workers')} is for a local cluster; a scheduler brings its own")
        workers = api.whole_number("workers", workers)
    if len({point.directory.resolve() for point in points}) < len(points):
        raise UsageError("two points have the same directory")
    known, pending = _survey(points, force)

    def results() -> Generator[PointResult, None, None]:
        yield from known
        if pending:
            tasks = {
                point: worker.Task(spec, point.directory.absolute(), threads, force, figure, keep_state)
                for point, spec in pending.items()
            }
            yield from _perform(tasks, scheduler, workers, say)

    return results()


def _perform(
    tasks: Mapping[Point, worker.Task], scheduler: Any, workers: int | None, say: Callable[[str], None]
) -> Iterator[PointResult]:
    from distributed import as_completed  # slow to import, and a finished sweep does not need it

    with ExitStack() as stack:
        crew = ""
        if scheduler is None:
            crew = uuid.uuid4().hex
            count = min(workers or _affordable_workers(list(tasks.values())), len(tasks))
            scheduler = stack.enter_context(_local_cluster(count, crew))
        client = stack.enter_context(_connected(scheduler))
        if not client.nthreads():
            say("The scheduler has no workers yet; waiting for them.")
        futures: dict[Any, Point] = {}
        stack.callback(lambda: client.status == "running" and client.cancel(list(futures)))
        for point, task in tasks.items():
            with writing(task.directory):
                task.directory.mkdir(parents=True, exist_ok=True)
            futures[client.submit(worker.perform, cloudpickle.dumps(task), crew, pure=False)] = point
        for future in as_completed(list(futures), loop=client.loop):
            point = futures.pop(future)
            yield _collect(future, point, tasks[point].spec)


def _survey(points: Sequence[Point], force: bool) -> tuple[list[PointResult], dict[Point, Spec]]:
    known, pending = [], {}
    mistakes: list[UsageError] = []
    for point in points:
        try:
            spec = point.resolved()
        except UsageError as error:
            mistakes.append(error)
            known.append(PointResult(point, "failed", error=str(error)))
            continue
        path = point.directory
        if directory.holds_another(path, spec):
            if not force:
                raise UsageError(
                    f"{path} was run with a different spec.\n"
                    f"{directory.differences(path, spec, api.load_spec)}\n"
                    f"Add {option('force', True)} to redo the points that differ, or choose another directory"
                )
            pending[point] = spec
        elif provenance.is_run(path) and provenance.load(path).status == "finished":
            known.append(_finished(point, spec, reused=True))
        else:
            pending[point] = spec
    if mistakes and len(mistakes) == len(points):  # a mistake in the spec or in a name, then, not in a value
        raise mistakes[0]
    return known, pending


def _finished(point: Point, spec: Spec, *, reused: bool = False) -> PointResult:
    try:
        found = outcomes.load(point.directory)
        if directory.holds_another(point.directory, spec):
            raise UsageError(f"{point.directory} was replaced by a run of another spec")
        return PointResult(point, "finished", found, reused=reused, fingerprint=spec.fingerprint)
    except UsageError as error:
        return PointResult(point, "failed", error=str(error))


def _collect(future: Any, point: Point, spec: Spec) -> PointResult:
    from distributed import KilledWorker

    try:
        error = future.result()
    except KilledWorker:
        error = "every worker that took it died"
    except Exception as failure:  # from Dask, or from a worker without this version of nestspec
        error = f"{type(failure).__name__}: {failure}"
    return _finished(point, spec) if error is None else PointResult(point, "failed", error=error)


def _affordable_workers(tasks: Sequence[worker.Task]) -> int:
    largest = 1.0
    for task in (tasks[0], tasks[-1]):  # a grid's sizes mostly rise or fall
        try:
            largest = max(largest, api.check(task.spec).memory)
        except NestspecError:  # the point will say so when it is run
            continue
    return max(1, int(min(limits.cores() // tasks[0].threads, memory.capacity() / largest)))


@contextmanager
def _local_cluster(workers: int, crew: str) -> Iterator[Any]:
    """Its threads only wait for their children, so a user's script needs no `__main__` guard."""
    import dask
    from distributed import LocalCluster

    worker.CREWS[crew] = worker.Crew()
    # Dask serves status pages even without its dashboard.
    with (
        dask.config.set({"distributed.scheduler.http.routes": [], "distributed.worker.http.routes": []}),
        LocalCluster(
            n_workers=1,
            threads_per_worker=workers,
            processes=False,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            worker_dashboard_address=None,
            memory_limit=None,
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        try:
            yield cluster
        finally:
            worker.CREWS[crew].dismiss()  # it stays listed, to turn away tasks that were on their way


@contextmanager
def _connected(scheduler: Any) -> Iterator[Any]:
    from distributed import Client

    if isinstance(scheduler, Client):
        yield scheduler
        return
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise UsageError(f'"{scheduler}" is not a scheduler address like tcp://host:8786 ({error})') from None
    except OSError:
        raise RunError(f"no Dask scheduler answers at {scheduler}; start one with `dask scheduler`") from None
    with client:
        yield client
