"""Turns YAML text into a checked, immutable `Spec`. Knows nothing of simulators."""

from nestspec.spec.connections import Chosen, ConnectReader
from nestspec.spec.families import Argument, Families
from nestspec.spec.forms import key
from nestspec.spec.key_types import Real, Whole
from nestspec.spec.loading import Spec, bundled_specs, load
from nestspec.spec.measures import MeasureReader
from nestspec.spec.nodes import Node, as_list, as_scalar
from nestspec.spec.problems import consequence, error, unknown

__all__ = [
    "Argument",
    "Chosen",
    "ConnectReader",
    "Families",
    "MeasureReader",
    "Node",
    "Real",
    "Spec",
    "Whole",
    "as_list",
    "as_scalar",
    "bundled_specs",
    "consequence",
    "error",
    "key",
    "load",
    "unknown",
]
