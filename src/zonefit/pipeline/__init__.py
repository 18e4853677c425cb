"""Choosing a run's inputs, its steps as functions from files to files, and publishing."""
