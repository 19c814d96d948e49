"""Reading one trial as Neo objects: against making those objects alone, and in a run ten times as long."""

import gc
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import neo
import quantities as pq

import nestspec
from benchmarks.measuring import judge

_NEURONS = 1000
_TRIALS = (100, 1000)  # of 100 ms each
_ROUNDS = 9
_SPEC = f"""
nestspec: 1
parameters: {{trials: 1}}
populations:
  cells: {{model: lif_conductance, size: {_NEURONS}, groups: [A, B]}}
inputs:
  noise: {{to: cells, poisson: 3 kHz, weight: 1.6 pF}}
protocol:
  observe: {{duration: 100 ms, repeat: trials}}
record: {{spikes: cells}}
"""


def _read(directory: Path, trial: int, selection: str) -> Any:
    """From the closed directory on."""
    return nestspec.open_run(directory).neo(trials=trial, selection=selection)


def _maker(block: Any) -> Callable[[], Any]:
    """Makes the same trains again, from arrays in memory."""
    trains = [(t.magnitude.copy(), float(t.t_stop), t.annotations) for t in block.segments[0].spiketrains]
    return lambda: [
        neo.SpikeTrain(times, t_stop=stop, units=pq.ms, t_start=0.0, **notes) for times, stop, notes in trains
    ]


def _seconds(*contenders: Callable[[], Any]) -> list[float]:
    """The median CPU time of each, taking turns."""
    times: list[list[float]] = [[] for _ in contenders]
    for _ in range(_ROUNDS):
        for contender, taken in zip(contenders, times, strict=True):
            gc.collect()
            began = time.process_time()
            contender()
            taken.append(time.process_time() - began)
    return [median(taken) for taken in times]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "spec.yaml")
        file.write_text(_SPEC)
        short, long = (
            nestspec.run(nestspec.load_spec(file, {"trials": count}), Path(folder, str(count)), figure=False)
            for count in _TRIALS
        )
        print(f"The long run has {_TRIALS[1]:,} trials and {len(long.spikes()):,} spikes.")
        for selection, trains in (("cells", _NEURONS), ("cells[0:300]", 300)):
            reads = [
                partial(_read, run.directory, len(run.trials()) // 2, selection) for run in (short, long)
            ]
            of_short, of_long, making = _seconds(*reads, _maker(reads[1]()))
            print(f"{trains:,} trains: {1000 * of_long:.0f} ms to read, {1000 * making:.0f} ms to make")
            judge("reading one trial, against making its SpikeTrains", of_long / making, most=1.5)
            judge("the same trial's cost in a run 10 times as long", of_long / of_short, most=1.5)
