"""Loading a spec with a CSV file of ten million spikes, against numpy.loadtxt on that file alone."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import nestspec
from benchmarks.measuring import judge

_SPIKES, _NEURONS, _SECONDS = 10_000_000, 2000, 100
_ROUNDS = 3
_SPEC = f"""
nestspec: 1
populations:
  sources: {{model: spike_source, size: {_NEURONS}}}
inputs:
  recorded: {{to: sources, spike_times: {{file: spikes.csv}}}}
protocol:
  play: {{duration: {_SECONDS} s}}
record: {{spikes: "sources[0]"}}
"""


def _write(file: Path, spikes: int) -> None:
    """In no order, so that loading must sort them."""
    rng = np.random.default_rng(0)
    with file.open("w") as opened:
        opened.write("neuron,time (ms)\n")
        for _ in range(100):
            neurons, times = (
                rng.integers(_NEURONS, size=spikes // 100),
                rng.uniform(0, 1000 * _SECONDS, spikes // 100),
            )
            opened.writelines(map("{},{:.3f}\n".format, neurons.tolist(), times.tolist()))


def _seconds(contender: Callable[[], object]) -> float:
    began = time.process_time()
    contender()
    return time.process_time() - began


def main(rounds: int = _ROUNDS) -> None:
    with tempfile.TemporaryDirectory() as folder:
        spec, file = Path(folder, "spec.yaml"), Path(folder, "spikes.csv")
        spec.write_text(_SPEC)
        _write(file, 100)
        nestspec.check(spec)  # so that imports and the model's description are not timed
        _write(file, _SPIKES)
        times = [
            (
                _seconds(lambda: nestspec.check(spec)),
                _seconds(lambda: np.loadtxt(file, delimiter=",", skiprows=1)),
            )
            for _ in range(rounds)
        ]
        ours, numpys = np.median(times, axis=0)
        size = f"{_SPIKES:,} spikes in {file.stat().st_size / 1e6:.0f} MB"
    print(f"{size}: {ours:.2f} s to load, check, sort and plan; {numpys:.2f} s for numpy.loadtxt")
    judge("loading a file of spikes, against numpy.loadtxt", ours / numpys, most=3)
