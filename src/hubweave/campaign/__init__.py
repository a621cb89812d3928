"""Campaigns: which designs to solve and what to test them against."""
