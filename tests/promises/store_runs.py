"""Stores runs in today's format, which every later version must open and resume. It never replaces any.

What they should hold is taken from the live network, and so passes through none of the code that writes or
reads a run directory.
"""

import json
import shutil
import signal
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from unittest import mock

import numpy as np

import nestspec
from nestspec import api
from nestspec.plan import make_plan
from nestspec.results.provenance import FORMAT_VERSION
from nestspec.runner.directory import LOCK
from nestspec.runner.observer import Observer
from nestspec.runner.pacing import CheckpointTimes, ChunkSizes
from nestspec.runner.protocol import begin_trial

HERE = Path(__file__).parent
CHUNK, STOP = 70, 620  # steps; the run is stopped while it learns, inside a trial, just after STOP


class Interrupting(Observer):
    def reached(self, step, trial):
        if step >= STOP:
            signal.raise_signal(signal.SIGTERM)


def observed(spec):
    plan = make_plan(spec)
    network_plan, trials, phase = plan.network, [], None
    network = api.backend_for(spec).build(network_plan, threads=1, say=print)
    network.reset(plan.initial_state(0))
    for trial in plan.trials():
        if trial.phase is not phase:
            network.enter(trial.phase)
        begin_trial(plan, network, trial)
        phase, start = trial.phase, network.step
        activity = network.advance(phase.steps)
        weights = {}
        for projection in network_plan.projections:
            saved = trial.ends_phase and phase.name in network_plan.recording.weights_after
            if saved and projection.name in network_plan.recording.weights:
                edges = network.edges(projection.name, 0, len(projection.post))
                weights[projection.name] = {
                    name: getattr(edges, name).tolist() for name in ("pre", "post", "weight", "delay")
                }
        signals = zip(network_plan.recording.signals, activity.signals, strict=True)
        trials.append(
            {
                "phase": phase.name,
                "number": trial.number,
                "start": start,
                "stop": network.step,
                "spikes": sorted(zip(activity.stamps.tolist(), activity.neurons.tolist(), strict=True)),
                "signals": {
                    f"{s.population}.{s.variable}": samples.values[:, np.argsort(samples.columns)].tolist()
                    for s, samples in signals
                },
                "weights": weights,
                "onsets": activity.onsets,
            }
        )
    return {"vectors": {name: rows.tolist() for name, rows in network_plan.vectors.items()}, "trials": trials}


def store(source, folder):
    spec = nestspec.load_spec(source)
    # Wall time decides nothing, and only the signal asks for a checkpoint, so that there are few files.
    with (
        mock.patch.object(ChunkSizes, "of", return_value=CHUNK),
        mock.patch.object(CheckpointTimes, "due", return_value=False),
    ):
        nestspec.run(spec, folder / "finished", figure=False)
        with suppress(nestspec.RunStopped):
            nestspec.run(spec, folder / "interrupted", figure=False, progress=Interrupting())
    stopped = nestspec.Run(folder / "interrupted")
    assert stopped.status == "interrupted" and not stopped.trials()[-1].complete
    for lock in folder.glob(f"*/{LOCK}"):
        lock.unlink()
    expected = {"stopped": round(stopped.duration / stopped.layout.dt), **observed(spec)}
    (folder / "expected.json").write_text(json.dumps(expected) + "\n")


def main(target=HERE / f"format-{FORMAT_VERSION}"):
    if target.exists():
        sys.exit(
            f"{target.name} is stored already, and stays as it is; a new format needs a new FORMAT_VERSION"
        )
    with tempfile.TemporaryDirectory() as folder:
        for source in sorted(HERE.glob("sources/*.yaml")):
            store(source, Path(folder, source.stem))
        shutil.copytree(folder, target)
    target.chmod(0o755)


if __name__ == "__main__":
    main()
