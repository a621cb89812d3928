"""Ranges and queries, which reshape a network's tables before they are read."""
