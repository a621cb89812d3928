"""Networks from a planner's tables."""
