"""The evaluator: turns a scenario batch into service levels."""
