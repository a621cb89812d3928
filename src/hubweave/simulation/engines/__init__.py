"""Service at each moment: the flow kernel and the linear programme."""
