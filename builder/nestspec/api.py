"""The functions behind `nestspec.load_spec`, `check`, `build` and `run`. The backend is chosen here."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from nestspec import analysis, paths
from nestspec.analysis.kinds import Kinds
from nestspec.backends.network import Network
from nestspec.backends.sheets import rate_sheet
from nestspec.describing import describe_model, describe_spec
from nestspec.errors import Problem, SpecError, UsageError
from nestspec.plan import make_plan
from nestspec.plan.connectivity import connection_rules
from nestspec.plan.types import NetworkPlan
from nestspec.results import Description, Outcome, Run, description
from nestspec.results.run import SPEC
from nestspec.runner import disk, going_on, limits, memory
from nestspec.runner.backend import Backend
from nestspec.runner.disk import DiskEstimate
from nestspec.runner.job import Job, Options
from nestspec.runner.observer import Observer
from nestspec.runner.protocol import begin_trial
from nestspec.runner.ranks import Ranks, join
from nestspec.spec import Families, Given, Spec, is_quantity, load, load_model, make_schema, quantity_as_text
from nestspec.spec.catalog import Catalog
from nestspec.wording import in_notebook, is_shown, option

if TYPE_CHECKING:
    from nestspec.backends.nest.network import NestNetwork

PathLike = str | os.PathLike[str]
Source = Spec | PathLike | Mapping[str, Any]


def catalog() -> Catalog:
    from nestspec.backends.nest.models.catalog import NestCatalog

    return NestCatalog()


def families() -> Families:
    return Families(connection_rules(), Kinds())


def schema() -> dict[str, Any]:
    return make_schema(families())


def backend() -> Backend:
    """That of spiking neurons."""
    from nestspec.backends.nest.checks.preflight import preflight
    from nestspec.backends.nest.models.sheets import sheet
    from nestspec.backends.nest.toolchain import installation

    return Backend(preflight, _build_spiking, installation.versions, installation.has_mpi, sheet)


def backend_for(spec: Spec) -> Backend:
    if not spec.checked.rates:
        return backend()
    from nestspec.backends.ode.preflight import preflight, versions

    return Backend(preflight, _build_rates, versions, has_mpi=lambda: False, sheet=rate_sheet)


def _build_spiking(network_plan: NetworkPlan, *, threads: int, say: Callable[[str], None]) -> Network:
    from nestspec.backends.nest.build import build  # `check` needs none of what this imports

    return build(network_plan, threads=threads, say=say)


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


def load_spec(source: Source, overrides: Mapping[str, Any] | None = None, *, name: str | None = None) -> Spec:
    """Read and check a spec. Raises `SpecError`, which lists every mistake in it.

    Args:
        source: A YAML file, a bundled name such as "maes2021/aab", a dict with the same keys, a `Spec`,
            or a `Run`, which stands for the spec that made it.
        overrides: New values, by parameter or dotted path, as in `{"populations.E.size": 400}`. Text is
            read as YAML.
        name: What its runs and figures are called. By default that is the file's stem, or "spec".
    """
    join_ranks()
    if isinstance(source, Spec):
        spec = source.with_overrides(overrides) if overrides else source
    elif isinstance(source, Run):
        with source.reading():
            spec = load_spec(source.directory / SPEC, overrides, name=source.name)
    elif isinstance(source, str | os.PathLike | Mapping):
        given = Path(source) if isinstance(source, os.PathLike) else source
        spec = load(given, overrides, catalog=catalog(), families=families())
    else:
        raise UsageError(f"expected a spec's path or bundled name, or a dict, got {type(source).__name__}")
    return spec if name is None else replace(spec, name=str(name))


def resolve(source: Source, overrides: Mapping[str, Any] | None = None, **simulation: Any) -> Spec:
    """The spec with `overrides`, and with those keys of `simulation` that are not None."""
    changes = {name: plain(value) for name, value in (overrides or {}).items()}
    for key, value in simulation.items():
        if value is not None:
            changes[f"simulation.{key}"] = Given(plain(value), by=option(key))
    return load_spec(source, changes)


def earlier_run(start_from: PathLike | None) -> Path | None:
    """As a path, since an override's text would be read as YAML."""
    if isinstance(start_from, Run):
        with start_from.reading():  # not whatever has replaced it
            return start_from.directory
    if not isinstance(start_from, str | os.PathLike | None):
        raise UsageError(f"start_from must be a run or its directory, got {type(start_from).__name__}")
    return None if start_from is None else Path(start_from)


def plain(value: Any) -> Any:
    """Python's own number for one of NumPy's, such as `np.linspace` gives, and text for a quantity."""
    if is_quantity(value) and not value.ndim:
        return quantity_as_text(value)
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


