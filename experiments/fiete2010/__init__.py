"""Fiete et al. 2010: one analysis for each figure in experiment.yaml."""
