"""Rain gauge records to annual maxima, distributions and depth tables."""
