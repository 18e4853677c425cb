"""Design storms and their exports."""
