"""Recomputing published results by a path that shares no zoning, cell, grid or fitting code with the pipeline."""
