"""The tables and report of a gauge analysis."""
