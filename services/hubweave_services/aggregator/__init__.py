"""The aggregator: sums up batches and ends campaigns."""
