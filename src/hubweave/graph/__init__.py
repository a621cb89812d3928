"""A network as arrays, with flows, cuts and feasibility on it."""
