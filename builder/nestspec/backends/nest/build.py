"""Builds a blueprint on NEST."""

import functools
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING

from nestspec.backends.nest import builtin, compiler, engines, libraries, widths
from nestspec.backends.nest.compiler import Say
from nestspec.backends.nest.libraries import Library
from nestspec.backends.nest.lookup import rule_of, source_of, targets_of
from nestspec.backends.nest.review import review
from nestspec.backends.nest.threads import require_threads
from nestspec.plan import seeds
from nestspec.plan.parts import Blueprint, Population
from nestspec.spec.catalog import Model

if TYPE_CHECKING:
    from nestspec.backends.nest.network import NestNetwork

_PARALLEL_COMPILERS = 4  # each takes about 1 GB
Key = tuple[object, bool]  # a model, and whether it is compiled for the vector engine


def _key(model: Model, pooled: bool) -> Key:
    return source_of(model) or type(model), pooled  # one library serves all built-in neurons


def _compile(
    blueprint: Blueprint, pooled: Callable[[Population], bool], say: Say
) -> tuple[Path, dict[Key, Library]]:
    compiler.command()  # say at once if there is none
    jobs: dict[Key, Callable[[], Library]] = {}

    def add(model: Model, for_pool: bool) -> None:
        if source := source_of(model):
            make = libraries.for_vector_engine if for_pool else libraries.for_standard_engine
            method = blueprint.method if model.kind == "nestml" else "rk45"  # a twin is as accurate as NEST
            jobs[_key(model, for_pool)] = functools.partial(make, source, method, say)

    for population in blueprint.populations:
        add(population.model, pooled(population))
        if not source_of(population.model):
            jobs[_key(population.model, False)] = functools.partial(
                libraries.for_builtin_neurons, population.origin, say
            )
    for projection in blueprint.projections:
        if rule := rule_of(projection):
            for target in targets_of(blueprint, projection.post):
                add(rule.model, pooled(target))
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _PARALLEL_COMPILERS)) as pool:
        kernel = pool.submit(libraries.kernel, say)
        started = {key: pool.submit(job) for key, job in jobs.items()}
        compiled = {key: job.result() for key, job in started.items()}
    return kernel.result(), compiled


def build(blueprint: Blueprint, *, threads: int, say: Say) -> "NestNetwork":
    """The network, with the spec's parameters and no state yet: `reset` gives it that."""
    review(blueprint)
    choice = engines.choose(blueprint)
    blueprint, engine, pooled = choice.blueprint, choice.engine, choice.is_pooled
    require_threads(threads)

    kernel_file, compiled = _compile(blueprint, pooled, say)

    from nestspec.backends.nest import simulator
    from nestspec.backends.nest.inputs import Inputs
    from nestspec.backends.nest.kernel import Kernel, integers
    from nestspec.backends.nest.network import NestNetwork
    from nestspec.backends.nest.populations import NodePopulation, Pool
    from nestspec.backends.nest.projections import LocalProjection

    widths.require_room(blueprint, choice.nodes, threads, simulator.nest.num_processes)
    simulator.start(blueprint.dt, threads, seeds.key(blueprint.seed, "nest"))
    kernel = Kernel(kernel_file)
    kernel.register_hub(name="nestspec_hub")
    for name, (library, for_pool) in {
        lib.nest_name: (lib, key[1]) for key, lib in compiled.items() if lib.nest_name
    }.items():
        if for_pool:
            kernel.register_pooled_node(name=name)
        else:
            kernel.register_model(library=library.file, name=name)
    simulator.nest.Create("nestspec_hub", simulator.nest.total_num_virtual_procs)
    kernel.attach(sum(population.size for population in blueprint.populations))

    populations = [
        (Pool if pooled(p) else NodePopulation)(
            kernel, k, p, compiled[_key(p.model, pooled(p))], blueprint.dt
        )
        for k, p in enumerate(blueprint.populations)
    ]
    projections = [
        LocalProjection(
            kernel,
            blueprint,
            projection,
            populations,
            lambda rule, for_pool: compiled.get(_key(rule.model, for_pool)),
        )
        for projection in blueprint.projections
    ]
    numbers = {population.name: k for k, population in enumerate(blueprint.populations)}
    for signal in blueprint.recording.signals:
        k = numbers[signal.population]
        variable = builtin.nest_variable(blueprint.populations[k].model, signal.variable)
        with simulator.located(signal.origin):
            kernel.add_signal(
                population=k, variable=variable, indices=integers(signal.indices), every=signal.every
            )
    inputs = Inputs(kernel, blueprint)
    kernel.finish_network(recorded=integers(blueprint.recording.spikes))
    return NestNetwork(blueprint, engine, kernel, populations, projections, inputs)
