"""Turns YAML text into a checked, immutable `Spec`. Knows nothing of simulators."""

from nestspec.spec.json_schema import schema
from nestspec.spec.loading import Spec, bundled_specs, load

__all__ = ["Spec", "bundled_specs", "load", "schema"]
