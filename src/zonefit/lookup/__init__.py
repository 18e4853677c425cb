"""The design intensity at a site, from a results folder."""
