"""Reads how a network is run: `simulation`, `protocol` and `record`."""
