"""From annual maxima to design depths."""
