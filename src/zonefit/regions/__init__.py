"""Boundaries, the cells and weights of a polygon, and zonal statistics."""
