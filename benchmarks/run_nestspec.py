"""Times the first trials of a spec: run_nestspec.py SPEC ENGINE THREADS TRIALS [NAME=VALUE …]"""

import itertools
import json
import resource
import sys
import time

import numpy as np

from nestspec import api
from nestspec.plan import make_plan
from nestspec.runner.protocol import begin_trial


def peak() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6  # MB


def main(source: str, engine: str, threads: str, trials: str, *settings: str) -> None:
    ranks = api.join_ranks()
    import nestspec.backends.nest.network  # imports are not part of the build

    imported, start = peak(), time.perf_counter()
    spec = nestspec.load_spec(source, dict(setting.split("=") for setting in settings))
    network = nestspec.build(spec, engine=engine, threads=int(threads))
    first_step = network.advance(1)
    build = time.perf_counter() - start

    plan = make_plan(spec)
    counts = np.bincount(first_step.neurons, minlength=len(network.local))
    seconds = []
    for trial in itertools.islice(plan.trials(), int(trials)):
        start = time.perf_counter()
        if trial.index:
            begin_trial(plan, network, trial)
        activity = network.advance(trial.phase.steps - (trial.index == 0))
        seconds.append((time.perf_counter() - start) / (trial.phase.steps * plan.network.dt / 1000))
        counts += np.bincount(activity.neurons, minlength=len(counts))
    spikes = {p.name: int(counts[p.first : p.first + p.size].sum()) for p in plan.network.populations}
    everyone = ranks.share((spikes, peak(), peak() - imported))
    if ranks.rank == 0:
        result = {
            "build": build,
            "seconds": seconds,
            "spikes": {
                name: sum(own[name] for own, _, _ in everyone) / max(int(trials), 1) for name in spikes
            },
            "peak": max(total for _, total, _ in everyone),
            "network": max(added for _, _, added in everyone),
        }
        print(json.dumps(result))


if __name__ == "__main__":
    main(*sys.argv[1:])
