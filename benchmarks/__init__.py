"""Benchmarks: each prints ratios beside a baseline measured in the same run."""
