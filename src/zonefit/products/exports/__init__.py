"""One site's curves, depths and storms, for other programs."""
