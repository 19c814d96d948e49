"""The report's pictures, one at a time, on Matplotlib's axes.

Each function takes a `Run` or its directory, draws on `ax` or else on a new figure, and returns the axes.
A selection is written as in a spec: "E", "cells.A", "E[0:100]", or a list of those.
"""

from nestspec.plot.activity import raster, rates, space, traces
from nestspec.plot.structure import learning, network, synapses, weights

__all__ = ["learning", "network", "raster", "rates", "space", "synapses", "traces", "weights"]
