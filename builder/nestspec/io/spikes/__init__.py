"""Reads recorded spikes, from a file in any of the usual formats or from a run directory."""
