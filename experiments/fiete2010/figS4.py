"""Fig S4: a sequence that is given as input is learned, in a sparser form."""

import numpy as np

from nestspec import Run
from nestspec.reproduction import Estimate, Findings, Runs
from nestspec.reproduction.plots import panels

from .binary import Activity, cycle, draw_activity, mean, played

PRESENTATIONS, SHOWN_LAPS = 40, 3


def given(run: Run) -> Activity:
    return np.asarray(run.weights("input").toarray().T > 0)


def recalled(run: Run) -> Activity:
    return cycle(played(run)[0])


def learned(run: Run) -> bool:
    return len(recalled(run)) == len(given(run))


def analyse(runs: Runs) -> Findings:
    counts = runs.values("taught", "presentations")
    networks, again = (runs.of(name, presentations=PRESENTATIONS) for name in ("taught", "taught_again"))
    good = list(filter(learned, networks))
    pairs = [pair for pair in zip(networks, again, strict=True) if all(map(learned, pair))]

    figure, axes = panels(["ABCD"], width=13, height=3.4)
    first, second = pairs[0] if pairs else (networks[0], again[0])
    taught = given(first)
    order = np.argsort(np.where(taught.any(axis=0), taught.argmax(axis=0), len(taught)), kind="stable")
    shown = {"A  Input": taught, "B  Playback": recalled(first), "C  From other weights": recalled(second)}
    for title, lap in shown.items():
        steps = lap if len(lap) else np.zeros_like(taught)  # blank if nothing repeats
        draw_activity(
            axes[title[0]], np.tile(steps[:, order], (SHOWN_LAPS, 1)), title, "Neuron, by its first input"
        )
    shares = [np.mean(list(map(learned, runs.of("taught", presentations=count)))) for count in counts]
    axes["D"].plot(counts, shares, "ko-")
    axes["D"].set(title="D  Learned", xlabel="Presentations", ylabel="Share of runs", ylim=(-0.03, 1.03))

    course = ", ".join(f"{count}: {share:.2g}" for count, share in zip(counts, shares, strict=True))
    spikes = [recalled(run).sum(axis=0) for run in good]
    kept = mean([recalled(run).sum() / given(run).sum() for run in good])
    values = {
        "learned": Estimate(list(map(learned, networks)), course),
        "subset": Estimate(
            [given(run)[recalled(run)].mean() for run in good], f"{kept:.2g} of the input is kept"
        ),
        "unary": Estimate([np.mean(count[count > 0] == 1) for count in spikes]),
        "differs": Estimate([not np.array_equal(recalled(a), recalled(b)) for a, b in pairs]),
        "longer": Estimate(list(map(learned, runs.of("taught_longer")))),
    }
    return Findings(values, figure)
