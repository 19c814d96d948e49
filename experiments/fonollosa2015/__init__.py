"""Fonollosa, Neftci & Rabinovich 2015: one analysis for each figure in experiment.yaml."""
