"""Maes, Barahona & Clopath 2020: one analysis for each figure in experiment.yaml."""
