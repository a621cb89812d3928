"""From bytes to cells and plain data."""
