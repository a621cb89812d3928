"""The design model in Pyomo, and its form as arrays."""
