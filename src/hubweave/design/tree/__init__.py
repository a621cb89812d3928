"""Branch and cut on HiGHS relaxations."""
