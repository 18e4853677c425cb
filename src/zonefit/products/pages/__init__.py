"""What every HTML page shares: its frame, styles, charts and maps."""
