"""Many runs on Dask: a grid of them with one table, or any list of them."""

from nestspec.sweeps.grid import Sweep, sweep
from nestspec.sweeps.points import Point, PointResult
from nestspec.sweeps.scheduling import run_points

__all__ = ["Point", "PointResult", "Sweep", "run_points", "sweep"]
