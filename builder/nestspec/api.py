"""The functions behind `nestspec.load_spec`, `check`, `build` and `run`. The backend is chosen here."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from nestspec import paths
from nestspec.analysis.kinds import Kinds
from nestspec.backends.network import Network
from nestspec.errors import Problem, UsageError
from nestspec.plan import make_plan
from nestspec.plan.connectivity import connection_rules
from nestspec.plan.types import NetworkPlan
from nestspec.results import Run
from nestspec.runner import disk, limits, memory
from nestspec.runner.backend import Backend
from nestspec.runner.disk import DiskEstimate
from nestspec.runner.job import Job, Options
from nestspec.runner.observer import Observer
from nestspec.runner.protocol import begin_trial
from nestspec.runner.ranks import Ranks, join
from nestspec.spec import Families, Given, Spec, load, make_schema
from nestspec.spec.catalog import Catalog
from nestspec.wording import option

if TYPE_CHECKING:
    from nestspec.backends.nest.network import NestNetwork

PathLike = str | os.PathLike[str]
Source = Spec | PathLike


def catalog() -> Catalog:
    from nestspec.backends.nest.models.catalog import NestCatalog

    return NestCatalog()


def families() -> Families:
    return Families(connection_rules(), Kinds())


def schema() -> dict[str, Any]:
    return make_schema(families())


def backend() -> Backend:
    """That of spiking neurons."""
    from nestspec.backends.nest.build import build
    from nestspec.backends.nest.checks.preflight import preflight
    from nestspec.backends.nest.toolchain import installation

    return Backend(preflight, build, installation.versions, installation.has_mpi)


def backend_for(spec: Spec) -> Backend:
    if not spec.checked.rates:
        return backend()
    from nestspec.backends.ode.preflight import preflight, versions

    return Backend(preflight, _build_rates, versions, has_mpi=lambda: False)


def _build_rates(network_plan: NetworkPlan, *, threads: int, say: Callable[[str], None]) -> Network:
    from nestspec.backends.ode.network import OdeNetwork  # Numba is slow to import

    if join_ranks().size > 1:
        raise UsageError("rate models run in one process; for many runs at once, use `nestspec sweep`")
    if threads > 1:
        say("Rate models run on one thread; for many runs at once, use `nestspec sweep`.")
    return OdeNetwork(network_plan, say)


def join_ranks() -> Ranks:
    """Comes first in every entry point, since looking up a model may import the simulator."""
    return join(lambda: backend().has_mpi())


def load_spec(source: PathLike, overrides: Mapping[str, Any] | None = None) -> Spec:
    """Read and check a YAML file, or a bundled spec such as "maes2021/aab".

    `overrides` maps parameters or dotted paths to values. Text is read as YAML, as after `--set`.
    """
    if not isinstance(source, str | os.PathLike):
        raise UsageError(f"expected a spec's path or bundled name, got {type(source).__name__}")
    join_ranks()
    return load(
        source if isinstance(source, str) else Path(source), overrides, catalog=catalog(), families=families()
    )


def resolve(source: Source, overrides: Mapping[str, Any] | None = None, **simulation: Any) -> Spec:
    """The spec with `overrides`, and with those keys of `simulation` that are not None."""
    changes = {name: plain(value) for name, value in (overrides or {}).items()}
    for key, value in simulation.items():
        if value is not None:
            changes[f"simulation.{key}"] = Given(plain(value), by=option(key))
    if isinstance(source, Spec):
        return source.with_overrides(changes) if changes else source
    return load_spec(source, changes)


def plain(value: Any) -> Any:
    """Python's own number for one of NumPy's, such as `np.linspace` gives."""
    return value.item() if isinstance(value, np.generic) else value


def whole_number(name: str, value: Any) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < 1:
        raise UsageError(f"{name} must be a whole number of at least 1, got {value!r}")
    return int(value)


@dataclass(frozen=True)
class Check:
    """What a valid spec would build and simulate."""

    name: str
    neurons: int
    populations: int
    synapses: int  # the mean over seeds
    projections: int
    trials: int
    duration: float  # simulated ms
    memory: float  # estimated bytes, over all ranks
    disk: DiskEstimate  # its `total` is in bytes, without spikes
    engine: str
    method: str
    notes: tuple[str, ...]
    warnings: tuple[Problem, ...]


def check(spec: Source, *, engine: str | None = None) -> Check:
    """Find every mistake that can be found without compiling or building anything."""
    spec = resolve(spec, engine=engine)
    plan = make_plan(spec)
    network_plan = plan.network
    preflight = backend_for(spec).preflight(network_plan)
    return Check(
        name=spec.name,
        neurons=sum(population.size for population in network_plan.populations),
        populations=len(network_plan.populations),
        synapses=round(sum(projection.wiring.expected_count for projection in network_plan.projections)),
        projections=len(network_plan.projections),
        trials=plan.trial_count,
        duration=plan.total_steps * network_plan.dt,
        memory=preflight.memory,
        disk=disk.estimate(network_plan, spec.checked.protocol),
        engine=preflight.engine,
        method=preflight.method,
        notes=preflight.notes,
        warnings=(*plan.warnings(), *preflight.warnings),
    )


def build(
    spec: Source, *, threads: int = 1, engine: str | None = None, seed: int | None = None
) -> "NestNetwork":
    """The live network, at the start of its first trial, to script on with PyNN.

    A process holds one network at a time: building or running another ends this one. Rate units have no
    PyNN objects: their network offers only the methods of `backends.network.Network`.
    """
    ranks = join_ranks()
    with ranks.guard(), limits.explaining():
        threads = whole_number("threads", threads)
        spec = resolve(spec, engine=engine, seed=seed)
        plan = make_plan(spec)
        network_plan = replace(plan.network, scripted=True)
        memory.require(backend_for(spec).preflight(network_plan).memory, ranks)
        network = backend_for(spec).build(network_plan, threads=threads, say=lambda _: None)
        network.reset(plan.initial_state(0))
        if trial := next(iter(plan.trials()), None):
            network.enter(trial.phase)
            begin_trial(plan, network, trial)
    return cast("NestNetwork", network)


def run(
    spec: Source,
    out: PathLike | None = None,
    *,
    threads: int = 1,
    engine: str | None = None,
    seed: int | None = None,
    resume: bool = False,
    force: bool = False,
    checkpoint_every: float | None = None,
    figure: bool = True,
    progress: bool | Observer = False,
) -> Run:
    """Run a spec's protocol into the directory `out`, by default a new one under `runs/`.

    `resume` goes on from the last checkpoint; it starts a run that does not exist yet, and leaves a finished
    one as it is. `force` replaces an earlier run. `checkpoint_every` is in seconds of wall time. A signal
    such as Ctrl-C saves a checkpoint and raises `RunStopped`. Under mpirun, every rank must make this call.
    """
    ranks = join_ranks()
    with ranks.guard(), limits.explaining():
        if resume and force:
            keep, replace = option("resume", True), option("force", True)
            raise UsageError(f"{keep} keeps the earlier run and {replace} replaces it; give only one of them")
        if checkpoint_every is not None and not checkpoint_every >= 0:
            raise UsageError(f"the seconds between checkpoints must be 0 or more, got {checkpoint_every}")
        options = Options(
            out=None if out is None else paths.expanded(out),
            threads=whole_number("threads", threads),
            resume=resume,
            force=force,
            checkpoint_every=checkpoint_every,
            figure=figure,
        )
        spec = resolve(spec, engine=engine, seed=seed)
        return Job(
            spec, backend_for(spec), options, load=load_spec, ranks=ranks, observer=observer_for(progress)
        ).run()


def observer_for(progress: bool | Observer) -> Observer:
    if isinstance(progress, Observer):
        return progress
    if progress:
        from nestspec.runner.progress import ConsoleObserver

        return ConsoleObserver()
    return Observer()
