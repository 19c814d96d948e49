"""NEST and PyNN, imported without their banners and warnings."""

import contextlib
import os
import shutil
import warnings
from collections.abc import Iterator
from unittest import mock

from nestspec.errors import Origin, Problem, RunError

os.environ.setdefault("PYNEST_QUIET", "1")

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import nest

    nest.verbosity = nest.VerbosityLevel.QUIET
    # On finding a nest-config, PyNN would try to build extensions that nestspec does not use.
    with mock.patch("pyNN.core.find", return_value=None):
        import pyNN.nest as pynn

__all__ = ["located", "nest", "pynn", "start"]


def start(dt: float, threads: int, seed: int) -> None:
    """An empty NEST. `seed` matters only to models that draw their own random numbers."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pynn.setup(timestep=dt, threads=threads, spike_precision="on_grid", rng_seed=seed % (2**32 - 1) + 1)
    nest.verbosity = nest.VerbosityLevel.QUIET
    # With an exchange in every step, NEST would keep shrinking and regrowing its buffers. Each regrowth
    # repeats the exchange, and each change is logged in memory for good.
    nest.spike_buffer_shrink_limit = 0.0
    nest.SetDefaults("spike_generator", {"precise_times": False})
    # PyNN leaves a temporary folder behind for each setup, although it records in memory.
    nest.data_path = ""
    while pynn.simulator.state.tempdirs:
        shutil.rmtree(pynn.simulator.state.tempdirs.pop(), ignore_errors=True)


@contextlib.contextmanager
def located(origin: Origin) -> Iterator[None]:
    """Points NEST's and the kernel's refusals at the spec."""
    try:
        yield
    except (nest.NESTError, RunError) as error:
        raise RunError(str(Problem(origin, f"NEST refuses this: {error}"))) from error
