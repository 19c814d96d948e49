"""Writes a network's equations as Python source, for Numba to compile."""
