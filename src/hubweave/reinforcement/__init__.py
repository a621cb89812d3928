"""Reinforced designs: the most resilience for a budget."""
