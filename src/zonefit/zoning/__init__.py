"""Splitting a region into the fewest zones that meet an error target."""
