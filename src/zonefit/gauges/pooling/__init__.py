"""Depths for groups of stations."""
