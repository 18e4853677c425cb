"""The reviewers' report."""
