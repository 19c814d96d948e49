"""Where analyses have always found these two. The package itself takes them from `plan.types`."""

from nestspec.plan.types import Floats, Indices

__all__ = ["Floats", "Indices"]
