"""From cells to a network."""
