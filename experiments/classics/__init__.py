"""Small, well-known models: one analysis for each figure in experiment.yaml."""
