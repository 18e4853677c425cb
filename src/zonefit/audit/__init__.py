"""Independent recomputation of results, and comparison of two coefficient sets."""
