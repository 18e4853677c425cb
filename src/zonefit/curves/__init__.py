"""Depth tables, equation forms, fitting and NOAA point exports."""
