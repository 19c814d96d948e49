"""Writes out the entries that a `for` makes, so that the readers of sections meet no loops."""
