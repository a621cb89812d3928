"""The formats in which benchmark problems are published."""
