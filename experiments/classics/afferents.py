"""Writes the spike trains of Masquelier, Guyonneau & Thorpe 2008: python afferents.py FILE.npz [SEED]

Each afferent fires at a rate that wanders at random. In a quarter of all sections of 50 ms, half of the
afferents repeat the spikes of one such section. The population's rate does not give those sections away.
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

AFFERENTS, INVOLVED = 2000, 1000
SECTION = 50  # ms; the pattern's length, and the longest silence
SHARE = 0.25  # of the sections that hold the pattern
JITTER = 1.0  # ms, the standard deviation of each repeated spike
SPONTANEOUS = 10  # Hz, added to all trains at all times
FASTEST, STEEPEST, TURN = 90, 1800, 360  # Hz; Hz/s; and the most by which that slope changes in 1 ms

Spikes = tuple[NDArray[np.int16], NDArray[np.float64]]  # neurons, and times in ms


def wandering(rng: np.random.Generator, sections: int) -> list[Spikes]:
    """The spikes of each section, timed from its start. They are drawn in bins of 1 ms."""
    rate, slope = rng.uniform(0, FASTEST, AFFERENTS), rng.uniform(-STEEPEST, STEEPEST, AFFERENTS)
    latest = -rng.integers(SECTION, size=AFFERENTS)
    found = []
    for section in range(sections):
        chances, turns = rng.random((2, SECTION, AFFERENTS), np.float32)
        chances, turns = 1000 * chances, TURN * (2 * turns - 1)
        fired = np.empty((SECTION, AFFERENTS), bool)
        for k, now in enumerate(range(section * SECTION, (section + 1) * SECTION)):
            fired[k] = (chances[k] < rate) | (latest <= now - SECTION)
            latest[fired[k]] = now
            rate = (rate + slope / 1000).clip(0, FASTEST)
            slope = (slope + turns[k]).clip(-STEEPEST, STEEPEST)
        bins, neurons = np.nonzero(fired)
        found.append((neurons.astype(np.int16), bins + rng.random(len(bins))))
    return found


def write(path: Path, seed: int, seconds: float = 150) -> None:
    """`neuron` and `time` have the spikes, and `onsets` the pattern's starts. Times are in ms."""
    rng, count = np.random.default_rng(seed), round(1000 * seconds / SECTION)
    sections = wandering(rng, count)
    repeats = round(SHARE * count)
    chosen = np.sort(rng.choice(count - repeats + 1, repeats, replace=False)) + np.arange(
        repeats
    )  # never two in a row
    neurons, times = sections[rng.choice(chosen)]
    pattern, timing = neurons[neurons < INVOLVED], times[neurons < INVOLVED]
    for k in chosen:
        neurons, times = sections[k]
        others, jittered = neurons >= INVOLVED, timing + rng.normal(0, JITTER, len(timing))
        sections[k] = np.concatenate([pattern, neurons[others]]), np.concatenate([jittered, times[others]])
    extra = rng.poisson(SPONTANEOUS * seconds * AFFERENTS)
    neurons = np.concatenate(
        [*(each for each, _ in sections), rng.integers(AFFERENTS, size=extra, dtype=np.int16)]
    )
    times = np.concatenate(
        [
            *(k * SECTION + each for k, (_, each) in enumerate(sections)),
            rng.uniform(0, count * SECTION, extra),
        ]
    )
    times %= count * SECTION  # the file is played in a loop
    np.savez(path, neuron=neurons, time=times.astype(np.float32), onsets=chosen * SECTION)


if __name__ == "__main__":
    write(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 1)
