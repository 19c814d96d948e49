"""The models that a spec can name: NESTML files, and those built into NEST and PyNN."""
