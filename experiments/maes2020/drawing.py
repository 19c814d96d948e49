"""The panels that several figures have in common. Examples are a phase's beginning, and never chosen."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from nestspec.analysis import spectrum
from nestspec.results import Run

EXCITATORY, INHIBITORY = "#c0392b", "#2166ac"
PROJECTIONS = ("E_to_E", "E_to_I", "I_to_E", "I_to_I")


def raster(axes: Axes, run: Run, phase: str, length: float, title: str) -> None:
    first, present = 0, [population.name for population in run.layout.populations]
    for name, colour in (("E", EXCITATORY), ("I", INHIBITORY)):
        if name in present:
            spikes, size = run.spikes(name, phase, 0), len(run.select(name))
            shown = spikes.times <= length
            dot = 1.2 if size > 200 else 4
            axes.plot(spikes.times[shown], first + spikes.neurons[shown], ".", ms=dot, mew=0, color=colour)
            first += size
    axes.set(title=title, xlim=(0, length), ylim=(0, first), xlabel="Time (ms)", ylabel="Neuron")


def readout_spikes(axes: Axes, run: Run, phase: str, length: float, title: str) -> None:
    spikes, names = run.spikes("R", phase, 0), _letters(run)
    axes.plot(spikes.times, spikes.neurons, "|", color="black", ms=10 if names else 2.5)
    axes.set(title=title, xlim=(0, length), ylim=(-0.5, len(run.select("R")) - 0.5), xlabel="Time (ms)")
    if names:
        axes.set_yticks(range(len(names)), names)


def readout_weights(axes: Axes, run: Run) -> None:
    weights, names = run.weights("readout").toarray(), _letters(run)
    image = axes.imshow(weights, origin="lower", aspect="auto", cmap="magma", interpolation="nearest")
    axes.set(title="Read-out weights", xlabel="Neuron of the clock")
    if names:
        axes.set_yticks(range(len(names)), names)
    axes.figure.colorbar(image, label="pF")


def recurrent_weights(axes: Axes, run: Run, neurons: int = 400) -> None:
    weights = run.weights("E_to_E")[:neurons, :neurons].toarray()
    image = axes.imshow(weights, cmap="Greys", vmax=weights.max() / 2)
    axes.set(title="Weights of five clusters", xlabel="From", ylabel="To")
    axes.figure.colorbar(image, label="pF", extend="max")


def eigenvalues(axes: Axes, run: Run) -> NDArray[np.complex128]:
    """Draws them, and gives them from the largest real part down."""
    values = spectrum.eigenvalues(run, PROJECTIONS)
    axes.plot(values.real, values.imag, ".", ms=3, mew=0, color="black")
    axes.set(title="Spectrum", xlabel="Real part (pF)", ylabel="Imaginary part (pF)")
    return values


def _letters(run: Run) -> tuple[str, ...]:
    return next(population.groups for population in run.layout.populations if population.name == "R")
