"""Reads what only rate models have: equations, and the conditions that end a trial."""
