"""Rainfall grids: NOAA's names and volumes, download, conversion, the lazy stack and the sample."""
