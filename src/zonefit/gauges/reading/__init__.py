"""Gauge files of any layout, read into records."""
