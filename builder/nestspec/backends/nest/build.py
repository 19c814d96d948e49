"""Builds a network plan on NEST."""

import functools
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING

from nestspec.backends.nest import libraries
from nestspec.backends.nest.checks import engines, widths
from nestspec.backends.nest.checks.preflight import preflight
from nestspec.backends.nest.libraries import Library
from nestspec.backends.nest.lookup import rule_of, source_of, targets_of
from nestspec.backends.nest.loop import needs_nests_loop
from nestspec.backends.nest.models import builtin, tables
from nestspec.backends.nest.threads import require_threads
from nestspec.backends.nest.toolchain import compiler
from nestspec.backends.nest.toolchain.compiler import Say
from nestspec.plan import seeds
from nestspec.plan.types import NetworkPlan, Population, Projection
from nestspec.spec.catalog import Model, NeuronModel

if TYPE_CHECKING:
    from nestspec.backends.nest.network import NestNetwork

_PARALLEL_COMPILERS = 4  # each takes about 1 GB
Key = tuple[object, bool]  # a model, and whether it is compiled for the vector engine


def _key(model: Model, pooled: bool) -> Key:
    return source_of(model) or type(
        model
    ), pooled  # one library serves all built-in neurons, one all synapses


def _key_of_rules(projection: Projection, pooled: bool) -> Key:
    rule = rule_of(projection)
    assert rule
    return (tables.model_of(projection), True) if tables.why_table(projection) else _key(rule.model, pooled)


def _compile(
    network_plan: NetworkPlan, pooled: Callable[[Population], bool], say: Say
) -> tuple[Path, dict[Key, Library]]:
    compiler.command()  # say at once if there is none
    jobs: dict[Key, Callable[[], Library]] = {}

    def add(model: Model, for_pool: bool) -> None:
        if source := source_of(model):
            make = libraries.for_vector_engine if for_pool else libraries.for_standard_engine
            method = (
                network_plan.method if model.kind == "nestml" else "rk45"
            )  # a twin is as accurate as NEST
            if isinstance(model, NeuronModel) and model.is_source:
                method = "euler"  # it has no equations, so one library serves every method
            jobs[_key(model, for_pool)] = functools.partial(make, source, method, say)

    for population in network_plan.populations:
        add(population.model, pooled(population))
        if not source_of(population.model):
            jobs[_key(population.model, False)] = functools.partial(
                libraries.for_builtin_neurons, population.origin, say
            )
    for projection in network_plan.projections:
        if tables.why_table(projection):
            for table in filter(None, map(tables.model_of, filter(None, tables.split(projection)))):
                jobs[table, True] = functools.partial(
                    libraries.for_vector_engine, table, network_plan.method, say
                )
        elif rule := rule_of(projection):
            for target in targets_of(network_plan, projection.post):
                add(rule.model, pooled(target))
            if not source_of(rule.model):
                jobs[_key(rule.model, False)] = functools.partial(
                    libraries.for_builtin_synapses, rule.origin, say
                )
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _PARALLEL_COMPILERS)) as pool:
        kernel = pool.submit(libraries.kernel, say)
        started = {key: pool.submit(job) for key, job in jobs.items()}
        compiled = {key: job.result() for key, job in started.items()}
    return kernel.result(), compiled


def build(network_plan: NetworkPlan, *, threads: int, say: Say) -> "NestNetwork":
    """The network, with the spec's parameters and no state yet: `reset` gives it that."""
    preflight(network_plan)
    choice = engines.choose(network_plan)
    network_plan, engine, pooled = choice.network_plan, choice.engine, choice.is_pooled
    require_threads(threads)

    kernel_file, compiled = _compile(network_plan, pooled, say)

    from nestspec.backends.nest import simulator
    from nestspec.backends.nest.inputs import Inputs
    from nestspec.backends.nest.kernel import Kernel, integers
    from nestspec.backends.nest.network import NestNetwork
    from nestspec.backends.nest.populations import NodePopulation, Pool
    from nestspec.backends.nest.projections import LocalProjection

    widths.require_room(network_plan, choice.nodes, threads, simulator.nest.num_processes)
    simulator.start(network_plan.dt, threads, seeds.key(network_plan.seed, "nest"))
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
    kernel.attach(sum(population.size for population in network_plan.populations))

    populations = [
        (Pool if pooled(p) else NodePopulation)(
            kernel, k, p, compiled[_key(p.model, pooled(p))], network_plan.dt
        )
        for k, p in enumerate(network_plan.populations)
    ]
    for local in populations:
        local.give_streams(network_plan.seed)
    projections = [
        LocalProjection(
            kernel,
            network_plan,
            projection,
            populations,
            lambda part, for_pool: compiled.get(_key_of_rules(part, for_pool)),
            min(threads, os.cpu_count() or 1),
        )
        for projection in network_plan.projections
    ]
    numbers = {population.name: k for k, population in enumerate(network_plan.populations)}
    for signal in network_plan.recording.signals:
        k = numbers[signal.population]
        variable = builtin.nest_variable(network_plan.populations[k].model, signal.variable)
        with simulator.located(signal.origin):
            kernel.add_signal(
                population=k, variable=variable, indices=integers(signal.indices), every=signal.every
            )
    inputs = Inputs(kernel, network_plan)
    kernel.finish_network(recorded=integers(network_plan.recording.spikes), by_nest=needs_nests_loop(choice))
    return NestNetwork(network_plan, engine, kernel, populations, projections, inputs)
