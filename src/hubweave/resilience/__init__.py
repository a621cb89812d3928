"""Service under disruption: the flow kernel, the LP and weak points."""
