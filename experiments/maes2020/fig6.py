"""A song's spectrogram against its replays."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

import nestspec
from nestspec.plan.courses import stimuli_from_data
from nestspec.plan.parts import Floats
from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels
from nestspec.results import Run

from . import drawing, laps

_SMOOTHING = 12.0  # ms, as in the paper's Fig 3F


def analyse(runs: Runs) -> Findings:
    (brief,), (run,) = runs.of("song"), runs.of("longer_song")
    target, replays, length = rates(run)
    figure, axes = panels(["ABC", "DDD", "EEE"], width=10, height=7)
    for letter, title, rate in (("A", "The song", target), ("B", "The first replay, after 24 s", replays[0])):
        extent = (0, length, 0, len(rate))
        axes[letter].imshow(rate, origin="lower", aspect="auto", extent=extent, cmap="magma")
        axes[letter].set(title=title, xlabel="Time (ms)", ylabel="Band")
    drawing.readout_weights(axes["C"], run)
    drawing.raster(axes["D"], run, "replay", 3000, "The clock")
    drawing.readout_spikes(axes["E"], run, "replay", 3000, "The read-out neurons")
    early, late = likeness(*rates(brief)[:2]), likeness(target, replays)
    notes = f"{len(brief.spikes('R', 'replay'))} spikes in all replays", f"the mean of {len(replays)} replays"
    values: dict[str, float | Estimate] = {
        "follows": Estimate(early["follows"], note=f"{notes[0]}; tenfold learning rates in the clock"),
        "in_time": early["in_time"],
        "longer_follows": Estimate(late["follows"], note=notes[1]),
        "longer_in_time": late["in_time"],
        "control": late["control"],
    }
    return Findings(values, figure)


def rates(run: Run) -> tuple[Floats, list[Floats], float]:
    """The supervisors' input and each whole replay, as (band, frame), and their length in ms."""
    (stimulus,) = stimuli_from_data(nestspec.load_spec(run.directory / "spec.yaml"), "learn")
    assert stimulus.course
    target, frame = stimulus.course.values.T, run.layout.time(stimulus.course.every)
    length, spikes, trial = frame * target.shape[1], run.spikes("R", "replay", 0), run.trials("replay")[0]
    replays = []
    for start in laps.starts(run, "replay"):
        if start + length <= run.layout.time(trial.stop - trial.start):
            limits = [(0, len(target)), (start, start + length)]
            counts = np.histogram2d(spikes.neurons, spikes.times, target.shape, limits)[0]
            replays.append(gaussian_filter1d(counts, _SMOOTHING / frame, axis=1))
    return target, replays or [np.zeros_like(target)], length


def likeness(target: Floats, replays: list[Floats]) -> dict[str, float]:
    """A silent replay counts as 0."""

    def correlation(wanted: Floats, axis: int | None) -> float:
        pairs = ([(x - x.mean(axis, keepdims=True)).ravel() for x in (wanted, replay)] for replay in replays)
        return float(np.mean([np.corrcoef(a, b)[0, 1] if b.any() else 0 for a, b in pairs]))

    return {
        "follows": correlation(target, None),
        "in_time": correlation(target, 1),
        "control": correlation(target[:, ::-1], 1),
    }
