"""The disruption generator: samples scenario batches for a design."""
