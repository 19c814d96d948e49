"""Times the build of classics/sheet up to its first step, on one thread: run_sheet.py ENGINE|PyNEST SIDE"""

import json
import os
import sys
import time

os.environ["PYNEST_QUIET"] = "1"

import nest
import numpy as np

_SAMPLED = 200  # neurons whose synapses give the mean delay


def with_nestspec(engine: str, side: int) -> dict[str, float]:
    # Imports are not part of the build.
    import scipy.spatial  # noqa: F401

    import nestspec.backends.nest.network  # noqa: F401
    from nestspec import api
    from nestspec.plan import make_plan

    start = time.process_time()
    # As a run does it. `nestspec.build` would give a script NEST's own nodes in place of twins.
    spec = api.load_spec("classics/sheet", {"side": side, "simulation.engine": engine})
    plan, backend = make_plan(spec), api.backend_for(spec)
    backend.preflight(plan.network)
    network = backend.build(plan.network, threads=1, say=lambda _: None)
    network.reset(plan.initial_state(0))
    network.enter(plan.network.phases[0])
    network.advance(1)
    seconds = time.process_time() - start
    edges = network.edges("lateral", 0, side**2)
    return {"build": seconds, "synapses": len(edges.pre), "delay": 0.1 * float(edges.delay.mean())}


def with_pynest(side: int) -> dict[str, float]:
    """Lengths are in µm."""
    nest.verbosity = nest.VerbosityLevel.QUIET
    start = time.process_time()
    grid = nest.spatial.grid([side, side], extent=[20.0 * side] * 2, edge_wrap=True)
    sheet = nest.Create("iaf_psc_exp", positions=grid)
    sheet.I_e = 450 * nest.math.exp(-(nest.spatial.pos.x**2 + nest.spatial.pos.y**2) / 200**2)
    rule = {
        "rule": "pairwise_bernoulli",
        "p": nest.spatial_distributions.gaussian(nest.spatial.distance, std=50.0),
        "mask": {"circular": {"radius": 150.0}},
    }
    nest.Connect(sheet, sheet, rule, {"weight": 1.0, "delay": 0.5 + nest.spatial.distance / 100})
    synapses = nest.num_connections
    nest.Simulate(0.1)
    seconds = time.process_time() - start
    delay = np.mean(nest.GetConnections(source=sheet[:_SAMPLED]).delay)
    return {"build": seconds, "synapses": synapses, "delay": float(delay)}


if __name__ == "__main__":
    builder, side = sys.argv[1], int(sys.argv[2])
    print(json.dumps(with_pynest(side) if builder == "PyNEST" else with_nestspec(builder, side)))