def check(spec: Source, *, engine: str | None = None, start_from: PathLike | None = None) -> Check:
    """Find every mistake that can be found without compiling or building anything.

    Returns the size of the run and its warnings. The arguments are those of `run`.
    """
    spec = resolve(spec, engine=engine, start_from=earlier_run(start_from))
    plan = make_plan(spec)
    network_plan = plan.network
    preflight = backend_for(spec).preflight(network_plan)
    going_on.require_same_models(plan, preflight)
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
        warnings=(*plan.warnings(preflight.self_firing), *preflight.warnings),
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
        if plan.start:  # its state fits only the models that made it, which a script would avoid
            network_plan = replace(network_plan, scripted=not network_plan.twins)
        preflight = backend_for(spec).preflight(network_plan)
        going_on.require_same_models(plan, preflight)
        memory.require(preflight.memory, ranks)
        network = backend_for(spec).build(network_plan, threads=threads, say=observer_for(None).say)
        network.reset(plan.initial_state(0))
        if trial := next(iter(plan.trials()), None):
            if going_on.take_over(network, plan) is not trial.phase:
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
    progress: bool | Observer | None = None,
    start_from: PathLike | None = None,
    keep_state: bool = True,
) -> Run:
    """Run a spec's protocol into the directory `out`, by default a new one under `runs/`.

    A signal such as Ctrl-C saves a checkpoint and raises `RunStopped`. Under mpirun, every rank must make
    this call.

    Args:
        spec: Anything that `load_spec` takes.
        out: The run's directory.
        threads: How many cores this process uses.
        engine: "auto", "vector" or "standard", in place of the spec's own.
        seed: In place of the spec's own.
        resume: Go on from the last checkpoint in `out`. A run that does not exist yet is started, and a
            finished one is left as it is.
        force: Replace the run that `out` holds.
        checkpoint_every: Seconds of wall time between checkpoints.
        figure: Whether to draw `figure.png`.
        progress: Whether to show progress. By default it is shown in a notebook and on a terminal.
        start_from: A finished run of the same network, or its directory. This run begins in the state in
            which that one ended.
        keep_state: Whether to save the final state, so that other runs can start from it.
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
            keep_state=keep_state,
        )
        spec = resolve(spec, engine=engine, seed=seed, start_from=earlier_run(start_from))
        return Job(
            spec, backend_for(spec), options, load=load_spec, ranks=ranks, observer=observer_for(progress)
        ).run()


def measure(finished: Run, keys: Mapping[str, Any], *, as_yaml: bool = False) -> Outcome:
    """See `Run.measure`. With `as_yaml`, the values are text from a command line."""
    if not finished.finished:
        raise UsageError(f"the run in {finished.directory} is unfinished, so it cannot be measured yet")
    # In place of the spec's own measures, whose kinds this process may not have defined.
    changes = {"measures": {"late": {} if as_yaml else keys}}
    changes |= {f"measures.late.{key}": text for key, text in keys.items() if as_yaml}
    try:
        spec = load_spec(finished, {key: Given(value, by="measure") for key, value in changes.items()})
    except SpecError as failure:
        raise SpecError(
            replace(p, origin=replace(p.origin, key=p.origin.key.removeprefix("measures.late").lstrip(".")))
            for p in failure.problems
        ) from None
    with finished.reading():
        outcome = analysis.evaluate(make_plan(spec).measures[0], finished)
    return replace(outcome, name=outcome.kind)


def describe(source: Source) -> Description:
    """What a model, a spec or a run is made of, as tables to print or to put into a paper.

    For a model, these give its equations, and its parameters with their defaults and meanings. For a spec
    or a run, they give every value that is used, defaults included, after Nordlie, Gewaltig & Plesser (2009).

    Args:
        source: A model's name or file, anything that `load_spec` takes, or a run's directory.
    """
    join_ranks()
    if isinstance(source, str | os.PathLike) and not isinstance(source, Run):
        if os.path.isdir(paths.expanded(source)):  # noqa: PTH112 (Path's raises for a name that is too long)
            source = Run(source)
        elif model := load_model(os.fspath(source), catalog()):
            return describe_model(model, (rate_sheet if model.equations else backend().sheet)(model))
    engine, versions = None, None
    if isinstance(source, Run):
        with source.reading():
            if saved := description.load(source.directory):
                return saved
        engine, versions = source.provenance["engine"], source.provenance["versions"]
    spec = load_spec(source)
    plan, chosen = make_plan(spec), backend_for(spec)
    preflight = chosen.preflight(plan.network)
    return describe_spec(spec, plan, chosen.sheet, engine or preflight.engine, preflight.method, versions)


def observer_for(progress: bool | Observer | None) -> Observer:
    if isinstance(progress, Observer):
        return progress
    if not is_shown(progress):
        return Observer()
    from nestspec.runner.progress import ConsoleObserver, NotebookObserver

    return NotebookObserver() if in_notebook() else ConsoleObserver()
