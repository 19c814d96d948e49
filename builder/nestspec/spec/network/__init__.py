"""Reads what a network is made of: populations, projections and vectors."""
