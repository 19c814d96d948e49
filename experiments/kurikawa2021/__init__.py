"""Kurikawa & Kaneko 2021: one analysis for each figure in experiment.yaml."""
