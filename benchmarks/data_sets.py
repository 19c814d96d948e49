"""Ten times the trials of a data set must cost about ten times the time, and no more memory."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import judge, measure

PIXELS = 784
# The trials are short, so that their overhead shows.
SPEC = """
nestspec: 1
simulation: {{dt: 0.5 ms}}
vectors: {{images: {{file: images.npy}}}}
populations:
  pixels: {{model: spike_source, size: 784}}
  cells: {{model: iaf_psc_delta, size: 10}}
projections:
  seen: {{from: pixels, to: cells, connect: all, weight: 0.2 mV}}
protocol:
  train:
    duration: 5 ms
    repeat: {trials}
    play: {{to: pixels, poisson: "images[shuffled(trial, {trials})] * 0.25 Hz"}}
record: {{spikes: cells}}
"""


def measured(trials: int) -> dict[str, float]:
    """With as many images as trials, in double precision, which is the most that users bring."""
    with tempfile.TemporaryDirectory() as name:
        folder, generator = Path(name), np.random.default_rng(1)
        with (folder / "images.npy").open(
            "wb"
        ) as file:  # row by row: a child's peak starts from its parent's
            header = {"descr": "<f8", "fortran_order": False, "shape": (trials, PIXELS)}
            np.lib.format.write_array_header_1_0(file, header)
            for _ in range(trials):
                file.write(generator.integers(0, 256, PIXELS).astype("<f8").tobytes())
        (folder / "spec.yaml").write_text(SPEC.format(trials=trials))
        return measure("run_data_set.py", folder)


def main() -> None:
    measured(10)  # compiles what is not yet in the cache
    few, many = measured(6_000), measured(60_000)
    for trials, found in ((6_000, few), (60_000, many)):
        print(f"{trials:,} trials of {PIXELS} values: {found['seconds']:.1f} s, {found['megabytes']:.0f} MB")
    judge("Time of 60,000 trials over that of 6,000", many["seconds"] / few["seconds"], most=13)
    judge("Peak memory of 60,000 trials over that of 6,000", many["megabytes"] / few["megabytes"], most=2)
