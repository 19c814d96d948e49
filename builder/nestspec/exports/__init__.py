"""A run in other programs' formats. Each format is one module with a function `write`."""

from nestspec.exports.exporting import export

__all__ = ["export"]
