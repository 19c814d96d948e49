"""Reads rate models: their equations, and the units in them."""
