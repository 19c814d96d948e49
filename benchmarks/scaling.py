"""How time and memory grow with ten times the neurons, and memory with ten times the simulated time."""

import subprocess
import sys
import tempfile
from statistics import median

import nestspec
from benchmarks.measuring import ROOT, judge, measure

_SPEC = ROOT / "benchmarks/balanced.yaml"
_SIZES = (4_000, 40_000)


def _peak_of_run(length: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        settings = ["--set=size=2000", f"--set=length={length}", "--no-figure"]
        command = [sys.executable, "-m", "nestspec", "run", str(_SPEC), "-o", folder, *settings]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        run = nestspec.open_run(folder)
        peak = float(max(run.provenance["peak_memory"])) / 1e6
        print(f"{run.duration / 1000:4.0f} simulated s: {len(run.spikes()):9,} spikes, peak {peak:.0f} MB")
        return peak


def main() -> None:
    small, large = (measure("run_nestspec.py", _SPEC, "vector", 1, 3, f"size={size}") for size in _SIZES)
    for size, run in zip(_SIZES, (small, large), strict=True):
        print(
            f"{size * 5 // 4:6,} neurons: {run['spikes']['E'] / size / 0.5:.2f} Hz, "
            f"build {run['build']:.1f} s, {median(run['seconds']):.2f} s per simulated s, "
            f"network {run['network']:.0f} MB"
        )
    judge("10 times the neurons: time", median(large["seconds"]) / median(small["seconds"]), most=13)
    judge("10 times the neurons: build time", large["build"] / small["build"], most=13)
    judge("10 times the neurons: the network's memory", large["network"] / small["network"], most=13)
    one, two = (
        measure(
            "run_nestspec.py",
            _SPEC,
            "vector",
            1,
            3,
            f"size={_SIZES[1]}",
            environment=".venv-mpi",
            ranks=ranks,
        )
        for ranks in (1, 2)
    )
    judge(
        "the large network's speed: 2 ranks against 1",
        median(one["seconds"]) / median(two["seconds"]),
        least=1.4,
    )
    judge("its memory: each of 2 ranks against 1", two["network"] / one["network"], most=0.6)
    threads = measure("run_nestspec.py", _SPEC, "vector", 2, 3, f"size={_SIZES[1]}")
    judge("its speed: 2 threads against 1", median(large["seconds"]) / median(threads["seconds"]), least=1.5)
    short, long = (_peak_of_run(length) for length in ("4 s", "40 s"))
    judge("10 times the simulated time: peak memory", long / short, most=1.1)
