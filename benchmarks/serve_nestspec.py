"""A spec as a contender: python -m benchmarks.serve_nestspec SPEC SCALE ENGINE THREADS"""

import importlib
import sys
from functools import partial

from benchmarks.contender import Advance, serve
from nestspec import api
from nestspec.plan import make_plan
from nestspec.runner.protocol import begin_trial


def build(source: str, scale: str, engine: str, threads: str) -> Advance:
    """As a run does it. `nestspec.build` would give a script NEST's own nodes in place of twins."""
    one_long_trial = {"protocol.settle": None, "length": "1 h"}
    spec = api.load_spec(source, {"scale": scale, "simulation.engine": engine, **one_long_trial})
    plan = make_plan(spec)
    backend = api.backend_for(spec)
    for note in backend.preflight(plan.network).notes:  # such as that a model does not run as a twin
        print(note, file=sys.stderr)
    network = backend.build(plan.network, threads=int(threads), say=lambda _: None)
    trial = next(iter(plan.trials()))
    network.reset(plan.initial_state(0))
    network.enter(trial.phase)
    begin_trial(plan, network, trial)
    network.advance(1)  # NEST completes its tables before the first step
    return lambda duration: (
        len(network.advance(round(duration / plan.network.dt)).neurons) / len(network.local)
    )


if __name__ == "__main__":
    for module in ("nestspec.backends.nest.network", "scipy.special"):  # imports are not part of the build
        importlib.import_module(module)
    serve(partial(build, *sys.argv[1:]))
