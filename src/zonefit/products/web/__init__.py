"""The web lookup."""
