"""Statistics and result files."""
