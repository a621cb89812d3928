"""Several products under disruption: each alone as a maximum flow, and together where they share capacity."""
