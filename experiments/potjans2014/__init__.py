"""Potjans & Diesmann 2014: one analysis for each drive in experiment.yaml."""
