"""The method for lanes with fixed costs: annealing on flows, bounded by prices and the tree."""
