"""Recomputing results, with code that the pipeline does not share."""
