"""Says what a model or a spec is made of, in the tables of Nordlie, Gewaltig & Plesser (2009)."""

from nestspec.describing.models import describe_model
from nestspec.describing.specs import describe_spec

__all__ = ["describe_model", "describe_spec"]
